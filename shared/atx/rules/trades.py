"""R9: what kind of trade a match makes."""

from atx.journal.matches import Match
from atx.terms import subscriber_of

CLIENT_ACCOUNTS = ("CL", "NC")


def is_off_market(match: Match) -> bool:
    """§2.21: one subscriber on both sides, and neither a client nor a non-client account."""
    return (
        match.buy_account not in CLIENT_ACCOUNTS
        and match.sell_account not in CLIENT_ACCOUNTS
        and subscriber_of(match.buyer) == subscriber_of(match.seller)
    )


def sets_last_sale(match: Match, board_lot: int) -> bool:
    """§2.28: whether a match sets the last sale, as a public trade of at least a board lot does."""
    return match.quantity >= board_lot and not is_off_market(match)
