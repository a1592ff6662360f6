"""R5: the conditions that an intent or an order must meet to match."""

from atx.journal.market import Cbbo
from atx.journal.requests import Terms


def within_limit(terms: Terms, price: int) -> bool:
    limit = terms.limit
    return not limit or (price <= limit if terms.side == "buy" else price >= limit)


def own_side_volume(terms: Terms, cbbo: Cbbo) -> int:
    return cbbo.bid_size if terms.side == "buy" else cbbo.offer_size


def meets_conditions(terms: Terms, price: int, cbbo: Cbbo, short_sale_floor: int) -> bool:
    """Whether the terms meet every condition but the limit.

    An order's minimums are zero, so only the tick test can fail it.
    """
    return (
        (not terms.min_spread or cbbo.offer - cbbo.bid >= terms.min_spread)
        and (not terms.min_volume or own_side_volume(terms, cbbo) >= terms.min_volume)
        and (price >= short_sale_floor or terms.side != "short")
    )


def is_eligible(terms: Terms, price: int, cbbo: Cbbo, short_sale_floor: int) -> bool:
    return within_limit(terms, price) and meets_conditions(terms, price, cbbo, short_sale_floor)
