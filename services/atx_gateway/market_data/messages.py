"""FIX's market data messages. They hold only what the standard has for each version."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from atx.messages import TapeMessage, Trade, TradeBusted
from atx.messages.answers import SymbolInfo
from atx.terms import SessionState
from atx.times import MILLISECOND, from_datetime
from atx_gateway.fix.framing import TIME
from atx_gateway.public_market import Quote
from atx_gateway.session import Fields

Message = tuple[str, Fields]

BID, OFFER, TRADE = ENTRY_TYPES = "0", "1", "2"
NEW, CHANGE, DELETE = "0", "1", "2"
SYMBOLS_PER_LIST = 100

_TRADING_STATUSES = {
    "trading": "17",
    "halted": "2",
    "delayed": "1",
    "frozen": "2",
    "inhibited": "18",
}
_UNKNOWN_SECURITY = "20"
_CANCELLED_TRADE = "0"
_SESSION_STATUSES = {"pre_open": "4", "regular": "2", "extended": "5", "closed": "3"}


def snapshot(
    id: str, symbol: str, wanted: Collection[str], quote: Quote, trade: Trade | None
) -> Message:
    entries: list[Fields] = [
        [("269", type), ("270", str(price)), ("271", str(size)), ("290", "1")]
        for type, price, size in _sides(quote)
        if type in wanted and price is not None
    ]
    if trade is not None and TRADE in wanted:
        entries.append([("269", TRADE), *_trade_fields(trade), ("58", trade.trade_id)])
    return "W", [("262", id), ("55", symbol), *_group("268", entries)]


def quote_change(
    id: str, symbol: str, wanted: Collection[str], old: Quote, new: Quote
) -> Message | None:
    entries: list[Fields] = []
    for before, (type, price, size) in zip(_sides(old), _sides(new), strict=True):
        if type in wanted and before != (type, price, size):
            action = DELETE if price is None else NEW if before[1] is None else CHANGE
            level = [] if price is None else [("270", str(price)), ("271", str(size))]
            entries.append([("279", action), ("269", type), ("55", symbol), *level, ("290", "1")])
    return ("X", [("262", id), *_group("268", entries)]) if entries else None


def tape_change(id: str, message: TapeMessage) -> Message:
    about = [("269", TRADE), ("278", message.trade_id), ("55", message.symbol)]
    if isinstance(message, Trade):
        entry = [("279", NEW), *about, *_trade_fields(message)]
    else:
        is_bust = isinstance(message, TradeBusted)
        action = [("279", DELETE), ("285", _CANCELLED_TRADE)] if is_bust else [("279", CHANGE)]
        entry = [*action, *about, ("270", str(message.price)), ("271", str(message.quantity))]
    return "X", [("262", id), *_group("268", [entry])]


def request_reject(id: str, reason: str, text: str) -> Message:
    return "Y", [("262", id), ("281", reason), ("58", text)]


def business_reject(type: str, id: str, text: str) -> Message:
    return "j", [("372", type), ("379", id), ("380", "0"), ("58", text)]


def security_status(
    id: str, symbol: str, info: SymbolInfo | None, is_update: bool, is_4_2: bool
) -> Message:
    status = _TRADING_STATUSES[info.status] if info else _UNKNOWN_SECURITY
    text = "" if is_4_2 else info.status if info else "not listed"
    fields = [("324", id), ("55", symbol), ("325", _flag(is_update)), ("326", status)]
    return "f", [*fields, ("58", text)]


def session_status(id: str, session_id: str, state: SessionState, is_update: bool) -> Message:
    fields = [("335", id), ("336", session_id), ("325", _flag(is_update))]
    return "h", [*fields, ("340", _SESSION_STATUSES[state]), ("58", state)]


def security_lists(id: str, ids: Iterator[str], found: Sequence[SymbolInfo]) -> Iterator[Message]:
    if not found:
        yield "y", [("320", id), ("322", next(ids)), ("560", "2")]
    for start in range(0, len(found), SYMBOLS_PER_LIST):
        part = found[start : start + SYMBOLS_PER_LIST]
        entries = [[("55", one.symbol), ("15", "CAD"), ("561", str(one.board_lot))] for one in part]
        head = [("320", id), ("322", next(ids)), ("560", "0"), ("393", str(len(found)))]
        yield "y", [*head, ("893", _flag(part[-1] is found[-1])), *_group("146", entries)]


def security_definitions(
    id: str, ids: Iterator[str], found: Sequence[SymbolInfo], is_list: bool, is_4_2: bool
) -> Iterator[Message]:
    """Yield a SecurityDefinition for each security. FIX 4.2 uses these, having no SecurityList."""
    total = [("393", str(len(found)))] if is_4_2 else []
    if not found:
        yield "d", [("320", id), ("322", next(ids)), ("323", "6"), *total]
    for one in found:
        head = [("320", id), ("322", next(ids)), ("323", "4" if is_list and is_4_2 else "1")]
        lot = ("58", f"board lot {one.board_lot}") if is_4_2 else ("561", str(one.board_lot))
        yield "d", [*head, *total, ("55", one.symbol), ("15", "CAD"), lot]


def _sides(quote: Quote) -> list[tuple[str, Decimal | None, int]]:
    return [(BID, *quote[:2]), (OFFER, *quote[2:])]


def _trade_fields(trade: Trade) -> Fields:
    brokers = [("288", f"{trade.buyer:03}"), ("289", f"{trade.seller:03}")]
    deal = [("270", str(trade.price)), ("271", str(trade.quantity))]
    return [*deal, *_when(trade.at), ("275", trade.venue), *brokers]


def _when(at: datetime) -> Fields:
    day, _, time = TIME.write(from_datetime(at) // MILLISECOND).partition("-")
    return [("272", day), ("273", time)]


def _group(counter: str, entries: Sequence[Fields]) -> Fields:
    return [(counter, str(len(entries))), *(field for entry in entries for field in entry)]


def _flag(value: bool) -> str:
    return "Y" if value else "N"
