"""The page's sections on what went into each run: its parameters, and doubts about its data."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from atx_study.fitness import HEADINGS, SymbolFitness
from atx_study.report import markup
from atx_study.report.markup import Columns
from atx_study.report.tallies import Figures

MAX_WARNINGS = 20


def warnings(columns: Columns) -> str:
    """Render the warnings. A column's seeds warn alike, so its first run with any speaks for it."""
    labels: dict[str, list[str]] = {}
    for label, runs in columns.groups.items():
        first = next((run["warnings"] for run in runs if run.get("warnings")), ())
        for warning in first:
            labels.setdefault(warning, []).append(label)
    texts = [
        warning if len(whose) == len(columns.groups) else f"{', '.join(whose)}: {warning}"
        for warning, whose in labels.items()
    ]
    if len(texts) > MAX_WARNINGS:
        texts[MAX_WARNINGS:] = [f"The JSON has {len(texts) - MAX_WARNINGS:,} more warnings."]
    return "".join(f'<p class="warning" role="alert">{escape(text)}</p>' for text in texts)


def fitness(columns: Columns) -> str:
    """Render the section on the data's fitness. Runs on the same data share one table."""
    labels: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    for label, runs in columns.groups.items():
        lines = (SymbolFitness(**line) for line in runs[0].get("fitness", ()))
        worst = sorted(lines, key=lambda line: line.sound)[: markup.MAX_SHOWN]
        labels.setdefault(tuple(tuple(line.cells()) for line in worst), []).append(label)
    heads = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
    tables = (
        (f"<p>{escape(', '.join(whose))}</p>" if len(labels) > 1 else "")
        + markup.table(heads, (markup.row(name, map(escape, cells)) for name, *cells in lines))
        for lines, whose in labels.items()
        if lines
    )
    about = (
        "How the CBBO spent the regular session, with the least sound symbols first. "
        "Nothing can match unless it is sound."
    )
    return markup.section("Fitness of the data", about, *tables, is_wide=True)


def parameters(columns: Columns) -> str:
    """Render the parameters: a table of those that differ by column, and a list of the rest."""
    stated = [_stated(runs) for runs in columns.groups.values()]
    if not (names := list(dict.fromkeys(name for column in stated for name in column))):
        return ""
    values = {name: [column.get(name, markup.DASH) for column in stated] for name in names}
    differing = [(name, list(map(escape, row))) for name, row in values.items() if len({*row}) > 1]
    common: dict[str, list[str]] = {}
    for name, row in values.items():
        if len({*row}) == 1:
            owner, _, own = name.rpartition(": ")
            common.setdefault(owner or "Run", []).append(f"{own} = {row[0]}")
    listed = "".join(
        f"<dt>{escape(owner)}</dt><dd>{escape('; '.join(pairs))}</dd>"
        for owner, pairs in common.items()
    )
    table = columns.table_of(differing) if differing else ""
    return markup.section(
        "Parameters", "What made each run.", table, f"<dl>{listed}</dl>", is_wide=True
    )


def _stated(runs: Sequence[Figures]) -> dict[str, str]:
    values: dict[str, dict[str, None]] = {}
    for run in runs:
        for name, value in _flat(run.get("parameters") or {}):
            shown = str(value).lower() if isinstance(value, bool) else str(value)
            values.setdefault(name, {})["default" if value is None else shown] = None
    return {name: _listed(list(seen)) for name, seen in values.items()}


def _listed(values: list[str]) -> str:
    is_counting = values == [str(n + 1) for n in range(len(values))]
    return f"1 to {len(values)}" if is_counting and len(values) > 2 else ", ".join(values)


def _flat(parameters: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for key, value in parameters.items():
        if key == "agents" and isinstance(value, list):
            yield from _of_agents([agent for agent in value if isinstance(agent, dict)])
        elif isinstance(value, dict):
            yield from ((f"{key.title()}: {name}", inner) for name, inner in value.items())
        else:
            yield key, value


def _of_agents(agents: list[dict[str, Any]]) -> Iterator[tuple[str, object]]:
    seen: Counter[str] = Counter()
    for agent in agents[: markup.MAX_SHOWN]:
        seen[owner := f"{agent.get('class')} {agent.get('user')}"] += 1
        owner += f" ({seen[owner]})" if seen[owner] > 1 else ""
        yield from ((f"{owner}: {n}", v) for n, v in agent.items() if n not in ("class", "user"))
