"""What a day's tape says of its regular session: when each symbol sold, how much, how wide."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple, Self

from atx.errors import AtxError
from atx.times import SECOND, from_datetime, to_datetime

USUAL_LOTS = (1, 1, 2, 3, 5, 10)
"""The sizes of sales, in board lots, where no tape gives any."""
QUANTILES = 100


@dataclass(frozen=True)
class SymbolTape:
    sales: int
    """How many sales the regular session had."""
    volume: int
    """How many shares those sales came to."""
    sizes: tuple[int, ...] = field(repr=False)
    """Their sizes at evenly spaced quantiles, so that any one is as likely as any other."""
    spread: Decimal = Decimal(0)
    """The CBBO's median spread, by time."""
    depth: int = 0
    """The lower quartile of the shares on a side of the CBBO, by time."""
    is_assumed: bool = False
    """Whether the sales are made up, because the day has none in this symbol."""


class Period(NamedTuple):
    """Up to a minute of the regular session, with the number of sales in each symbol."""

    start: int
    end: int
    sales: Mapping[str, float]


class TapeSummary:
    """The sales of a day, to which the model's flow is scaled. It says nothing of prices.

    Attributes:
        symbols: The figures of each symbol that could trade.
    """

    def __init__(self, symbols: dict[str, SymbolTape], periods: list[Period], end: int) -> None:
        self.symbols, self._end = symbols, end
        self._periods = [period for period in periods if sum(period.sales.values())]
        self._starts = [period.start for period in self._periods]
        self._weights = [list(accumulate(period.sales.values())) for period in self._periods]
        self._names = [list(period.sales) for period in self._periods]
        self._before = [0.0, *accumulate(weights[-1] for weights in self._weights)]
        """The number of sales before each period, and last, in all."""

    @classmethod
    def steady(cls, board_lots: Mapping[str, int], sales_per_second: float = 10) -> Self:
        """A made-up tape for a live venue, on which every symbol is as busy as any other."""
        symbols = {
            symbol: SymbolTape(1, 0, tuple(lot * n for n in USUAL_LOTS), is_assumed=True)
            for symbol, lot in board_lots.items()
        }
        rate = sales_per_second / (len(symbols) or 1)
        return cls(symbols, [Period(0, SECOND, dict.fromkeys(symbols, rate))], SECOND)

    def __repr__(self) -> str:
        sales = sum(symbol.sales for symbol in self.symbols.values())
        return f"TapeSummary(symbols={len(self.symbols)}, sales={sales})"

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # nothing changes it

    def size(self, random: Random, symbol: str) -> int:
        """Draw the size of a sale."""
        return random.choice(self.symbols[symbol].sizes)

    def arrivals(
        self, random: Random, now: datetime, share: float
    ) -> Iterator[tuple[datetime, str]]:
        """Yield random times and symbols from now on, `share` of them for each sale of the tape.

        Past the tape's end, as on a live venue, they come at its mean rate.
        """
        if not (share and self._periods):
            return
        at = from_datetime(now)
        place = self._place_of(at)
        while (place := place + random.expovariate(share)) < self._before[-1]:
            yield self._locate(random, place)
        span = sum(period.end - period.start for period in self._periods) or SECOND
        at = max(at, self._end)
        while True:
            at += 1 + int(random.expovariate(share) * span / self._before[-1])
            yield to_datetime(at), self._locate(random, random.random() * self._before[-1])[1]

    def spread_out(self, random: Random, number: int) -> Iterator[tuple[datetime, str]]:
        """Yield just so many times and symbols: one in each equal part of the tape's sales."""
        for part in range(number if self._periods else 0):
            yield self._locate(random, (part + random.random()) / number * self._before[-1])

    def busiest(self) -> str:
        if not self.symbols:
            raise AtxError("the day has no symbol with a sound CBBO in the regular session")
        return max(sorted(self.symbols), key=lambda symbol: self.symbols[symbol].volume)

    def _place_of(self, at: int) -> float:
        if (n := bisect_right(self._starts, at - 1) - 1) < 0:
            return 0
        start, end, _ = self._periods[n]
        passed = min(1, (at - start) / (end - start or 1))
        return self._before[n] + passed * self._weights[n][-1]

    def _locate(self, random: Random, place: float) -> tuple[datetime, str]:
        n = min(bisect_right(self._before, place), len(self._periods)) - 1
        (start, end, _), weights = self._periods[n], self._weights[n]
        at = start + int((place - self._before[n]) / weights[-1] * (end - start))
        return to_datetime(at), random.choices(self._names[n], cum_weights=weights)[0]


def quantiles(weights: Counter[int], number: int) -> list[int]:
    """The values at the middles of so many equal parts of the weight."""
    values = sorted(weights)
    reached = list(accumulate(weights[value] for value in values))
    middles = ((part + 0.5) / number * reached[-1] for part in range(number))
    return [values[min(bisect_right(reached, middle), len(values) - 1)] for middle in middles]
