"""The venue's reports become answers, for the orders that this session entered or copies."""

from collections.abc import Iterator
from datetime import date
from typing import Protocol

from atx import messages
from atx.messages.answers import Live
from atx.times import date_of, end_of, from_datetime, parse_time_or_date
from atx_gateway.entry.blotter import SessionBlotter, key
from atx_gateway.entry.model import Answer, Execution, Instruction, TrackedOrder

_OPTIONAL = ("limit", "expires")


class InstructionLookup(Protocol):
    """Finds what a dealer asked, given the venue's report on it."""

    def entered(self, report: messages.Accepted) -> Instruction | None:
        """Return the instruction that entered the order, or None if it is not this session's."""

    def changed(self, order: TrackedOrder, request_id: str) -> Instruction | None:
        """The cancel or replace that has this id at the venue."""


class ReportTranslator:
    def __init__(self, blotter: SessionBlotter, askers: InstructionLookup, is_copy: bool) -> None:
        self._blotter, self._askers, self._is_copy = blotter, askers, is_copy

    def take(self, report: messages.reports.Progress) -> Answer | None:
        if type(report) is messages.Accepted:
            return self._accepted(report)
        if type(report) is messages.Routed:
            return None
        order = self._blotter.orders.get(key(report.user, report.symbol, report.id))
        if order is None or not order.is_live:
            return None

        order.filled, order.leaves = report.filled, report.leaves
        told = Execution("status", order, order_number(report), report.at, order.names[-1])
        told.is_copy = self._is_copy
        match report:
            case messages.Filled():
                told.event, told.fill = "filled", report
                order.shares_seen += report.quantity
                order.value_seen += report.quantity * report.price
            case messages.MatchRejected():
                told.event, told.reason = "match_rejected", report.reason
                told.text = f"the match of {report.quantity} at {report.price} was rejected"
            case messages.Invited():
                told.event, told.reason, told.invited = "invited", "invited", report
                told.text = f"firm up {report.invitation} before {report.expires.isoformat()}"
            case messages.Replaced():
                kept = {name: value for name, value in order.terms.items() if name not in _OPTIONAL}
                order.terms = kept | terms_of(report)
                self._rename(told, report.request_id)
                told.event = "replaced" if told.asked or self._is_copy else "restated"
            case messages.Cancelled() | messages.Expired() if report.leaves:
                told.event, told.reason = "reduced", getattr(report, "reason", "expired") or ""
                order.terms = order.terms | {"quantity": report.filled + report.leaves}
            case messages.Cancelled():
                told.event, told.reason = "cancelled", report.reason or ""
                self._rename(told, report.request_id)
            case messages.Expired():
                told.event = "expired"
        if told.event in ("cancelled", "expired"):
            order.status = told.event
        elif order.filled >= order.terms["quantity"]:
            order.status = "filled"
        elif order.filled:
            order.status = "partly_filled"
        self._blotter.put(order)
        return told

    def _accepted(self, report: messages.Accepted) -> Execution | None:
        if (entered := self._askers.entered(report)) is None:
            if old := self._blotter.orders.get(key(report.user, report.symbol, report.id)):
                self._blotter.supersede(old)  # another protocol has taken an id that was free
            return None
        terms, number = (
            {**entered.terms, **terms_of(report), "type": report.kind},
            order_number(report),
        )
        about = (report.user, report.symbol, report.id, [report.id], number, report.side)
        order = TrackedOrder(*about, terms, entered.account, "new", report.filled, report.leaves)
        order.named_at.append(from_datetime(report.at))
        order.echo = entered.echo
        self._blotter.put(order)
        return Execution("accepted", order, number, report.at, report.id, is_copy=self._is_copy)

    def _rename(self, told: Execution, request_id: str | None) -> None:
        """Give the order the dealer's id of the cancel or replace that was carried out."""
        if request_id and (asked := self._askers.changed(told.order, request_id)):
            told.original, told.name, told.asked = told.name, asked.name, asked
            self._blotter.rename(told.order, asked.name, from_datetime(told.at))
            if asked.kind == "replace":
                told.order.echo = told.order.echo | asked.echo


def expire_lapsed(blotter: SessionBlotter) -> Iterator[TrackedOrder]:
    """Mark as expired, and yield, the live orders that lapsed by the last close.

    An external Book need not say that an order has expired, so the venue just forgets it. Call this
    while the venue is open, and once its reports up to now are taken.
    """
    for order in list(blotter.orders.values()):
        if order.is_live and _has_lapsed(order, blotter.closed_at):
            order.status, order.leaves = "expired", 0
            blotter.put(order)
            yield order


def _has_lapsed(order: TrackedOrder, closed_at: int) -> bool:
    terms = order.terms
    entered_at = (order.named_at or [0])[0] or end_of(date.fromordinal(order.day))
    if terms.get("type") != "order" or entered_at >= closed_at:
        return False
    if "expires" not in terms:
        return terms["duration"] in ("day", "ioc")
    expiry = parse_time_or_date(terms["expires"])
    return expiry <= closed_at if isinstance(expiry, int) else expiry <= date_of(closed_at)


def terms_of(source: messages.Accepted | messages.Replaced | Live) -> dict[str, object]:
    terms: dict[str, object] = {"quantity": source.quantity, "duration": source.duration}
    terms["account"] = source.account
    if source.limit is not None:
        terms["limit"] = str(source.limit)
    if source.expires is not None:
        terms["expires"] = source.expires
    return terms


def order_number(report: messages.reports.Progress) -> str:
    return f"{report.user}-{report.shard}-{report.seq}"
