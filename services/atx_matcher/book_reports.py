"""The Book's reports arrive: each takes effect once, and only on an order that the Book holds."""

from atx.journal.book import BookEnded, BookFilled, BookRefused, BookReplaced, BookReport
from atx.journal.requests import Rejected
from atx.journal.waiting import BookReportTaken, fingerprint
from atx.subjects import EXCHANGE
from atx_matcher.book_orders import BadReport, step
from atx_matcher.interest import LiveOrder
from atx_matcher.security import REQUEST
from atx_matcher.state import State

_DUPLICATE = "duplicate_id", "this report was taken before"


def book_report(state: State, report: BookFilled | BookEnded | BookReplaced | BookRefused) -> None:
    security = state.securities.get(report.symbol)
    if security is None:
        return _refuse(state, report, "unknown_symbol", f"{report.symbol} is not listed")
    if report.report_id and security.is_used(EXCHANGE, report.report_id):
        return _refuse(state, report, *_DUPLICATE)
    order = security.find(report.user, report.id)
    if not isinstance(order, LiveOrder) or not order.routed:
        # Alike for an intent's id and an unused one: the Book learns nothing of intents.
        return _refuse(state, report, "unknown_target", "no such order is with the Book")
    earlier, mark = order.fingerprints, fingerprint(report) if report.report_id else b""
    if mark and mark in earlier:
        return _refuse(state, report, *_DUPLICATE)

    order.fingerprints += mark
    try:
        step(state, security, order, report, report.at)
    except BadReport as fault:
        order.fingerprints = earlier
        return _refuse(state, report, "invalid_field", str(fault))
    if mark:
        security.ids[EXCHANGE].spend(report.report_id, REQUEST)
        about = (report.at, report.user, report.id, report.symbol)
        state.results.append(BookReportTaken(*about, report.report_id, mark))
    return None


def _refuse(state: State, report: BookReport, reason: str, text: str) -> None:
    state.results.append(
        Rejected(report.at, EXCHANGE, report.report_id, report.symbol, reason, text)
    )
