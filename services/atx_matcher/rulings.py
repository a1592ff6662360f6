"""R11: a bust or a correction takes shares out of `filled`, and gives none back to trade."""

from atx.journal.outcomes import FillRuled, Ruled
from atx.journal.requests import with_more
from atx.journal.rulings import Ruling, TradeSide
from atx_matcher.interest import Interest, LiveOrder
from atx_matcher.settling import settle
from atx_matcher.state import State


def rule(state: State, ruling: Ruling) -> None:
    state.trading.apply(ruling)
    at, security, sides, live = ruling.at, state.securities[ruling.symbol], [], []
    for side in (_as_it_ended(state, ruling.trade.buy), _as_it_ended(state, ruling.trade.sell)):
        filled, leaves = side.filled - ruling.shares_undone, 0
        if not side.ended_at and not isinstance(found := security.find(side.user, side.id), int):
            _undo(found, ruling.shares_undone)
            filled, leaves = found.filled, found.leaves
            live.append(found)
        progress = (at, side.user, side.id, ruling.symbol, filled, leaves, ruling.quantity)
        sides.append(FillRuled(*progress, ruling, side.ended_at))
    listing, state.inquiry = security.listing, None
    state.results.append(Ruled(at, ruling, sides, listing.last_sale, listing.previous_close))
    for interest in live:
        settle(state, security, interest, at)


def _as_it_ended(state: State, side: TradeSide) -> TradeSide:
    """Bring a side up to date from the inquiry, since it may have ended after it was looked up."""
    noted = state.inquiry.sides if state.inquiry and not side.ended_at else ()
    return next((n for n in noted if n.ended_at and (n.user, n.id) == (side.user, side.id)), side)


def _undo(interest: Interest, shares: int) -> None:
    """Take shares out of `filled` and the total, so that no replace brings them back unasked."""
    interest.filled -= shares
    interest.terms = with_more(interest.terms, -shares)
    if isinstance(interest, LiveOrder):
        interest.undone += shares
