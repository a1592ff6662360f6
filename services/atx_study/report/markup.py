"""The pieces of the page: tables of runs side by side, with intervals where there are seeds."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from html import escape
from math import isclose
from typing import Any

from atx_study.report import plots
from atx_study.report.intervals import Interval, by_label, figure_at, interval_of, numbers_at
from atx_study.report.tallies import Figures

MAX_SHOWN = 40
"""The most symbols, dealers or agents on the page. The JSON has them all."""
DASH = "\N{EN DASH}"

Show = Callable[[Any], str]
Measure = tuple[str, str, Show]
"""A row's name, the path to its figure with a slash between the keys, and how it is shown."""

whole: Show = "{:,.0f}".format
percent: Show = "{:.1%}".format
decimals: Show = "{:,.2f}".format
seconds: Show = "{:,.3f} s".format
axis_percent: Show = lambda value: f"{value * 100:.4g}%"  # noqa: E731


def axis(value: float) -> str:
    return f"{value / 1e6:g} M" if abs(value) >= 1e6 else f"{value:,g}"


def money(amount: str | float) -> str:
    return f"${Decimal(amount):,.2f}".replace("$-", "-$")


class Columns:
    """The runs as a table's columns. Each column is one run, or the runs that share a label."""

    def __init__(self, runs: Sequence[Figures]) -> None:
        self.runs, self.groups = runs, by_label(runs)
        self.has_seeds = len(self.groups) < len(runs)

    def names(self, key: str) -> list[str]:
        return sorted({name for run in self.runs for name in run.get(key) or ()})

    def intervals(self, paths: Sequence[str]) -> list[list[Interval]]:
        groups = self.groups.values()
        return [[interval_of(numbers_at(runs, path)) for path in paths] for runs in groups]

    def means(self, paths: Sequence[str]) -> list[list[float | None]]:
        return [[interval.mean for interval in column] for column in self.intervals(paths)]

    def bars(self, title: str, categories: Sequence[str], paths: Sequence[str], show: Show) -> str:
        """Plot the means as bars with their intervals, or return "" if there are only zeros."""
        spans = [[(i.low, i.high) for i in column] for column in self.intervals(paths)]
        means = self.means(paths)
        return plots.bars(title, categories, means, show, spans) if any(map(any, means)) else ""

    def table(self, measures: Iterable[Measure]) -> str:
        return self.table_of(
            (name, [cell(runs, path, show) for runs in self.groups.values()])
            for name, path, show in measures
        )

    def table_of(self, rows: Iterable[tuple[str, list[str]]]) -> str:
        """Render a table with a column for each label. Cells are HTML, and rows' names are text."""
        heads = (f"<th {colour(n)}>{escape(label)}</th>" for n, label in enumerate(self.groups))
        return table(f"<td></td>{''.join(heads)}", (row(name, cells) for name, cells in rows))

    def section(
        self, title: str, about: str, measures: Sequence[Measure] = (), plot: str = ""
    ) -> str:
        parts = (self.table(measures), plot) if measures else ()
        is_wide = len(self.groups) > (2 if self.has_seeds else 4)
        return section(title, about, *parts, is_wide=is_wide)


def colour(number: int) -> str:
    return f'class="run{number % plots.COLOURS}"'


def cell(runs: Sequence[Figures], path: str, show: Show) -> str:
    if len(runs) == 1 or path.endswith("_at"):
        return DASH if (value := figure_at(runs[0], path)) is None else escape(show(value))
    mean, _, high, seeds = interval_of(numbers_at(runs, path))
    if mean is None:
        return DASH
    margin = "" if high is None or isclose(high, mean) else f" ±{escape(show(high - mean))}"
    fewer = f" ({seeds} of {len(runs)})" if seeds < len(runs) else ""
    return f"{escape(show(mean))}<small>{margin}{fewer}</small>"


def row(name: str, cells: Iterable[str]) -> str:
    indented = escape(name).replace("  ", "&emsp;")
    return f"<tr><th>{indented}</th><td>{'</td><td>'.join(cells)}</td></tr>"


def table(heads: str, rows: Iterable[str]) -> str:
    return f"<table><thead><tr>{heads}</tr></thead>{''.join(rows)}</table>"


def section(title: str, about: str, *parts: str, is_wide: bool = False) -> str:
    """Render a section of the page. In a wide one, the plots go under the table, not beside it."""
    body = "".join(f"<div>{part}</div>" for part in parts if part)
    opening = '<section class="wide">' if is_wide else "<section>"
    return f"{opening}<header><h2>{title}</h2><p>{about}</p></header>{body}</section>"
