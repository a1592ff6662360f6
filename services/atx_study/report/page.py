"""Runs' figures side by side, as one HTML page that needs nothing else."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from html import escape
from importlib.resources import files
from itertools import accumulate
from typing import Any

from atx.times import TORONTO
from atx_study.report import plots
from atx_study.report.markouts import HORIZONS_S
from atx_study.report.run import SIDES
from atx_study.report.tallies import WAIT_BOUNDS_S, Figures

MAX_RUNS = 6
TIERS = {"1": "Own subscriber", "2": "Blocks", "3": "All others"}

_COUNTED_BY_REASON = ("routed", "rejected_")

Show = Callable[[Any], str]
Measure = tuple[str, str, Show]
"""A row's name, the path to its figure with a slash between the keys, and how it is shown."""

_whole: Show = "{:,.0f}".format
_percent: Show = "{:.1%}".format
_decimals: Show = "{:,.2f}".format
_seconds: Show = "{:,.3f} s".format
_axis: Show = lambda value: f"{value / 1e6:g} M" if abs(value) >= 1e6 else f"{value:,g}"  # noqa: E731
_axis_percent: Show = lambda value: f"{value * 100:.4g}%"  # noqa: E731


def _money(amount: str) -> str:
    return f"${Decimal(amount):,.2f}".replace("$-", "-$")


def page(runs: Sequence[Figures]) -> str:
    style = files("atx_study.report").joinpath("page.css").read_text("utf-8")
    whose = runs[0]["subscriber"]
    title = escape("ATX execution quality" + (f" for {whose}" if whose else ""))
    scope = "Only this subscriber's reports and the public feeds were read. " if whose else ""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f'<meta name="viewport" content="width=device-width"><title>{title}</title>\n'
        f"<style>\n{style}</style>\n<h1>{title}</h1>"
        f"<p>{scope}Times are Toronto's. A dash is a figure with nothing to measure.</p>\n"
        + "\n".join(_Sections(runs).every())
        + "\n</html>\n"
    )


