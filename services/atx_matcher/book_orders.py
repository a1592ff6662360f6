"""The state machine of an order that has gone to the Book. `TRANSITIONS` is its table.

Routed quantity belongs to the Book (R8), so ATX asks and then waits, perhaps for ever. An order's
phase is what it waits for. It follows from the order's fields, and is not stored.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

from atx.journal.book import BookEnded, BookFilled, BookRefused, BookReplaced
from atx.journal.controls import SetSession
from atx.journal.outcomes import Filled, Replaced
from atx.journal.requests import Rejected, Replace, with_more
from atx.journal.waiting import Ending
from atx.rules.eligibility import within_limit
from atx_matcher.interest import LiveOrder
from atx_matcher.replacing import are_alike, check_replace, is_total_in_doubt, possible_results
from atx_matcher.routing import route, route_cancel, route_replace
from atx_matcher.security import Security
from atx_matcher.settling import refuse_held, report_gone, settle_order
from atx_matcher.state import State

Event = Ending | Replace | BookFilled | BookEnded | BookReplaced | BookRefused | SetSession
"""A cancel from anyone, a replace, one of the Book's reports, or the opening of a day."""


class Phase(IntEnum):
    WORKING = 0  # the Book owes no answer
    REPLACING = 1  # it has yet to answer a replace
    CANCELLING = 2  # it has yet to answer a cancel, and perhaps earlier replaces
    ENDING = 3  # it holds nothing more, and the final report waits for pending matches


class BadReport(Exception):
    """The Book's report does not fit the order. It is raised before anything has changed."""


def phase(order: LiveOrder) -> Phase:
    if order.ending:
        return Phase.CANCELLING if order.routed else Phase.ENDING
    return Phase.REPLACING if order.replaces else Phase.WORKING


def step(state: State, security: Security, order: LiveOrder, event: Event, at: int) -> None:
    before = order.waiting(at)
    if action := TRANSITIONS[type(event)][phase(order)]:
        action(state, order, event, at)
        settle_order(state, security, order, at, before)


def _cancel(state: State, order: LiveOrder, ending: Ending, at: int) -> None:
    order.ending = ending
    order.withdrawn += order.open
    order.open = 0
    refuse_held(state, order, at)
    if order.routed:
        route_cancel(state, order, at)


def _remember(state: State, order: LiveOrder, ending: Ending, at: int) -> None:
    """Keep a second cancel, to send if the Book refuses the first.

    If several wait, the venue's own is kept in preference to a user's.
    """
    if order.next_ending is None or order.next_ending.request:
        order.next_ending = ending


def _resend(state: State, order: LiveOrder, opening: SetSession, at: int) -> None:
    route_cancel(state, order, at)


def _send(state: State, order: LiveOrder, request: Replace, at: int) -> None:
    route_replace(state, order, possible_results(order, request)[0], request.id, at)


def _queue(state: State, order: LiveOrder, request: Replace, at: int) -> None:
    order.held += (request,)
    _send_held(state, order, at)


def _send_held(state: State, order: LiveOrder, at: int) -> None:
    """Send, in order, each replace whose result no longer depends on the Book's answers."""
    while order.held and are_alike(results := possible_results(order, order.held[0])):
        if is_total_in_doubt(order, request := order.held[0]):
            break
        refusal = check_replace(state, order, results[0], request, at)
        order.held = order.held[1:]
        if refusal:
            state.reject(request, *refusal, at)
        else:
            _send(state, order, request, at)


def _fill(state: State, order: LiveOrder, fill: BookFilled, at: int) -> None:
    _check_quantity(order, fill.quantity)
    if not within_limit(order.terms, fill.price) and not any(
        within_limit(asked.order, fill.price) for asked in order.replaces
    ):
        state.raise_alarm(at, "the Book reported a fill beyond an order's limit, which was refused")
        raise BadReport("`price` is beyond the order's limit")
    order.routed -= fill.quantity
    order.filled += fill.quantity
    order.filled_in_book += fill.quantity
    progress = (at, fill.user, fill.id, fill.symbol, order.filled, order.leaves, fill.quantity)
    sale = (fill.price, fill.trade_id, fill.contra_broker, state.trading.settings.exchange)
    state.results.append(Filled(*progress, *sale, limit=order.terms.limit))


