"""The business content of each class of message on the feed."""

from datetime import datetime
from decimal import Decimal
from functools import partial

from atx.messages import TapeMessage, Trade, TradeBusted
from atx.messages.answers import SymbolInfo
from atx.terms import ATX, SessionState
from atx.times import MILLISECOND, from_datetime
from atx_gateway.feed.framing import CORRECTION, TRADE_SEQ
from atx_gateway.session import Fields
from atx_gateway.stamp.framing import TIME


def time_text(at: datetime) -> str:
    return TIME.write(from_datetime(at) // MILLISECOND)


def trade_reports(message: TapeMessage) -> list[Fields]:
    """Return the TradeReports for a print. A correction takes two: a cancel and a new print."""
    report = partial(_trade_report, message)
    if isinstance(message, Trade):
        brokers = [("70.0", f"{message.buyer:03}"), ("70.1", f"{message.seller:03}")]
        details = [*brokers, ("9032", _flag(message.sets_last_sale))]
        return [report("Trade", message.price, message.quantity, details)]
    details = [("506", message.trade_id), ("9037", str(message.last_sale or ""))]
    if isinstance(message, TradeBusted):
        return [report("Cancelled", message.price, message.quantity, details)]
    corrected = [*details, (CORRECTION, "Y"), ("9032", _flag(message.sets_last_sale))]
    return [
        report("Cancelled", message.previous_price, message.previous_quantity, details),
        report("Trade", message.price, message.quantity, corrected),
    ]


def _trade_report(
    message: TapeMessage, action: str, price: Decimal, quantity: int, details: Fields
) -> Fields:
    return [
        ("6", "TradeReport"),
        ("5", action),
        ("55", message.symbol),
        ("41", str(price)),
        ("64", str(quantity)),
        ("57", time_text(message.at)),
        ("220", message.trade_id),
        *details,
        ("247", message.venue),
        ("617", _flag(message.venue == ATX)),
        (TRADE_SEQ, str(message.seq)),
    ]


def _flag(value: bool) -> str:
    return "Y" if value else "N"


def quote(info: SymbolInfo) -> Fields:
    bid = [("196", str(info.bid or 0)), ("64", str(info.bid_size)), ("247", "CBBO")]
    offer = [("196.1", str(info.offer or 0)), ("64.1", str(info.offer_size)), ("247.1", "CBBO")]
    return [("6", "Quote"), ("55", info.symbol), *bid, *offer]


def stock_status(symbol: str, info: SymbolInfo | None) -> Fields:
    return [("6", "StockStatus"), ("55", symbol), ("9033", info.status if info else "delisted")]


def symbol_info(info: SymbolInfo) -> Fields:
    details = [("9034", str(info.board_lot)), ("9035", str(info.previous_close or ""))]
    return [("6", "SymbolInfo"), ("55", info.symbol), *details]


def market_state(state: SessionState) -> Fields:
    return [("6", "MarketStateChange"), ("9036", state)]
