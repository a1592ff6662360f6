"""Mark-outs: where the midpoint was, some seconds after each fill."""

from collections import defaultdict, deque
from decimal import Decimal

from atx.times import SECOND
from atx_study.report.fills import MeasuredFill

HORIZONS_S = (1, 10, 60)


class Markouts:
    """Fills in each fill's `later_midpoints` as their times pass."""

    def __init__(self) -> None:
        self._midpoints: dict[str, Decimal | None] = {}
        self._waiting: defaultdict[str, dict[int, deque[MeasuredFill]]] = defaultdict(
            lambda: {seconds: deque() for seconds in HORIZONS_S}
        )

    def quote(self, at: int, symbol: str, bid: Decimal | None, offer: Decimal | None) -> None:
        """Settle the mark-outs that were due before a new quote, and then take its midpoint.

        One that is due at this very instant waits, because a quote at that instant counts.
        """
        if symbol in self._waiting:
            self._settle(symbol, at - 1)
        self._midpoints[symbol] = (bid + offer) / 2 if bid and offer and bid <= offer else None

    def fill(self, fill: MeasuredFill, midpoint: Decimal) -> None:
        symbol = fill.interest.symbol
        self._midpoints.setdefault(symbol, midpoint)  # a day may start with quotes standing
        self._settle(symbol, fill.at - 1)
        for waiting in self._waiting[symbol].values():
            waiting.append(fill)

    def break_off(self, at: int, symbol: str) -> None:
        """End a symbol's mark-outs at a corporate action, since prices across it do not compare."""
        if symbol in self._waiting:
            self._settle(symbol, at - 1)
            del self._waiting[symbol]
        self._midpoints.pop(symbol, None)

    def finish(self, end: int) -> None:
        for symbol in self._waiting:
            self._settle(symbol, end)

    def _settle(self, symbol: str, through: int) -> None:
        midpoint = self._midpoints[symbol]
        for seconds, waiting in self._waiting[symbol].items():
            while waiting and waiting[0].at + seconds * SECOND <= through:
                fill = waiting.popleft()
                if midpoint is not None:
                    fill.later_midpoints[seconds] = midpoint
