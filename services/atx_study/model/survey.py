"""Follows a day once, with no agents, to work out its tape and its midpoints."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import msgspec
from msgspec import Struct

from atx import subjects
from atx.messages import Cbbo, Receipt, Received, Trade
from atx.prices import DOLLAR, to_decimal
from atx.scenario import Line
from atx.terms import ATX
from atx.times import SECOND, from_datetime
from atx_study.agents.agent import Agent
from atx_study.model.foresight import Foresight
from atx_study.model.tape import QUANTILES, USUAL_LOTS, Period, SymbolTape, TapeSummary, quantiles

MINUTE = 60 * SECOND
SALES_PER_CHANGE = 0.25
"""What a symbol with no sales is taken to have had, for each change of its CBBO."""


class _FromMarket(Struct, gc=False):
    type: str
    symbol: str = ""
    size: int = 0


_decode = msgspec.json.Decoder(_FromMarket | list[_FromMarket]).decode


class _Minute:
    def __init__(self, start: int, end: int) -> None:
        self.start, self.end = start, end
        self.sales: Counter[str] = Counter()
        self.changes: Counter[str] = Counter()


class Survey(Agent):
    """An agent that only listens, and gathers the day's tape and midpoints.

    It has no latency, and is also shown the markets' sales through `take_line`.
    """

    def on_start(self) -> None:
        self._foresight, self._opened = Foresight(), from_datetime(self.now)
        self._minutes: list[_Minute] = []
        self._standing: dict[str, tuple[int, int, int, int]] = {}
        """By symbol: since when its CBBO has been as it is, its spread, and its two sizes."""
        self._sizes: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._spreads: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._depths: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._lots = dict(self.view.board_lots)
        self._is_regular = self.view.session == "regular"

    def on_cbbo(self, cbbo: Cbbo) -> None:
        at, symbol = from_datetime(self.now), cbbo.symbol
        self._weigh(at, symbol)
        if quote := self.view.tradable(symbol):
            bid, offer = (int(price * DOLLAR) for price in quote)
            self._standing[symbol] = at, offer - bid, cbbo.bid_size, cbbo.offer_size
            self._foresight.add(at, symbol, (bid + offer) // 2)
            self._minute(at).changes[symbol] += 1

    def on_trade(self, trade: Trade) -> None:
        if trade.venue != ATX:
            self._sell(from_datetime(self.now), trade.symbol, trade.quantity)

    def on_notice(self, notice: dict[str, Any]) -> None:
        self._lots |= self.view.board_lots
        at, is_regular = from_datetime(self.now), self.view.session == "regular"
        if is_regular and not self._is_regular:
            self._opened = at
        elif self._is_regular and not is_regular:
            self._close(at)
        self._is_regular = is_regular
        if notice["type"] in ("session", "status"):
            for symbol in [notice["symbol"]] if "symbol" in notice else list(self.view.cbbo):
                if cbbo := self.view.cbbo.get(symbol):
                    self.on_cbbo(cbbo)

    def on_stop(self) -> None:
        self._close(end := from_datetime(self.now))
        for symbol in list(self._standing):
            self._weigh(end, symbol)

    def take_line(self, line: Line, receipts: Sequence[Receipt]) -> None:
        if line.subject.startswith(subjects.MARKET) and b'"sale"' in line.body:
            with suppress(msgspec.DecodeError):  # which the venue has refused too
                body = _decode(line.body)
                for sale, receipt in zip(_listed(body), receipts, strict=False):
                    if sale.type == "sale" and isinstance(receipt, Received):
                        self._sell(line.at, sale.symbol.upper(), sale.size)

    def findings(self) -> tuple[TapeSummary, Foresight]:
        quoted = sorted(self._spreads)
        periods = [
            Period(minute.start, minute.end, self._sales_in(minute)) for minute in self._minutes
        ]
        assumed = Counter[str]()
        for minute in self._minutes:
            assumed.update(minute.changes)
        symbols = {symbol: self._figures(symbol, assumed[symbol]) for symbol in quoted}
        return TapeSummary(symbols, periods, from_datetime(self.now)), self._foresight

    def _sales_in(self, minute: _Minute) -> dict[str, float]:
        assumed = {
            s: n * SALES_PER_CHANGE for s, n in minute.changes.items() if s not in self._sizes
        }
        return assumed | {s: n for s, n in minute.sales.items() if s in self._spreads}

    def _figures(self, symbol: str, changes: int) -> SymbolTape:
        spread = to_decimal(quantiles(self._spreads[symbol], 1)[0])
        depth = quantiles(self._depths[symbol], 2)[0]
        if sizes := self._sizes.get(symbol):
            volume = sum(size * times for size, times in sizes.items())
            usual = tuple(quantiles(sizes, QUANTILES))
            return SymbolTape(sizes.total(), volume, usual, spread, depth)
        usual = tuple(self._lots[symbol] * lots for lots in USUAL_LOTS)
        sales = max(1, round(changes * SALES_PER_CHANGE))
        return SymbolTape(sales, sales * sum(usual) // len(usual), usual, spread, depth, True)

    def _sell(self, at: int, symbol: str, size: int) -> None:
        if self._is_regular:
            self._sizes[symbol][size] += 1
            self._minute(at).sales[symbol] += 1

    def _weigh(self, at: int, symbol: str) -> None:
        if standing := self._standing.pop(symbol, None):
            since, spread, *sizes = standing
            self._spreads[symbol][spread] += at - since
            for size in sizes:
                self._depths[symbol][size] += at - since

    def _minute(self, at: int) -> _Minute:
        if not self._minutes or at >= self._minutes[-1].end:
            start = at - at % MINUTE
            self._minutes.append(_Minute(max(start, self._opened), start + MINUTE))
        return self._minutes[-1]

    def _close(self, at: int) -> None:
        if self._minutes:
            self._minutes[-1].end = min(self._minutes[-1].end, at)


def _listed(body: _FromMarket | list[_FromMarket]) -> list[_FromMarket]:
    return body if isinstance(body, list) else [body]
