"""FIX's requests, in versions 4.2 and 4.4. `reports` writes the answers."""

from decimal import Decimal
from typing import Any

from atx.times import SECOND, to_datetime
from atx_gateway.entry.model import Answer, Instruction, InstructionKind, whole_number
from atx_gateway.fix.framing import TIME
from atx_gateway.fix.instructions import MIDPOINT, named, not_supported, unfollowed
from atx_gateway.fix.reports import DURATIONS, ECHOED, SIDES, ReportWriter
from atx_gateway.session import Fault, Fields, Reason, WireMessage

_KINDS: dict[str, InstructionKind] = {
    "D": "new",
    "F": "cancel",
    "G": "replace",
    "H": "status",
    "q": "mass_cancel",
    "AF": "mass_status",
}
_SETTLEMENTS = {"0": "regular", "1": "cash", "2": "next_day", "6": "future", "11": "non_net"}
_SELF_TRADE_MODES = {"SK": "skip", "NM": "cancel_newest", "OM": "cancel_oldest"}
_LAST_SECOND = 253_402_300_799  # of the year 9999
_SCOPE_TAGS = {"mass_cancel": "530", "mass_status": "585"}
_ONE_SYMBOL, _EVERYTHING = "1", "7"


def _expire_time(text: str) -> str:
    seconds = min(max(TIME.read(text) or 0, 0), _LAST_SECOND)
    return to_datetime(round(seconds * SECOND)).isoformat()


# Each tag's field in the contract, and how its value is read. None is a value that ATX lacks.
_TERMS: dict[str, tuple[str, Any]] = {
    "38": ("quantity", whole_number),
    "44": ("limit", str),
    "59": ("duration", DURATIONS.get),
    "63": ("settlement", _SETTLEMENTS.get),
    "110": ("min_fill", whole_number),
    "126": ("expires", _expire_time),
    "432": ("expires", lambda text: f"{text[:4]}-{text[4:6]}-{text[6:]}"),
    "6750": ("account", str),
    "6757": ("jitney", whole_number),
    "6761": ("anonymous", "Y".__eq__),
    "6763": ("regulation_id", str),
    "7713": ("stp_mode", _SELF_TRADE_MODES.get),
    "7714": ("stp_key", str),
    "7729": ("short_marking_exempt", {"0": True, "Y": True, "N": False}.get),
    "7739": ("meets_conditionals", {"03": True}.get),
    "8025": ("client_account", str),
    "8027": ("client_lei", str),
    "9500": ("type", lambda flag: "intent" if flag == "Y" else "order"),
    "9501": ("min_spread", str),
    "9502": ("min_volume", whole_number),
    "9505": ("conditional", "Y".__eq__),
    "9506": ("firm_up", str),
}


class FixMapping:
    def __init__(self, version: str) -> None:
        self._writer = ReportWriter(version)

    def read(self, message: WireMessage) -> Instruction | Fault:
        fields, kind = message.fields, _KINDS[message.type]
        scope_tag = _SCOPE_TAGS.get(kind, "")
        scope = fields.get(scope_tag, _ONE_SYMBOL)
        if scope == _ONE_SYMBOL and "55" not in fields:
            return Fault(Reason.MISSING_TAG, f"{named('55')} is required", "55")
        side = fields.get("54", "")
        asked = Instruction(
            kind,
            fields["584" if kind == "mass_status" else "11"],
            symbol_of(fields) if scope == _ONE_SYMBOL else "",
            SIDES.get(side, side),
            fields.get("41", "") if kind in ("cancel", "replace") else "",
            account=fields.get("1", ""),
        )
        if not ECHOED.isdisjoint(fields):
            asked.echo = {tag: value for tag, value in fields.items() if tag in ECHOED}
        if side and side not in SIDES:
            asked.fault = not_supported("54", side)
        elif scope not in (_ONE_SYMBOL, _EVERYTHING):
            asked.fault = not_supported(scope_tag, scope)
        elif kind == "mass_cancel":
            asked.fault = unfollowed(fields)
        if kind in ("new", "replace"):
            asked.terms = _terms(fields, is_new=kind == "new")
            asked.fault = asked.fault or _fault(fields, asked)
            if fields["40"] == "P":
                asked.echo["18"] = MIDPOINT
        return asked

    def write(self, answer: Answer) -> tuple[str, Fields]:
        return self._writer.write(answer)


def symbol_of(fields: dict[str, str]) -> str:
    """Join a message's symbol and its suffix, so that BBD with the suffix B is BBD.B."""
    symbol, suffix = fields["55"], "." + fields.get("65", "")
    return symbol if suffix == "." or symbol.upper().endswith(suffix.upper()) else symbol + suffix


def _terms(fields: dict[str, str], is_new: bool) -> dict[str, Any]:
    terms = {}
    for tag in filter(_TERMS.__contains__, fields):
        name, read = _TERMS[tag]
        terms[name] = read(fields[tag])
    if fields.get("6774") == "001":
        terms.setdefault("anonymous", True)
    if fields["40"] == "1" and "limit" in terms and not Decimal(terms["limit"]):
        del terms["limit"]  # some engines always send a price
    if fields["40"] == "P":
        usual = {"min_spread": "0", "min_volume": 0} if is_new else {}
        terms = {"type": "intent", **usual, **terms}
    return terms


def _fault(fields: dict[str, str], asked: Instruction) -> str:
    terms, order_type = asked.terms, fields["40"]
    if order_type not in ("1", "2", "P"):
        return not_supported("40", order_type)
    if None in terms.values():
        tag = next(tag for tag in fields if tag in _TERMS and terms.get(_TERMS[tag][0], 0) is None)
        return not_supported(tag, fields[tag])
    if fault := unfollowed(fields):
        return fault
    if order_type == "P" and (
        MIDPOINT not in fields.get("18", "").split() or terms["type"] != "intent"
    ):
        return "OrdType (40) P is an intent, and needs ExecInst (18) M"
    if (order_type != "1") != ("limit" in terms):
        return "Price (44) goes with OrdType (40) 2 or P, and only with them"
    if "126" in fields and "432" in fields:
        return "give ExpireTime (126) or ExpireDate (432), not both"
    if asked.kind == "new" and terms.get("min_fill") and terms.get("type") != "intent":
        return "MinQty (110) is supported for an intent only"
    return ""
