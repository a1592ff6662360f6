"""Runs' figures side by side, as one HTML page that needs nothing else."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from html import escape
from importlib.resources import files
from itertools import accumulate

from atx.times import TORONTO
from atx_study.report import conditions_page, parts_page, plots
from atx_study.report.breakdown import SIDES
from atx_study.report.markouts import HORIZONS_S
from atx_study.report.markup import (
    Columns,
    Measure,
    Show,
    axis,
    axis_percent,
    decimals,
    money,
    percent,
    seconds,
    whole,
)
from atx_study.report.tallies import WAIT_BOUNDS_S, Figures

TIERS = {"1": "Own subscriber", "2": "Blocks", "3": "All others"}


def page(runs: Sequence[Figures]) -> str:
    """Render the page. Runs that share a label are one column: their mean and its 95% interval."""
    columns = Columns(runs)
    style = files("atx_study.report").joinpath("page.css").read_text("utf-8")
    whose = runs[0]["subscriber"]
    title = escape("ATX execution quality" + (f" for {whose}" if whose else ""))
    scope = "Only this subscriber's reports and the public feeds were read. " if whose else ""
    if columns.has_seeds:
        scope += "Each figure is the mean over seeds, with its 95% interval as ± or as whiskers. "
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f'<meta name="viewport" content="width=device-width"><title>{title}</title>\n'
        f"<style>\n{style}</style>\n<h1>{title}</h1>"
        f"<p>{scope}Times are Toronto's. A dash is a figure with nothing to measure.</p>\n"
        + conditions_page.warnings(columns)
        + "\n".join(_Sections(columns).every())
        + "\n</html>\n"
    )


class _Sections:
    def __init__(self, columns: Columns) -> None:
        self._columns, self._runs = columns, columns.runs
        self._section, self._names, self._bars = columns.section, columns.names, columns.bars
        self._sides = [side for side in SIDES if side in columns.names("sides")]

    def every(self) -> Iterator[str]:
        yield from (self._trades(), self._fill_rates(), self._improvement(), self._spreads())
        yield self._markouts()
        yield from (parts_page.by_dealer(self._columns), parts_page.by_symbol(self._columns))
        yield from (self._tiers(), self._waits(), self._rejections())
        yield conditions_page.fitness(self._columns)
        yield conditions_page.parameters(self._columns)

    def _trades(self) -> str:
        def clock(at: datetime) -> str:
            return f"{at.astimezone(TORONTO):%Y-%m-%d %H:%M}"

        measures: list[Measure] = [("From", "first_at", clock), ("To", "last_at", clock)]
        measures += self._volumes(
            "trades", {"public": "Public trades", "off_market": "Off-market trades"}
        )
        if any(run["fills_left_out"] for run in self._runs):
            measures.append(("Fills left out, as their entry is not here", "fills_left_out", whole))
        steps = self._names("trades_by_time")
        form = "%H:%M" if not steps or steps[0][:10] == steps[-1][:10] else "%b %d %H:%M"
        labels = [f"{datetime.fromisoformat(step).astimezone(TORONTO):{form}}" for step in steps]
        by_step = self._columns.means([f"trades_by_time/{step}/shares" for step in steps])
        totals = [list(accumulate(shares or 0 for shares in run)) for run in by_step]
        plot = plots.lines("Shares traded so far, by five minutes", labels, totals, axis)
        return self._section(
            "Trades", "What ATX matched and the Exchange validated.", measures, plot
        )

    def _fill_rates(self) -> str:
        measures: list[Measure] = []
        for kind in ("orders", "intents"):
            measures += [
                (f"{kind.title()} accepted", f"{kind}/count", whole),
                ("  their shares", f"{kind}/shares", whole),
                ("  share of those filled in ATX", f"{kind}/fill_rate_by_shares", percent),
                ("  share with any fill in ATX", f"{kind}/fill_rate_by_count", percent),
            ]
        rates = [measure[1] for measure in measures if measure[2] is percent]
        names = ["Order shares", "Orders", "Intent shares", "Intents"]
        plot = self._bars("Filled in ATX", names, rates, axis_percent)
        return self._section("Fill rates", "Fills in the Book do not count.", measures, plot)

    def _improvement(self) -> str:
        about = (
            "What each side gained against paying the offer or hitting the bid, in public trades."
        )
        measures = self._by_side(
            ("", "improvement_dollars", money), (", bps", "improvement_bps", decimals)
        )
        plot = self._side_bars("Basis points of the value traded", "improvement_bps", axis)
        return self._section("Price improvement", about, measures, plot)

    def _spreads(self) -> str:
        about = (
            "The effective spread is twice a fill's distance from the midpoint: 100% of the quoted "
            "is no better than the quote, 0% is the midpoint, and below that the side is paid."
        )
        measures = self._by_side(
            (", quoted, cents", "quoted_spread_cents", decimals),
            (", effective, cents", "effective_spread_cents", decimals),
        )
        plot = self._side_bars("Effective over quoted", "effective_over_quoted", axis_percent)
        return self._section("Effective against quoted spread", about, measures, plot)

    def _markouts(self) -> str:
        about = (
            "A side's gain, in basis points, if its fills are valued at the midpoint so much later."
        )
        measures = self._by_side(
            *((f", after {s} s", f"markouts/{s}/bps", decimals) for s in HORIZONS_S)
        )
        labels, drawn = [f"{s} s" for s in HORIZONS_S], []
        for side in ("orders", "intents"):
            paths = [f"sides/{side}/markouts/{s}/bps" for s in HORIZONS_S]
            drawn.append(self._bars(f"{side.title()}, in basis points", labels, paths, axis))
        return self._section("Mark-outs", about, measures, "".join(drawn))

    def _tiers(self) -> str:
        title = "Volume by priority tier"
        if self._runs[0]["subscriber"]:
            return self._section(title, "Only the regulator may see a match's tier.")
        if not any(run["tiers"] for run in self._runs):
            return self._section(
                title, "Replay with --audit for this, and for active and passive sides."
            )
        paths = [f"tiers/{tier}/shares" for tier in TIERS]
        plot = self._bars("Shares traded", list(TIERS.values()), paths, axis)
        measures = self._volumes(
            "tiers", {n: f"Tier {n}, {name.lower()}: trades" for n, name in TIERS.items()}
        )
        return self._section(
            title, "The tier in which the passive intent was found.", measures, plot
        )

    def _waits(self) -> str:
        measures: list[Measure] = [
            ("Intents that had a fill", "waits/intents", whole),
            ("  median wait", "waits/median_seconds", seconds),
            ("  90th percentile", "waits/p90_seconds", seconds),
            ("  mean", "waits/mean_seconds", seconds),
            ("Filled in full", "intent_endings/filled", whole),
            ("Cancelled", "intent_endings/cancelled", whole),
            ("Expired", "intent_endings/expired", whole),
            ("Resting at the end", "intent_endings/resting", whole),
        ]
        labels = [f"{s:g}s" if s < 60 else f"{s / 60:g}m" for s in WAIT_BOUNDS_S]
        paths = [f"waits/share_filled_within_seconds/{s:g}" for s in WAIT_BOUNDS_S]
        series = self._columns.means(paths)
        plot = plots.lines("Share of all intents with a fill by then", labels, series, axis_percent)
        about = "From an intent's acceptance to its first fill."
        return self._section("How long intents wait", about, measures, plot)

    def _rejections(self) -> str:
        reasons = self._names("rejected_matches")
        measures = self._volumes("rejected_matches", {r: f"Matches rejected: {r}" for r in reasons})
        for reason in self._names("routed"):
            measures.append((f"Shares routed: {reason}", f"routed/{reason}/shares", whole))
        for reason in self._names("rejected_requests"):
            measures.append((f"Requests refused: {reason}", f"rejected_requests/{reason}", whole))
        paths = [f"rejected_matches/{reason}/count" for reason in reasons]
        plot = self._bars("Matches rejected", reasons, paths, axis)
        about = "Matches that the Exchange rejected, and what else did not trade in ATX."
        return self._section("Rejected and routed", about, measures, plot)

    def _volumes(self, key: str, names: dict[str, str]) -> list[Measure]:
        return [
            (name, f"{key}/{own}/{figure}", whole)
            for own, title in names.items()
            for name, figure in ((title, "count"), ("  their shares", "shares"))
        ]

    def _by_side(self, *measures: Measure) -> list[Measure]:
        return [
            (side.title() + name, f"sides/{side}/{path}", show)
            for side in self._sides
            for name, path, show in measures
        ]

    def _side_bars(self, title: str, figure: str, show: Show) -> str:
        paths = [f"sides/{side}/{figure}" for side in self._sides]
        return self._bars(title, [side.title() for side in self._sides], paths, show)
