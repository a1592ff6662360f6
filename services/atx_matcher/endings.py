"""R8: how an intent or an order ends, so that nothing ever follows its final report."""

from atx.journal.book import RoutedCancel
from atx.journal.outcomes import Cancelled, Expired
from atx.journal.requests import Cancel, Rejected
from atx_matcher.interest import Ending, Intent, Interest, Order
from atx_matcher.security import ENDED, FREE, Security, pack
from atx_matcher.state import State


def end(state: State, security: Security, interest: Interest, ending: Ending, at: int) -> None:
    """Withdraw the open quantity at once. Pending matches cannot be recalled."""
    if interest.ending is not None:
        return
    interest.ending = ending
    ending.withdrawn, interest.open = interest.open, 0
    terms = interest.terms
    if isinstance(interest, Order) and interest.routed:
        request_id = ending.request.id if ending.request else None
        state.results.append(RoutedCancel(at, terms.user, terms.id, terms.symbol, request_id))
    settle(state, security, interest, at)


def settle(state: State, security: Security, interest: Interest, at: int) -> None:
    """After any change: report what waited for the pending matches, and retire what is done."""
    if isinstance(interest, Order):
        _settle_order(state, security, interest, at)
    elif not interest.open and not interest.pending:
        state.traders[interest.terms.user].live_intents -= 1
        if interest.terms.duration != "day":
            state.forget_deadline(interest)
        _retire(state, security, interest, at)


def _settle_order(state: State, security: Security, order: Order, at: int) -> None:
    terms = order.terms
    ids = security.ids[terms.user]
    if not order.pending and not order.routed:
        _retire(state, security, order, at)
        for unanswered in order.replaces:
            text = f"{terms.id} ended before it could be replaced"
            state.results.append(
                Rejected(at, terms.user, unanswered.request_id, terms.symbol, "too_late", text)
            )
    elif order.pending or state.trading.settings.book == "builtin":
        ids[terms.id] = order
    else:
        if order.ending is not None and order.ending.withdrawn:  # this Book may never answer
            _report(state, order, order.ending, at)
        ids[terms.id] = pack(order)


def _retire(state: State, security: Security, interest: Interest, at: int) -> None:
    terms, ending = interest.terms, interest.ending
    security.ids[terms.user][terms.id] = ENDED if interest.closes == state.trading.closes else FREE
    if ending is None:
        return
    if ending.withdrawn:
        _report(state, interest, ending, at)
    elif isinstance(ending.request, Cancel):
        text = f"{terms.id} traded before it could be cancelled"
        state.reject(ending.request, "too_late", text, at)


def _report(state: State, interest: Interest, ending: Ending, at: int) -> None:
    terms = interest.terms
    leaves = 0 if isinstance(interest, Intent) else interest.routed
    progress = (at, terms.user, terms.id, terms.symbol, interest.filled, leaves, ending.withdrawn)
    if ending.report == "expired":
        state.results.append(Expired(*progress))
    else:
        request_id = ending.request.id if ending.request else None
        state.results.append(Cancelled(*progress, request_id, ending.reason))
    ending.withdrawn = 0
