"""A measure's mean over the runs of several seeds, and the 95% interval of that mean."""

from collections.abc import Iterable, Iterator, Sequence
from math import fsum, sqrt
from typing import Any, NamedTuple

from atx.errors import AtxError, quoted
from atx.faults import hint
from atx_study.report.tallies import Figures

_STUDENTS_T = (12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060, 2.2622, 2.2281)
"""The 97.5th percentile of Student's t, from one degree of freedom up."""
_NORMAL = 1.959964

_NOT_MEASURES = ("label", "subscriber", "parameters", "warnings", "first_at", "last_at")
_BY_NAME = ("routed/", "rejected_", "trades_by_time/", "by_symbol/", "by_dealer/")
_SUMS = ("count", "shares", "with_a_fill", "shares_filled", "value", "dollars")


class Interval(NamedTuple):
    mean: float | None
    low: float | None
    high: float | None
    seeds: int
    """How many seeds had something to measure. An interval needs two."""


def interval_of(numbers: Iterable[float | None]) -> Interval:
    sample = [number for number in numbers if number is not None]
    if (n := len(sample)) < 2:
        return Interval(sample[0] if sample else None, None, None, n)
    mean = fsum(sample) / n
    margin = _students_t(n - 1) * sqrt(fsum((x - mean) ** 2 for x in sample) / (n - 1) / n)
    return Interval(mean, mean - margin, mean + margin, n)


def _students_t(freedom: int) -> float:
    """Return the 97.5th percentile of Student's t.

    Beyond the table, it uses Fisher's expansion, which is right to three decimals.
    """
    if freedom <= len(_STUDENTS_T):
        return _STUDENTS_T[freedom - 1]
    z = _NORMAL
    terms: tuple[float, ...] = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + fsum(term / freedom**power for power, term in enumerate(terms, 1))


def figure_at(run: Figures, path: str) -> Any:
    """Look up a figure by its path, which has a slash between its keys.

    A sum under a name that the run never met is 0.
    """
    value: Any = run
    for key in path.split("/"):
        value = value.get(key) if isinstance(value, dict) else None
    is_sum = path.endswith(_SUMS) and "_by_" not in path.rpartition("/")[2]
    if value is None and path.startswith(_BY_NAME):
        return 0 if is_sum or path.startswith("rejected_") else None
    return value


def numbers_at(runs: Iterable[Figures], path: str) -> list[float | None]:
    return [None if (value := figure_at(run, path)) is None else float(value) for run in runs]


def measures_of(runs: Iterable[Figures]) -> list[str]:
    """The path of each number that any of the runs has."""

    def walk(figures: dict[str, Any], prefix: str) -> Iterator[str]:
        for key, value in figures.items():
            if isinstance(value, dict):
                yield from walk(value, f"{prefix}{key}/")
            elif not isinstance(value, list):
                yield prefix + key

    measured = ({k: v for k, v in run.items() if k not in _NOT_MEASURES} for run in runs)
    return list(dict.fromkeys(path for run in measured for path in walk(run, "")))


def check_path(runs: Sequence[Figures], path: str) -> None:
    if path in (paths := measures_of(runs)):
        return
    known = ""
    for key in path.split("/"):
        inner = (p.removeprefix(known).partition("/")[0] for p in paths if p.startswith(known))
        if key not in (keys := list(dict.fromkeys(inner))):
            break
        known += f"{key}/"
    else:
        key, keys = "", [p.removeprefix(known) for p in paths if p.startswith(known)]
    choices = hint(key, keys) or f"; after `{known}` comes one of {', '.join(keys[:30])}"
    raise AtxError(f"there is no measure {quoted(path)}{choices}")


def by_label(runs: Iterable[Figures]) -> dict[str, list[Figures]]:
    """Group runs by label. Those that share one are one setting under different seeds."""
    groups: dict[str, list[Figures]] = {}
    for run in runs:
        groups.setdefault(run["label"], []).append(run)
    return groups
