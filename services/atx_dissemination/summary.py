"""A symbol's public trades on one day. Off-market trades never get here (R9)."""

from datetime import date
from typing import Any

from atx.journal.entry import Record
from atx.journal.outcomes import Trade
from atx.prices import to_decimal
from atx.terms import ATX


class Summary(Record):
    first_seq: int
    open: int
    high: int
    low: int
    last: int = 0
    trades: int = 0
    volume: int = 0
    value: int = 0
    atx_volume: int = 0

    def add(self, trade: Trade) -> None:
        self.last = price = trade.price
        if price > self.high:
            self.high = price
        elif price < self.low:
            self.low = price
        self.trades += 1
        self.volume += trade.quantity
        self.value += trade.quantity * price
        if trade.venue == ATX:
            self.atx_volume += trade.quantity

    def fields(self, symbol: str, day: date) -> dict[str, Any]:
        return {
            "date": day.isoformat(),
            "symbol": symbol,
            "trades": self.trades,
            "volume": self.volume,
            "value": to_decimal(self.value),
            "open": to_decimal(self.open),
            "high": to_decimal(self.high),
            "low": to_decimal(self.low),
            "last": to_decimal(self.last),
            "vwap": to_decimal((2 * self.value + self.volume) // (2 * self.volume)),
            "atx_volume": self.atx_volume,
            "first_seq": self.first_seq,
        }
