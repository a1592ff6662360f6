"""Adds up a run's entries and fills: in all, by symbol and by dealer."""

from collections import defaultdict
from collections.abc import Iterable

from atx_study.report.breakdown import SIDES, Breakdown
from atx_study.report.fills import MeasuredFill, MeasuredInterest
from atx_study.report.tallies import Figures, Volumes, Waits

STEP_MINUTES = 5
KINDS_OF_TRADE = ("public", "off_market")


class Totals:
    def __init__(self) -> None:
        self._whole = Breakdown(SIDES)
        self._by_symbol: defaultdict[str, Breakdown] = defaultdict(Breakdown)
        self._by_dealer: defaultdict[str, Breakdown] = defaultdict(Breakdown)
        self._trades_by_symbol: defaultdict[str, Volumes] = defaultdict(Volumes)
        self._trades, self._tiers, self._steps = Volumes(), Volumes(), Volumes()
        self._waits = Waits()

    def enter(self, interest: MeasuredInterest, count: int, shares: int) -> None:
        for part in self._parts(interest):
            part.entered[interest.kind].count += count
            part.entered[interest.kind].shares += shares

    def add(self, fill: MeasuredFill) -> None:
        interest, at = fill.interest, fill.report.at
        for part in self._parts(interest):
            part.add(fill)
        if interest.kind == "intent" and not interest.has_filled:
            self._waits.add(fill.at - interest.at)
        interest.has_filled = True
        if fill.is_first_side:
            for trades in (self._trades, self._trades_by_symbol[interest.symbol]):
                trades.add("off_market" if fill.report.off_market else "public", fill.shares)
            minute = at.minute - at.minute % STEP_MINUTES
            self._steps.add(f"{at:%Y-%m-%dT%H}:{minute:02}:00Z", fill.shares)
            if fill.tier is not None:
                self._tiers.add(str(fill.tier), fill.shares)

    def figures(self, sides: Iterable[str]) -> Figures:
        return {
            "trades": self._trades.figures(*KINDS_OF_TRADE),
            **self._whole.figures(sides),
            "tiers": self._tiers.figures("1", "2", "3"),
            "waits": self._waits.figures(self._whole.entered["intent"].count),
            "trades_by_time": self._steps.figures(),
            "by_symbol": {
                symbol: {"trades": self._trades_by_symbol[symbol].figures(*KINDS_OF_TRADE)}
                | part.figures()
                for symbol, part in sorted(self._by_symbol.items())
            },
            "by_dealer": {name: part.figures() for name, part in sorted(self._by_dealer.items())},
        }

    def _parts(self, interest: MeasuredInterest) -> tuple[Breakdown, ...]:
        return self._whole, self._by_symbol[interest.symbol], self._by_dealer[interest.dealer]
