"""A symbol's public trades on one day. Off-market trades never get here (R9)."""

from datetime import date
from typing import Any

from atx.journal.entry import Record
from atx.journal.outcomes import Trade
from atx.prices import to_decimal
from atx.terms import ATX
from atx_dissemination.contract_fields import optional_price


class RunningSummary(Record):
    first_seq: int
    open: int = 0
    """This price and the next three are 0 until a print sets the last sale."""
    high: int = 0
    low: int = 0
    last: int = 0
    trades: int = 0
    volume: int = 0
    value: int = 0
    atx_volume: int = 0
    last_seq: int = 0

    def add(self, trade: Trade, seq: int) -> None:
        price, self.last_seq = trade.price, seq
        if trade.sets_last_sale:
            if not self.open:
                self.open = self.high = self.low = price
            elif price > self.high:
                self.high = price
            elif price < self.low:
                self.low = price
            self.last = price
        self.trades += 1
        self.volume += trade.quantity
        self.value += trade.quantity * price
        if trade.venue == ATX:
            self.atx_volume += trade.quantity

    def then(self, later: "RunningSummary") -> "RunningSummary":
        """The summary of these trades and the later ones together."""
        return RunningSummary(
            self.first_seq if self.trades else later.first_seq,
            self.open or later.open,
            max(self.high, later.high),
            min(self.low or later.low, later.low or self.low),
            later.last or self.last,
            self.trades + later.trades,
            self.volume + later.volume,
            self.value + later.value,
            self.atx_volume + later.atx_volume,
            later.last_seq or self.last_seq,
        )

    def fields(self, symbol: str, day: date) -> dict[str, Any]:
        return {
            "date": day.isoformat(),
            "symbol": symbol,
            "trades": self.trades,
            "volume": self.volume,
            "value": to_decimal(self.value),
            "open": optional_price(self.open),
            "high": optional_price(self.high),
            "low": optional_price(self.low),
            "last": optional_price(self.last),
            "vwap": to_decimal((2 * self.value + self.volume) // (2 * self.volume)),
            "atx_volume": self.atx_volume,
            "first_seq": self.first_seq,
            "last_seq": self.last_seq or None,
        }