class _Sections:
    def __init__(self, runs: Sequence[Figures]) -> None:
        self._runs = runs
        self._sides = [side for side in SIDES if any(side in run["sides"] for run in runs)]

    def every(self) -> Iterator[str]:
        yield from (self._trades(), self._fill_rates(), self._improvement(), self._spreads())
        yield from (self._markouts(), self._tiers(), self._waits(), self._rejections())

    def _trades(self) -> str:
        def clock(at: datetime) -> str:
            return f"{at.astimezone(TORONTO):%Y-%m-%d %H:%M}"

        measures: list[Measure] = [("From", "first_at", clock), ("To", "last_at", clock)]
        measures += self._volumes(
            "trades", {"public": "Public trades", "off_market": "Off-market trades"}
        )
        if any(run["fills_left_out"] for run in self._runs):
            measures.append(
                ("Fills left out, as their entry is not here", "fills_left_out", _whole)
            )
        steps = self._names("trades_by_time")
        form = "%H:%M" if not steps or steps[0][:10] == steps[-1][:10] else "%b %d %H:%M"
        labels = [f"{datetime.fromisoformat(step).astimezone(TORONTO):{form}}" for step in steps]
        by_step = self._series([f"trades_by_time/{step}/shares" for step in steps])
        totals = [list(accumulate(shares or 0 for shares in run)) for run in by_step]
        plot = plots.lines("Shares traded so far, by five minutes", labels, totals, _axis)
        return self._section(
            "Trades", "What ATX matched and the Exchange validated.", measures, plot
        )

    def _fill_rates(self) -> str:
        measures: list[Measure] = []
        for kind in ("orders", "intents"):
            measures += [
                (f"{kind.title()} accepted", f"{kind}/count", _whole),
                ("  their shares", f"{kind}/shares", _whole),
                ("  share of those filled in ATX", f"{kind}/fill_rate_by_shares", _percent),
                ("  share with any fill in ATX", f"{kind}/fill_rate_by_count", _percent),
            ]
        rates = [measure[1] for measure in measures if measure[2] is _percent]
        names = ["Order shares", "Orders", "Intent shares", "Intents"]
        plot = plots.bars("Filled in ATX", names, self._series(rates), _axis_percent)
        return self._section("Fill rates", "Fills in the Book do not count.", measures, plot)

    def _improvement(self) -> str:
        about = (
            "What each side gained against paying the offer or hitting the bid, in public trades."
        )
        measures = self._by_side(
            ("", "improvement_dollars", _money), (", bps", "improvement_bps", _decimals)
        )
        plot = self._side_bars("Basis points of the value traded", "improvement_bps", _axis)
        return self._section("Price improvement", about, measures, plot)

    def _spreads(self) -> str:
        about = (
            "The effective spread is twice a fill's distance from the midpoint: 100% of the quoted "
            "is no better than the quote, 0% is the midpoint, and below that the side is paid."
        )
        measures = self._by_side(
            (", quoted, cents", "quoted_spread_cents", _decimals),
            (", effective, cents", "effective_spread_cents", _decimals),
        )
        plot = self._side_bars("Effective over quoted", "effective_over_quoted", _axis_percent)
        return self._section("Effective against quoted spread", about, measures, plot)

    def _markouts(self) -> str:
        about = (
            "A side's gain, in basis points, if its fills are valued at the midpoint so much later."
        )
        measures = self._by_side(
            *((f", after {s} s", f"markouts/{s}/bps", _decimals) for s in HORIZONS_S)
        )
        labels, drawn = [f"{seconds} s" for seconds in HORIZONS_S], []
        for side in ("orders", "intents"):
            series = self._series([f"sides/{side}/markouts/{s}/bps" for s in HORIZONS_S])
            drawn.append(plots.bars(f"{side.title()}, in basis points", labels, series, _axis))
        return self._section("Mark-outs", about, measures, "".join(drawn))

    def _tiers(self) -> str:
        title = "Volume by priority tier"
        if self._runs[0]["subscriber"]:
            return self._section(title, "Only the regulator may see a match's tier.")
        if not any(run["tiers"] for run in self._runs):
            return self._section(
                title, "Replay with --audit for this, and for active and passive sides."
            )
        series = self._series([f"tiers/{tier}/shares" for tier in TIERS])
        plot = plots.bars("Shares traded", list(TIERS.values()), series, _axis)
        measures = self._volumes(
            "tiers", {n: f"Tier {n}, {name.lower()}: trades" for n, name in TIERS.items()}
        )
        return self._section(
            title, "The tier in which the passive intent was found.", measures, plot
        )

    def _waits(self) -> str:
        measures: list[Measure] = [
            ("Intents that had a fill", "waits/intents", _whole),
            ("  median wait", "waits/median_seconds", _seconds),
            ("  90th percentile", "waits/p90_seconds", _seconds),
            ("  mean", "waits/mean_seconds", _seconds),
            ("Filled in full", "intent_endings/filled", _whole),
            ("Cancelled", "intent_endings/cancelled", _whole),
            ("Expired", "intent_endings/expired", _whole),
            ("Resting at the end", "intent_endings/resting", _whole),
        ]
        labels = [f"{s:g}s" if s < 60 else f"{s / 60:g}m" for s in WAIT_BOUNDS_S]
        series = self._series([f"waits/share_filled_within_seconds/{s:g}" for s in WAIT_BOUNDS_S])
        plot = plots.lines(
            "Share of all intents with a fill by then", labels, series, _axis_percent
        )
        about = "From an intent's acceptance to its first fill."
        return self._section("How long intents wait", about, measures, plot)

    def _rejections(self) -> str:
        reasons = self._names("rejected_matches")
        measures = self._volumes("rejected_matches", {r: f"Matches rejected: {r}" for r in reasons})
        for reason in self._names("routed"):
            measures.append((f"Shares routed: {reason}", f"routed/{reason}/shares", _whole))
        for reason in self._names("rejected_requests"):
            measures.append((f"Requests refused: {reason}", f"rejected_requests/{reason}", _whole))
        series = self._series([f"rejected_matches/{reason}/count" for reason in reasons])
        plot = plots.bars("Matches rejected", reasons, series, _axis)
        about = "Matches that the Exchange rejected, and what else did not trade in ATX."
        return self._section("Rejected and routed", about, measures, plot)

    def _volumes(self, key: str, names: dict[str, str]) -> list[Measure]:
        return [
            (name, f"{key}/{own}/{figure}", _whole)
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
        series = self._series([f"sides/{side}/{figure}" for side in self._sides])
        return plots.bars(title, [side.title() for side in self._sides], series, show)

    def _names(self, key: str) -> list[str]:
        return sorted({name for run in self._runs for name in run[key]})

    def _series(self, paths: Sequence[str]) -> list[list[Any]]:
        return [[_figure(run, path) for path in paths] for run in self._runs]

    def _section(
        self, title: str, about: str, measures: Sequence[Measure] = (), plot: str = ""
    ) -> str:
        heads = (
            f'<th class="run{n}">{escape(run["label"])}</th>' for n, run in enumerate(self._runs)
        )
        rows = []
        for name, path, show in measures:
            cells = (
                "\N{EN DASH}" if v is None else escape(show(v)) for [v] in self._series([path])
            )
            name = escape(name).replace("  ", "&emsp;")
            rows.append(f"<tr><th>{name}</th><td>{'</td><td>'.join(cells)}</td></tr>")
        table = f"<table><thead><tr><td></td>{''.join(heads)}</tr></thead>{''.join(rows)}</table>"
        body = f"<div>{table}</div><div>{plot}</div>" if measures else ""
        return f"<section><header><h2>{title}</h2><p>{about}</p></header>{body}</section>"


def _figure(run: Figures, path: str) -> Any:
    value: Any = run
    for key in path.split("/"):
        value = value.get(key) if isinstance(value, dict) else None
    return 0 if value is None and path.startswith(_COUNTED_BY_REASON) else value
