"""Orders go on to the Book, and what the Book does with them comes back on the same id."""

from atx.journal.book import BookEnded, BookFilled, BookRefused, BookReplaced, BookReport, Routed
from atx.journal.outcomes import Cancelled, Expired, Filled, Replaced
from atx.journal.requests import Rejected
from atx.subjects import EXCHANGE
from atx.terms import ANONYMOUS_BROKER
from atx_matcher.endings import settle
from atx_matcher.interest import Order
from atx_matcher.security import REQUEST
from atx_matcher.state import State


def route(state: State, order: Order, reason: str, at: int) -> None:
    terms, quantity = order.terms, order.open
    order.open = 0
    order.routed += quantity
    broker = ANONYMOUS_BROKER if terms.anonymous else state.traders[terms.user].broker
    leaves = order.pending + order.routed
    state.results.append(Routed(at, terms, broker, quantity, reason, order.filled, leaves))


def book_report(state: State, report: BookFilled | BookEnded | BookReplaced | BookRefused) -> None:
    security = state.securities.get(report.symbol)
    if security is None:
        return _refuse(state, report, "unknown_symbol", f"{report.symbol} is not listed")
    if report.report_id and security.is_used(EXCHANGE, report.report_id):
        return _refuse(state, report, "duplicate_id", "this report was taken before")
    order = security.find(report.user, report.id)
    if not isinstance(order, Order) or not order.routed:
        # Alike for an intent's id and an unused one: the Book learns nothing of intents.
        return _refuse(state, report, "unknown_target", "no such order is with the Book")

    match report:
        case BookFilled() | BookEnded() if report.quantity > order.routed:
            fault: str | None = f"`quantity` exceeds the {order.routed:,} shares with the Book"
        case BookFilled():
            fault = _filled(state, order, report)
        case BookEnded():
            fault = _ended(state, order, report)
        case BookReplaced():
            fault = _replaced(state, order, report)
        case BookRefused():
            fault = _refused(state, order, report)
    if fault:
        return _refuse(state, report, "invalid_field", fault)
    if report.report_id:
        security.ids[EXCHANGE][report.report_id] = REQUEST
    return settle(state, security, order, report.at)


def _filled(state: State, order: Order, report: BookFilled) -> str | None:
    order.routed -= report.quantity
    order.filled += report.quantity
    order.filled_in_book += report.quantity
    sale = (report.price, report.trade_id, report.contra_broker, state.trading.settings.exchange)
    state.results.append(Filled(*_progress(order, report), report.quantity, *sale))
    return None


def _ended(state: State, order: Order, report: BookEnded) -> str | None:
    quantity = report.quantity or order.routed
    order.routed -= quantity
    if order.ending is not None:
        order.ending.withdrawn += quantity
    elif report.expired:
        state.results.append(Expired(*_progress(order, report), quantity))
    else:
        state.results.append(Cancelled(*_progress(order, report), quantity, None, report.reason))
    return None


def _replaced(state: State, order: Order, report: BookReplaced) -> str | None:
    asked = next((r for r in order.replaces if r.request_id == report.request_id), None)
    if asked is None:
        return "`request_id` names no replace that awaits an answer"
    routed = order.routed + asked.order.quantity - order.terms.quantity
    if routed <= 0:
        return "that replace would leave no shares with the Book; refuse it"
    order.replaces = tuple(r for r in order.replaces if r is not asked)
    order.terms, order.routed = asked.order, routed
    state.results.append(
        Replaced(report.at, order.terms, asked.request_id, order.filled, order.leaves)
    )
    return None


def _refused(state: State, order: Order, report: BookRefused) -> str | None:
    ending = order.ending
    if any(r.request_id == report.request_id for r in order.replaces):
        order.replaces = tuple(r for r in order.replaces if r.request_id != report.request_id)
        user = report.user
    elif ending and (cancel := ending.request) and cancel.id == report.request_id:
        order.open, order.ending, user = ending.withdrawn, None, cancel.user
    else:
        return "`request_id` names no cancel or replace that awaits an answer"
    state.results.append(
        Rejected(report.at, user, report.request_id, report.symbol, report.reason, report.text)
    )
    if order.open:  # the order lives on, and so does what the cancel had held back
        route(state, order, "match_rejected", report.at)
    return None


def _progress(order: Order, report: BookReport) -> tuple[int, str, str, str, int, int]:
    return report.at, report.user, report.id, report.symbol, order.filled, order.leaves


def _refuse(state: State, report: BookReport, reason: str, text: str) -> None:
    state.results.append(
        Rejected(report.at, EXCHANGE, report.report_id, report.symbol, reason, text)
    )