def _release(state: State, order: LiveOrder, report: BookEnded, at: int) -> None:
    """The Book gives up shares. `settle` reports them when no match is pending."""
    _check_quantity(order, report.quantity)
    quantity = report.quantity or order.routed
    order.routed -= quantity
    order.released += quantity
    order.book_ending = Ending("expired" if report.expired else "cancelled", None, report.reason)


def _end(state: State, order: LiveOrder, report: BookEnded, at: int) -> None:
    """The Book gives up shares unasked. If that was all it had, the whole order ends."""
    _release(state, order, report, at)
    # The built-in Book always gives up all that it has, so any rest was still on its way there.
    if order.book_ending and (not order.routed or state.has_builtin_book):
        _cancel(state, order, order.book_ending, at)


def _confirm(state: State, order: LiveOrder, report: BookReplaced, at: int) -> None:
    asked = next((r for r in order.replaces if r.request_id == report.request_id), None)
    if asked is None:
        return _unasked(state, order, report, at)
    if asked.quantity <= order.filled_in_book:
        raise BadReport("that replace would leave no shares with the Book; refuse it")
    if not state.has_builtin_book:
        report_gone(state, order, at)  # it belongs to the old total
    order.replaces = tuple(r for r in order.replaces if r is not asked)
    order.terms, order.ended = with_more(asked.order, -order.undone), 0
    order.routed = asked.quantity - order.filled_in_book - order.released
    state.results.append(
        Replaced(at, order.terms, asked.request_id, order.filled, order.leaves, in_full=True)
    )
    return _send_held(state, order, at)


def _refuse(state: State, order: LiveOrder, report: BookRefused, at: int) -> None:
    asked = next((r for r in order.replaces if r.request_id == report.request_id), None)
    if asked is None:
        return _unasked(state, order, report, at)
    order.replaces = tuple(r for r in order.replaces if r is not asked)
    _pass_on_refusal(state, report.user, report)
    return _send_held(state, order, at)


def _resume(state: State, order: LiveOrder, report: BookRefused, at: int) -> None:
    """Take the Book's refusal of a request, for an order that is being cancelled.

    If the cancel itself is refused, the next cancel is sent, or else the order lives on.
    """
    request = order.ending.request if order.ending else None
    names_cancel = report.request_id == (request.id if request else order.terms.id)
    if not names_cancel or any(r.request_id == report.request_id for r in order.replaces):
        return _refuse(state, order, report, at)
    if request:
        _pass_on_refusal(state, request.user, report)
    else:
        state.raise_alarm(at, "the Book refused the venue's own cancel, so an order is still live")
        order.book_ending = order.book_ending or (order.ending if order.withdrawn else None)
        order.released, order.withdrawn = order.released + order.withdrawn, 0  # never to be routed
    order.open, order.withdrawn = order.withdrawn, 0
    order.ending, next_ending, order.next_ending = None, order.next_ending, None
    if next_ending:
        _cancel(state, order, next_ending, at)
    elif order.open:
        route(state, order, "match_rejected", at)
    return None


def _unasked(state: State, order: LiveOrder, report: BookReplaced | BookRefused, at: int) -> None:
    what = "replace" if isinstance(report, BookReplaced) else "cancel or replace"
    raise BadReport(f"`request_id` names no {what} that awaits an answer")


def _check_quantity(order: LiveOrder, quantity: int) -> None:
    if quantity > order.routed:
        raise BadReport(f"`quantity` exceeds the {order.routed:,} shares with the Book")


def _pass_on_refusal(state: State, user: str, report: BookRefused) -> None:
    state.results.append(
        Rejected(report.at, user, report.request_id, report.symbol, report.reason, report.text)
    )


Action = Callable[[State, LiveOrder, Any, int], None]

# None changes nothing. A replace of an order that is ending, and a report on one of which the Book
# holds nothing, are refused before they get here.
# fmt: off
TRANSITIONS: dict[type, tuple[Action | None, ...]] = {
    #              WORKING   REPLACING  CANCELLING  ENDING
    Ending:       (_cancel,  _cancel,   _remember,  None),
    Replace:      (_send,    _queue,    None,       None),
    BookFilled:   (_fill,    _fill,     _fill,      None),
    BookEnded:    (_end,     _end,      _release,   None),
    BookReplaced: (_unasked, _confirm,  _confirm,   None),
    BookRefused:  (_unasked, _refuse,   _resume,    None),
    SetSession:   (None,     None,      _resend,    None),
}
# fmt: on
