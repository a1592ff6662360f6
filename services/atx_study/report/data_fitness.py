"""How fit a run's data was, as far as what the venue published shows it."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import msgspec
from msgspec import Struct

from atx.messages import Cbbo
from atx_intake import calendar
from atx_study import fitness
from atx_study.fitness import Fitness, SymbolFitness

if TYPE_CHECKING:  # a report has no need to load the importer
    from atx_study.importing import Imported

IMPORT = "import"
"""The key under which a run's parameters carry an `ImportNote`."""


class ImportNote(Struct):
    """What only the importer knows."""

    rows: dict[str, tuple[int, int]] = {}
    """By symbol: its rows, and how many of them fell outside the regular session."""
    warnings: list[str] = []
    """The importer's warnings, which name likelier causes than the report could."""


def import_parameters(imported: "Imported") -> dict[str, Any]:
    rows = {line.symbol: (line.rows, line.rows_outside) for line in imported.fitness}
    return {IMPORT: msgspec.to_builtins(ImportNote(rows, imported.warnings))}


class DataFitness:
    """Measures the fitness of a run's data from the messages that the venue published.

    None says whether the run starts in the regular session, so at first it follows both cases.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._cases = {True: Fitness(is_regular=True), False: Fitness(is_regular=False)}
        self._schedule, self._first_at = parameters.get("schedule"), 0
        self._is_after_hours = False
        self._symbols: set[str] = set()
        try:
            self._note = msgspec.convert(parameters.get(IMPORT, {}), ImportNote)
        except msgspec.ValidationError:
            self._note = ImportNote()

    def session(self, at: int, state: str) -> None:
        if len(self._cases) > 1:
            del self._cases[not self._began_regular(state in ("extended", "closed"))]
        self._is_after_hours = state in ("extended", "closed")
        for case in self._cases.values():
            case.session(at, state)

    def status(self, at: int, symbol: str, state: str) -> None:
        for case in self._cases.values():
            case.status(at, symbol, state)

    def cbbo(self, at: int, cbbo: Cbbo) -> None:
        if self._is_after_hours and not (cbbo.bid or cbbo.offer):
            return  # the close clears the quotes, which says nothing of the data
        self._first_at = self._first_at or at
        self._symbols.add(cbbo.symbol)
        for case in self._cases.values():
            case.row(at, cbbo.symbol)
            case.cbbo(at, cbbo.symbol, cbbo.bid, cbbo.offer)

    def entered(self, at: int, symbol: str) -> None:
        """Note a request, so that a symbol with requests and no quotes shows as absent."""
        self._first_at = self._first_at or at
        for case in self._cases.values():
            case.passed(at)
            if symbol not in self._symbols:
                case.cbbo(at, symbol, None, None)

    def table(self) -> list[SymbolFitness]:
        """Return each symbol's fitness. Without the importer's count, each CBBO counts as a row."""
        case = self._cases.get(self._began_regular(True)) or next(iter(self._cases.values()))
        for symbol in self._note.rows.keys() - self._symbols:
            case.cbbo(0, symbol, None, None)
        counted = self._note.rows
        return [
            line._replace(rows=rows[0], rows_outside=rows[1])
            if (rows := counted.get(line.symbol))
            else line
            for line in case.by_symbol()
        ]

    def warnings(self) -> list[str]:
        known = {_flaw(warning) for warning in self._note.warnings}
        found = (text for text in fitness.warnings(self.table()) if _flaw(text) not in known)
        return [*self._note.warnings, *found]

    def _began_regular(self, guess: bool) -> bool:
        if self._schedule == "tsx" and self._first_at:
            return calendar.session_at(self._first_at) == "regular"
        return self._schedule == "always_open" if self._schedule else guess


def _flaw(warning: str) -> tuple[str, ...]:
    """Return a warning's first words, which say which flaw it is about."""
    return tuple(re.findall(r"[A-Za-z]+", warning)[:4])
