"""FIX's answers. Each fits its version's stock dictionary, but for a dealer's own invitation."""

from datetime import datetime

from atx.times import MILLISECOND, from_datetime, parse_time_or_date
from atx_gateway.entry.model import (
    Answer,
    CancelReject,
    Execution,
    MassCancelReport,
    TrackedOrder,
)
from atx_gateway.fix.dialect import ROUTES
from atx_gateway.fix.framing import TIME
from atx_gateway.fix.instructions import MIDPOINT
from atx_gateway.session import Fields

SIDES = {"1": "buy", "2": "sell", "5": "short", "6": "short_exempt"}
DURATIONS = {"0": "day", "1": "gtc", "3": "ioc", "4": "fok", "6": "gtd"}
ECHOED = frozenset((*ROUTES, "65", "526", "530", "584", "790"))
"""The tags of a request that its answers return."""

_CODES = {name: code for table in (SIDES, DURATIONS) for code, name in table.items()}
_UNDISCLOSED_SIDE = "7"
_STATUSES = {
    "pending": "A",
    "pending_cancel": "6",
    "pending_replace": "E",
    "new": "0",
    "partly_filled": "1",
    "filled": "2",
    "cancelled": "4",
    "expired": "C",
    "rejected": "8",
}
_EXEC_TYPES = {
    "accepted": "0",
    "rejected": "8",
    "filled": "F",
    "corrected": "G",
    "busted": "H",
    "match_rejected": "D",
    "invited": "D",
    "reduced": "D",
    "restated": "D",
    "replaced": "5",
    "cancelled": "4",
    "expired": "C",
    "status": "I",
}
_TRANSACTION_TYPES = {"busted": "1", "corrected": "2", "status": "3"}
_RESTATEMENT_REASONS = {"restated": "2", "match_rejected": "4", "invited": "4", "reduced": "5"}
_ORDER_REJECT_REASONS = {
    "unknown_symbol": "1",
    "market_closed": "2",
    "limit_exceeded": "3",
    "unknown_target": "5",
    "duplicate_id": "6",
    "stale": "8",
}
_CANCEL_REJECT_REASONS = {"too_late": "0", "unknown_target": "1"}
_MASS_CANCEL_REJECT_REASONS = {"": "", "invalid_field": "0", "unknown_symbol": "1"}


