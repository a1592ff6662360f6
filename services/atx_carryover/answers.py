"""Pairs the matcher's results with the inputs that they answer.

A batch's mark says which inputs are wholly dealt with. But the record can end in the middle of an
input's results, and then only these pairs tell which of its entries were carried out.
"""

from atx.journal.book import BookEnded, BookFilled, BookRefused, BookReplaced, BookReport
from atx.journal.controls import Administration, TradingControl
from atx.journal.entry import Entry
from atx.journal.market import LastSale
from atx.journal.matches import Invalidated, Validated
from atx.journal.outcomes import (
    Accepted,
    Applied,
    Cancelled,
    Expired,
    Filled,
    MatchRejected,
    Replaced,
    Ruled,
    Taken,
    Trade,
)
from atx.journal.requests import CancelAll, LifelineLost, Rejected, Request
from atx.journal.waiting import BookReportTaken, Waiting
from atx.subjects import EXCHANGE


def is_always_answered(entry: Entry, shard: int) -> bool:
    """Whether the matcher always records a result that `answers` this entry when it takes it."""
    if isinstance(entry, CancelAll):
        return bool(entry.symbol) or shard == 0  # only the first shard reports on these
    if isinstance(entry, Administration):
        return not entry.by or shard == 0
    return isinstance(
        entry,
        Request
        | Rejected
        | LifelineLost
        | Validated
        | Invalidated
        | Trade
        | BookFilled
        | BookReplaced
        | BookRefused
        | LastSale
        | TradingControl,
    )


def answers(result: Entry, entry: Entry) -> bool:
    match result:
        case Accepted():
            return result.terms == entry
        case Taken():
            return result.request == entry
        case LifelineLost():
            return result == entry
        case Applied():
            return result.change == entry
        case Ruled():
            return result.ruling == entry
        case Rejected():
            return result.at == entry.at and _is_refusal_of(result, entry)
        case Filled() | MatchRejected() if result.match:
            return isinstance(entry, Validated | Invalidated) and entry.number == result.match
        case Filled():
            return isinstance(entry, BookFilled) and _is_about(entry, result)
        case Replaced():
            return isinstance(entry, BookReplaced) and _is_about(entry, result.terms)
        case Cancelled() | Expired() | Waiting():
            return isinstance(entry, BookEnded) and _is_about(entry, result)
        case BookReportTaken():
            is_report = isinstance(entry, BookRefused) and _is_about(entry, result)
            return is_report and (entry.at, getattr(entry, "report_id", "")) == (
                result.at,
                result.report_id,
            )
        case Trade():
            return isinstance(entry, Trade) and entry.trade_id == result.trade_id
    return False


def _is_refusal_of(refusal: Rejected, entry: Entry) -> bool:
    refused = refusal.user, refusal.id
    match entry:
        case Request() | Rejected():
            return refused == (entry.user, entry.id) and (entry.symbol or None) == refusal.symbol
        case Administration():
            return refused == (entry.by, entry.id)
        case BookReport() if refusal.user == EXCHANGE:
            return refusal.id == entry.report_id
        case BookRefused():
            return (refusal.id, refusal.symbol) == (entry.request_id, entry.symbol)
    return False


def _is_about(
    report: BookReport, result: Request | Filled | Cancelled | Expired | Waiting | BookReportTaken
) -> bool:
    return (report.user, report.id, report.symbol) == (result.user, result.id, result.symbol)
