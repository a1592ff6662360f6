"""R8: what follows any change to an intent or order, so that nothing follows its final report."""

from atx.journal.outcomes import Cancelled, Expired
from atx.journal.requests import Cancel, Rejected
from atx.journal.waiting import Ending, Waiting
from atx_matcher.interest import Interest, LiveIntent, LiveOrder
from atx_matcher.security import ENDED, FREE, Security, pack
from atx_matcher.state import State


def settle(
    state: State, security: Security, interest: Interest, at: int, before: Waiting | None = None
) -> None:
    """Report what no longer has to wait, and retire what is done.

    A caller that may have changed what it waits for says what that was `before`.
    """
    if type(interest) is LiveOrder:
        settle_order(state, security, interest, at, before)
    else:
        settle_intent(state, security, interest, at, before)


def settle_intent(
    state: State, security: Security, intent: LiveIntent, at: int, before: Waiting | None = None
) -> None:
    intent.check_shares()
    if not intent.open and not intent.pending:
        terms = intent.terms
        state.traders[terms.user].live_intents -= 1
        (security.buys if terms.side == "buy" else security.sells).remove(intent)
        if terms.conditional or terms.meets_conditionals:
            state.traders[terms.user].live_conditionals -= terms.conditional
            if side := security.pairing_side_of(intent):
                side.remove(intent)
        if terms.duration != "day":
            state.forget_deadline(intent)
        _retire(state, security, intent, intent.withdrawn, at)
        if intent.ending is not None and intent.withdrawn:
            _report(state, intent, intent.ending, intent.withdrawn, 0, at)
    elif before is not None and (waiting := intent.waiting(at)) != before:
        state.results.append(waiting)


def settle_order(
    state: State, security: Security, order: LiveOrder, at: int, before: Waiting | None = None
) -> None:
    order.check_shares()
    terms, unreported = order.terms, order.withdrawn + order.released
    if unreported and before is None:
        before = order.waiting(at)
    if order.pending or order.routed:
        is_packed = not order.pending and not state.has_builtin_book
        if is_packed and unreported and not _is_rest_ending(order):
            report_gone(state, order, at)  # an external Book may never speak of the rest
        ids = security.ids[terms.user]
        if not ids.live_count:
            state.traders[terms.user].symbols.add(security.symbol)
        ids.keep(terms.id, pack(order) if is_packed else order)
    else:
        _retire(state, security, order, unreported, at)
        if unreported:
            report_gone(state, order, at)
        if order.replaces or order.held:
            for unanswered in order.replaces:
                _refuse_replace(state, order, unanswered.request_id, at)
            refuse_held(state, order, at)
    if state.has_builtin_book and terms.side == "short":
        security.note_short_order(order)
    if before is not None and order.leaves and (waiting := order.waiting(at)) != before:
        state.results.append(waiting)


def report_gone(state: State, order: LiveOrder, at: int) -> None:
    """State in one report all the order's shares that were cancelled or expired since the last."""
    quantity, ending = order.withdrawn + order.released, order.ending or order.book_ending
    if quantity and ending:
        _report(state, order, ending, quantity, order.leaves, at)
        order.ended += quantity
        order.withdrawn, order.released, order.book_ending = 0, 0, None


def refuse_held(state: State, order: LiveOrder, at: int) -> None:
    for request in order.held:
        _refuse_replace(state, order, request.id, at)
    order.held = ()


def _is_rest_ending(order: LiveOrder) -> bool:
    """Whether the Book has ended one routed part of the order, and will soon end the next."""
    if order.parts < 2 or order.ending or not order.book_ending:
        return False
    terms = order.terms
    return terms.duration == "ioc" or not terms.limit or order.book_ending.report == "expired"


def _retire(state: State, security: Security, interest: Interest, untraded: int, at: int) -> None:
    terms, ending = interest.terms, interest.ending
    ids = security.ids[terms.user]
    ids.spend(terms.id, ENDED if interest.closes == state.trading.closes else FREE)
    if not ids.live_count:
        state.traders[terms.user].symbols.discard(security.symbol)
    if state.inquiry is not None:
        state.inquiry = state.inquiry.noting_end(terms, interest.filled, at)
    if not untraded and ending is not None and isinstance(ending.request, Cancel):
        text = f"{terms.id} traded before it could be cancelled"
        state.reject(ending.request, "too_late", text, at)


def _report(
    state: State, interest: Interest, ending: Ending, quantity: int, leaves: int, at: int
) -> None:
    terms, filled = interest.terms, interest.filled
    user, id, symbol = terms.user, terms.id, terms.symbol
    if ending.report == "expired":
        state.results.append(Expired(at, user, id, symbol, filled, leaves, quantity))
    else:
        request_id, reason = ending.request.id if ending.request else None, ending.reason
        state.results.append(
            Cancelled(at, user, id, symbol, filled, leaves, quantity, request_id, reason)
        )


def _refuse_replace(state: State, order: LiveOrder, request_id: str, at: int) -> None:
    terms = order.terms
    text = f"{terms.id} ended before it could be replaced"
    state.results.append(Rejected(at, terms.user, request_id, terms.symbol, "too_late", text))
