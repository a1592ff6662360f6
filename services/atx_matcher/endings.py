"""R8: an intent or an order is cancelled, or expires."""

from atx.journal.waiting import Ending
from atx_matcher.book_orders import step
from atx_matcher.interest import Interest, LiveOrder
from atx_matcher.security import Security
from atx_matcher.settling import settle_intent
from atx_matcher.state import State


def end(state: State, security: Security, interest: Interest, ending: Ending, at: int) -> None:
    """Withdraw the open quantity at once. Pending matches cannot be recalled."""
    if type(interest) is LiveOrder:
        step(state, security, interest, ending, at)
    elif interest.ending is None:
        before = interest.waiting(at) if interest.pending else None
        interest.ending = ending
        interest.withdrawn, interest.open = interest.open, 0
        if before is not None:  # it stays in the CIB until its matches are judged
            security.side_of(interest).reweigh(interest)
        settle_intent(state, security, interest, at, before)
