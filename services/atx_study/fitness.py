"""Whether a day's data is fit to study. The import's summary and the report both show this.

Nothing matches unless the CBBO is sound (R2), so data in which it seldom is gives results that
mean nothing. Each day is measured from its first row to its last, so that an hour's data is
judged on that hour.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from atx.times import SECOND

HEADINGS = ("Symbol", "Sound", "Crossed", "Locked", "One-sided", "Absent", "Halted", "Rows outside")
MAX_NAMED = 5


class SymbolFitness(NamedTuple):
    """How one symbol's CBBO spent the regular session.

    The fields from `sound` to `halted` are shares of `seconds`, and together they make 1.
    """

    symbol: str
    seconds: float
    """How much of the regular session the data covers."""
    sound: float
    crossed: float
    locked: float
    one_sided: float
    absent: float
    halted: float
    rows: int
    rows_outside: int
    """The rows that fell outside the regular session."""

    def cells(self) -> list[str]:
        """The symbol's line of a table that has the `HEADINGS`."""
        shares = self.sound, self.crossed, self.locked, self.one_sided, self.absent, self.halted
        percents = [f"{share:.1%}" if self.seconds else "-" for share in shares]
        return [self.symbol, *percents, f"{self.rows_outside:,} of {self.rows:,}"]


class _Flaw(NamedTuple):
    tolerated: float
    finding: str
    cause: str


_FLAWS = {
    "crossed": _Flaw(
        0.05,
        "The CBBO is crossed for {:.0%} of the session",
        "Most likely some market's quote stays standing after it has gone. That happens when rows "
        "were removed, or when each row is the best of all markets but is read as one market's.",
    ),
    "locked": _Flaw(
        0.25,
        "The CBBO is locked for {:.0%} of the session",
        "Most likely the prices were rounded, or some market's quote stays standing after it has "
        "gone.",
    ),
    "missing": _Flaw(
        0.25,
        "The CBBO is one-sided or absent for {:.0%} of the session",
        "Most likely its quotes are missing for that time, or are for less than a board lot.",
    ),
    "halted": _Flaw(
        0.5,
        "Trading is halted for {:.0%} of the session",
        "If it was not really halted so long, the row that ends the halt is missing.",
    ),
    "outside": _Flaw(
        1 / 3,
        "{:.0%} of the rows fall outside the regular session",
        "Either the data covers other hours, or its times were read in the wrong zone.",
    ),
}


@dataclass(slots=True)
class _Watched:
    since: int
    """When its state was last added to `spent`, counted in covered time of the session."""
    shape: str = "absent"
    is_halted: bool = False
    spent: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    rows_outside: int = 0

    @property
    def state(self) -> str:
        return "halted" if self.is_halted else self.shape


class Fitness:
    """Is told what happens, in time order, and measures each symbol. Times are microseconds."""

    def __init__(self, is_regular: bool = False) -> None:
        self._is_regular = is_regular
        self._symbols: dict[str, _Watched] = {}
        self._covered = 0
        self._since_last_row = 0
        """The session's time that counts as covered if another row comes before the close."""
        self._at: int | None = None
        """The latest time that was reached, or None until the day's first row."""

    def session(self, at: int, state: str) -> None:
        self._reach(at)
        self._is_regular = state == "regular"
        if state == "closed":
            self._at, self._since_last_row = None, 0
            for watched in self._symbols.values():
                self._settle(watched).shape = "absent"

    def passed(self, at: int) -> None:
        """Note that the data covers the session at least as far as this time."""
        self._reach(at)
        self._covered += self._since_last_row
        self._at, self._since_last_row = at, 0

    def row(self, at: int, symbol: str) -> None:
        """Count a row of the data."""
        self.passed(at)
        watched = self._watched(symbol)
        watched.rows += 1
        watched.rows_outside += not self._is_regular

    def cbbo(
        self, at: int, symbol: str, bid: int | Decimal | None, offer: int | Decimal | None
    ) -> None:
        """The symbol's CBBO from now on. A missing side is 0 or None."""
        if bid and offer:
            shape = "sound" if bid < offer else "locked" if bid == offer else "crossed"
        else:
            shape = "one_sided" if bid or offer else "absent"
        if shape != (watched := self._watched(symbol)).shape:
            self.passed(at)
            self._settle(watched).shape = shape

    def status(self, at: int, symbol: str, state: str) -> None:
        if self._at is not None:
            self.passed(at)
        self._settle(self._watched(symbol)).is_halted = state != "trading"

    def by_symbol(self) -> list[SymbolFitness]:
        table = []
        for symbol, watched in sorted(self._symbols.items()):
            spent = self._settle(watched).spent
            if not self._covered and self._is_regular:  # the data is of a single instant
                spent = Counter({watched.state: 1})
            total = spent.total()
            sound, crossed, locked, one_sided, absent, halted = (
                spent[state] / (total or 1) for state in SymbolFitness._fields[2:8]
            )
            shares = sound, crossed, locked, one_sided, absent, halted
            table.append(
                SymbolFitness(symbol, total / SECOND, *shares, watched.rows, watched.rows_outside)
            )
        return table

    def _reach(self, at: int) -> None:
        if self._at is not None:
            self._since_last_row += (at - self._at) * self._is_regular
            self._at = at

    def _watched(self, symbol: str) -> _Watched:
        if symbol not in self._symbols:
            self._symbols[symbol] = _Watched(since=0)
        return self._symbols[symbol]

    def _settle(self, watched: _Watched) -> _Watched:
        watched.spent[watched.state] += self._covered - watched.since
        watched.since = self._covered
        return watched


def warnings(table: Iterable[SymbolFitness], causes: Mapping[str, str] | None = None) -> list[str]:
    """One warning for each flaw that some symbol has too much of.

    A caller that knows a likelier cause gives it in `causes`, under `crossed`, `locked`, `missing`,
    `halted` or `outside`.
    """
    found: dict[str, list[tuple[float, str]]] = {name: [] for name in _FLAWS}
    for line in table:
        shares = {
            "crossed": line.crossed,
            "locked": line.locked,
            "missing": line.one_sided + line.absent,
            "halted": line.halted,
            "outside": line.rows_outside / (line.rows or 1),
        }
        for name, share in shares.items():
            if share > _FLAWS[name].tolerated:
                found[name].append((share, line.symbol))
    return [
        f"{_finding(_FLAWS[name], symbols)} {(causes or {}).get(name, _FLAWS[name].cause)}"
        for name, symbols in found.items()
        if symbols
    ]


def _finding(flaw: _Flaw, symbols: list[tuple[float, str]]) -> str:
    (share, worst), *others = sorted(symbols, key=lambda found: -found[0])
    named = [f"{symbol} {share:.0%}" for share, symbol in others[: MAX_NAMED - 1]]
    if unnamed := len(others) - len(named):
        named.append(f"and {unnamed:,} more")
    also = f" ({', '.join(named)})" if named else ""
    return f"{flaw.finding.format(share)} in {worst}{also}, and nothing can match then."