class ReportWriter:
    def __init__(self, version: str) -> None:
        self._is_4_2 = version == "FIX.4.2"

    def write(self, answer: Answer) -> tuple[str, Fields]:
        match answer:
            case Execution():
                return "8", self._execution_report(answer)
            case CancelReject():
                return "9", self._cancel_reject(answer)
            case MassCancelReport():
                return "r", self._mass_cancel_report(answer)

    def _execution_report(self, told: Execution) -> Fields:
        order, event = told.order, told.event
        echo = order.echo if told.asked is None else told.asked.echo
        status, exec_type = _STATUSES[told.pending or order.status], _EXEC_TYPES[event]
        # FIX 4.2 has no ExecType for a trade or a status, but has an OrdStatus for a replace.
        if self._is_4_2:
            exec_type = status if event in ("filled", "status") else exec_type
            if told.ruling:
                exec_type = "2" if order.status == "filled" else "1"
            status = "5" if event == "replaced" and order.status == "new" else status
        fields = [
            *(self._echoes(echo) if echo and not told.is_copy else ()),
            ("37", order.number),
            ("11", told.name),
            ("41", told.original),
            ("1", order.account),
            ("17", told.id),
            ("20", _TRANSACTION_TYPES.get(event, "0") if self._is_4_2 else ""),
            ("150", exec_type),
            ("39", status),
            *_security(order.symbol or "[N/A]", order.echo),
            ("54", _CODES.get(order.side, order.side or _UNDISCLOSED_SIDE)),
            ("38", str(order.terms.get("quantity", ""))),
            ("151", str(order.leaves)),
            ("14", str(order.filled)),
            ("6", order.average_price),
            ("60", _time(told.at)),
        ]
        if "duration" in order.terms:
            fields += _terms(order, told.is_copy)
        if fill := told.fill:
            fields += [("32", str(fill.quantity)), ("31", str(fill.price)), ("30", fill.venue)]
            fields += [("382", "1"), ("375", f"{fill.contra_broker:03}")]
            fields.append(
                ("58", f"trade {fill.trade_id}") if self._is_4_2 else ("527", fill.trade_id)
            )
        text = _text(told.reason, told.text)
        if ruling := told.ruling:
            fields += [
                ("32", str(ruling.quantity)),
                ("31", str(ruling.price)),
                ("30", ruling.venue),
            ]
            fields += [("19", told.ruled_id), ("527", "" if self._is_4_2 else ruling.trade_id)]
            text = f"trade {ruling.trade_id}: {text}" if self._is_4_2 else text
        if event == "rejected" or order.status == "rejected":
            fields.append(("103", _ORDER_REJECT_REASONS.get(told.reason, "0")))
        elif event in _RESTATEMENT_REASONS:
            fields.append(("378", _RESTATEMENT_REASONS[event]))
        if told.invited and not told.is_copy:
            fields += [("9506", told.invited.invitation), ("9507", _time(told.invited.expires))]
        if event == "status":
            fields += [("790", echo.get("790", "")), ("584", echo.get("584", ""))]
        if told.total is not None:
            fields += [("911", str(told.total)), ("912", "Y" if told.is_last else "N")]
        if told.is_copy:
            fields += self._whose(order)
        if text:
            fields.append(("58", text))
        return fields

    def _cancel_reject(self, denial: CancelReject) -> Fields:
        asked, order = denial.instruction, denial.order
        reason = _CANCEL_REJECT_REASONS.get(denial.reason, "2")
        if denial.reason == "duplicate_id" and not self._is_4_2:
            reason = "6"
        elif denial.reason == "too_late" and denial.pending == "pending_cancel":
            reason = "3"
        return [
            *self._echoes(asked.echo),
            ("37", order.number if order else "NONE"),
            ("11", asked.name),
            ("41", denial.original),
            ("39", _STATUSES[denial.pending or (order.status if order else "rejected")]),
            ("1", order.account if order else ""),
            ("434", "1" if asked.kind == "cancel" else "2"),
            ("102", reason),
            ("58", _text(denial.reason, denial.text)),
        ]

    def _mass_cancel_report(self, report: MassCancelReport) -> Fields:
        asked, scope = report.instruction, report.instruction.echo["530"]
        return [
            *self._echoes(asked.echo),
            ("11", asked.name),
            ("37", report.id),
            ("530", scope),
            ("531", "0" if report.reason else scope),
            ("532", _MASS_CANCEL_REJECT_REASONS.get(report.reason, "99")),
            ("533", "" if report.reason else str(report.affected)),
            *(_security(asked.symbol, asked.echo) if asked.symbol else ()),
            ("54", _CODES.get(asked.side, asked.side)),
            ("60", _time(report.at)),
            ("58", _text(report.reason, report.text)),
        ]

    def _echoes(self, echo: dict[str, str]) -> Fields:
        """Return the echoed fields. They must go first, since routing tags belong to the header."""
        route = [(ROUTES[tag], value) for tag, value in echo.items() if tag in ROUTES]
        return route if self._is_4_2 else [*route, ("526", echo.get("526", ""))]

    def _whose(self, order: TrackedOrder) -> Fields:
        """The user and the account type, for a drop copy."""
        account_type = order.terms.get("account", "")
        if self._is_4_2:
            return [("109", order.user), ("440", account_type)]
        parties = [("448", order.user), ("447", "D"), ("452", "11")]
        if account_type:
            parties += [("448", account_type), ("447", "D"), ("452", "38")]
        return [("453", "2" if account_type else "1"), *parties, ("797", "Y")]


def _terms(order: TrackedOrder, is_copy: bool) -> Fields:
    terms = order.terms
    if "18" in order.echo or (is_copy and terms.get("type") == "intent"):
        fields = [("40", "P"), ("18", MIDPOINT)]
    else:
        fields = [("40", "2" if "limit" in terms else "1")]
    fields += [("44", terms.get("limit", "")), ("59", _CODES[terms["duration"]])]
    if "expires" in terms:
        expiry = parse_time_or_date(terms["expires"])
        if isinstance(expiry, int):
            fields.append(("126", TIME.write(expiry // MILLISECOND)))
        else:
            fields.append(("432", f"{expiry:%Y%m%d}"))
    return fields


def _security(symbol: str, echo: dict[str, str]) -> Fields:
    """Return a symbol's fields, with the suffix in its own tag if the dealer sent it that way."""
    if "65" not in echo:
        return (("55", symbol),)
    return ("55", symbol.removesuffix("." + echo["65"].upper()) or symbol), ("65", echo["65"])


def _time(at: datetime) -> str:
    return TIME.write(from_datetime(at) // MILLISECOND)


def _text(reason: str, text: str) -> str:
    return ": ".join(filter(None, (reason, text)))
