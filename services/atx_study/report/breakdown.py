"""The fill rates and prices of one part of a run: all of it, one symbol, or one dealer."""

from collections.abc import Iterable

from atx_study.report.fills import MeasuredFill
from atx_study.report.markouts import HORIZONS_S
from atx_study.report.tallies import Figures, FillRate, Markout, SideTally

SIDES = ("orders", "intents", "buys", "sells", "active", "passive")
PART_SIDES = ("all", "orders", "intents")
"""The sides by which a symbol or a dealer is measured."""


class Breakdown:
    def __init__(self, sides: Iterable[str] = PART_SIDES) -> None:
        self.entered = {"intent": FillRate(), "order": FillRate()}
        self._sides = {name: SideTally() for name in sides}

    def add(self, fill: MeasuredFill) -> None:
        interest, report = fill.interest, fill.report
        rate = self.entered[interest.kind]
        rate.shares_filled += fill.shares
        rate.with_a_fill += not interest.has_filled
        if not (report.bid and report.offer) or report.off_market:
            return
        sign = 1 if interest.buying else -1
        for name in ("all", f"{interest.kind}s", "buys" if interest.buying else "sells", fill.role):
            if side := self._sides.get(name or ""):
                side.add(interest.buying, fill.shares, fill.price, report.bid, report.offer)
                for seconds, midpoint in fill.later_midpoints.items():
                    markout = side.markouts.setdefault(seconds, Markout())
                    markout.add(fill.shares, fill.price, sign * (midpoint - fill.price))

    def figures(self, sides: Iterable[str] = PART_SIDES) -> Figures:
        return {
            "orders": self.entered["order"].figures(),
            "intents": self.entered["intent"].figures(),
            "sides": {name: self._sides[name].figures(HORIZONS_S) for name in sides},
        }
