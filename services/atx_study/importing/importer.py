"""Reads every file, and then writes their rows as one scenario, with the day's sessions."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from atx.errors import AtxError, FileError, quoted
from atx.faults import hint
from atx.textfile import Opener, open_binary
from atx_study import fitness
from atx_study.importing import sessions, vendors, zones
from atx_study.importing.events import KINDS
from atx_study.importing.headers import NoHeader
from atx_study.importing.layouts import CONSOLIDATED, OLD_FIELDS, REQUESTS, plain
from atx_study.importing.market_rows import MarketRows
from atx_study.importing.messages import RowTranslator
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import BadRow
from atx_study.importing.sorting import Sorter
from atx_study.importing.sources import sources_in
from atx_study.importing.table import CsvTable
from atx_study.importing.timeline import Completer, Timeline
from atx_study.importing.vendors import lobster
from atx_study.importing.venue_file import VenueFileBuilder
from atx_study.importing.window import Window


class Importer:
    def __init__(self, options: ImportOptions, scratch: Path, say: Callable[[str], None]) -> None:
        self._options, self._say = _checked(options), say
        self._sorter, self._window = Sorter(scratch), Window(options.start, options.end)
        self._symbols = {symbol.upper() for symbol in options.symbols}
        self._found: set[str] = set()
        self._doubtful_zones: dict[ZoneInfo, Counter[int]] = {}
        self._files = self._rows_read = 0
        self._timeline = Timeline("", {})
        self.seen = VenueFileBuilder()
        self.rows = self.rows_in_session = 0
        self.fitness: list[fitness.SymbolFitness] = []
        """How fit each symbol's data is. It is filled in once all the lines are taken."""

    def read(self, paths: Sequence[Path], opener: Opener = open_binary) -> None:
        # Read every header first, so that a bad one is found before any long file is read.
        tables = self._tables(paths)
        headings = {plain(heading) for table in tables for heading in table.headings}
        for field, heading in self._options.columns.items():
            if plain(heading) not in headings:
                raise AtxError(f"--map {field}={heading}: no file has that column")
        for table in tables:
            self._read(table, opener)
        if unfound := ", ".join(sorted(self._symbols - self._found)):
            self._say(f"No row has the symbol {unfound}.")
        if not self._rows_read:
            is_filtered = self._symbols or not self._window.is_everything
            why = " of those symbols and times" if is_filtered else ""
            raise FileError(f"{', '.join(map(str, paths))}: there is no row{why} to import")

    def lines(
        self, hours: sessions.Hours | None = None, exchange: str | None = None
    ) -> Iterator[bytes]:
        """Yield the scenario's lines.

        Each day that has a row gets the sessions in `hours`, or else those of the Exchange's
        calendar. With no sessions at all, the venue is taken to be always open.
        """
        exchange = self.seen.exchange(exchange)
        is_us = self.seen.is_us or sessions.is_us_market(exchange)

        def hours_on(day: date) -> sessions.Hours:
            return sessions.hours_on(day, is_us) if hours is None else hours

        completer = Completer(exchange)
        events = completer.events(self._sorter)
        if not self._window.is_everything:
            events = self._window.kept(events)
        lots = {symbol: self.seen.board_lot(symbol) for symbol in self.seen.prices}
        self._timeline = timeline = Timeline(exchange, lots)
        yield from timeline.lines(events, hours_on)
        self.fitness = timeline.fitness.by_symbol()
        self.rows_in_session = sum(line.rows - line.rows_outside for line in self.fitness)
        if completer.repeated_sales:
            self._say(f"Sales that are in two files, kept once: {completer.repeated_sales:,}")
        if hours is None:
            early = "".join(f" {day} is a half day." for day in timeline.half_days)
            self._say(f"The sessions follow {'NYSE' if is_us else 'TSX'}'s calendar.{early}")
        if exchange == CONSOLIDATED and len(self.seen.quotes) > 1:
            self._say(f"{CONSOLIDATED} stands for all the markets, so every sale is put there.")

    def warnings(self) -> list[str]:
        """Why a study of this data may mean nothing. Ask once all the lines are taken."""
        if not self.rows:
            return ["Every row was left out, so the scenario is empty."]
        causes = {"outside": zones.outside_cause(self._doubtful_zones)}
        bids, quotes = self._timeline.bids, self.seen.quotes
        if not quotes.total():
            causes["missing"] = "No file has any quotes."
        elif bids[False] > bids.total() / 5:
            causes["missing"] = (
                f"{bids[False] / bids.total():.0%} of the bids are for less than a board lot, and "
                "so do not count. Data with deeper levels has the quotes that do."
            )
            if not (self.seen.is_us or self._options.lot_multiplier):
                causes["missing"] += " If these sizes count lots, give --lot-multiplier."
        found = fitness.warnings(self.fitness, causes)
        if self._timeline.counts_twice:
            found.append(
                "The files have both the best of all markets and single markets' quotes, so the "
                "CBBO counts some shares twice. Import only one of the two."
            )
        return found

    def _tables(self, paths: Sequence[Path]) -> list[CsvTable]:
        sources = lobster.joined([source for path in paths for source in sources_in(path)])
        tables, headless = [], []
        for source in sources:
            try:
                tables.append(CsvTable(source, self._options, vendors.LAYOUTS))
            except NoHeader as error:
                headless.append((source, error))
        with_data = {table.source.container for table in tables} - {None}
        for source, complaint in headless:
            if source.container not in with_data:
                raise complaint
            self._say(f"{source.name}: left out, since it has no header")
        return tables

    def _read(self, table: CsvTable, opener: Opener) -> None:
        reader: MarketRows | RowTranslator
        if table.layout is REQUESTS:
            reader = RowTranslator(table, self._options, self.seen)
        else:
            reader = vendors.READERS[table.layout.vendor](table, self._options)
        window, notes, latest = self._window, table.notes, 0
        taken: Counter[int] = Counter()
        half_hours: Counter[int] = Counter()
        self._files += 1
        for line, cells in table.rows(opener):
            try:
                if not reader.take(cells):
                    continue
                if self._symbols and not self._is_wanted(reader):
                    notes["rows of other symbols, left out"] += 1
                    continue
                moment, sequence = reader.moment(), reader.sequence()
                at = moment // 1000
                if not (is_inside := window.is_everything or window.has(at)):
                    notes["rows at other times, left out"] += 1
                    if table.layout is REQUESTS:
                        continue
                events = reader.events(moment)
            except BadRow as fault:
                self._refuse(table, f"{table.name}:{line}: {fault}")
                continue
            if moment < latest and events:
                notes["rows earlier than the one before, put in order"] += 1
            latest = moment
            half_hours[at // zones.HALF_HOUR] += 1
            self._rows_read += is_inside
            for event in events:
                if is_inside or window.needs(at, event[0]):
                    taken[event[0]] += is_inside
                    self.seen.note(at, event)
                    self._sorter.add((moment, event[0], sequence, self._files, line, event))
            if excess := self.seen.excess():
                raise FileError(f"{table.name}:{line}: a venue may have {excess} at most")
        self.rows += taken.total()
        self._summarize(table, reader, +taken)
        times = reader.row.moments
        if times.has_assumed_zone and table.layout.vendor not in vendors.OWN_CLOCKS:
            self._doubtful_zones.setdefault(times.zone, Counter()).update(half_hours)

    def _is_wanted(self, reader: MarketRows | RowTranslator) -> bool:
        """Whether the row's symbol was asked for, either as ATX writes it or as the file does."""
        written = reader.row.text("symbol").upper()
        try:
            symbol = reader.symbol()
        except BadRow:
            if written and written not in self._symbols:
                return False
            raise
        if symbol not in self._symbols:
            if written not in self._symbols or reader.row.text("suffix"):
                return False
            symbol = written
        self._found.add(symbol)
        return True

    def _summarize(
        self, table: CsvTable, reader: MarketRows | RowTranslator, taken: Counter[int]
    ) -> None:
        counts = ", ".join(
            f"{taken[kind]:,} {KINDS[kind]}{'s' * (taken[kind] != 1)}" for kind in sorted(taken)
        )
        vendor = vendors.READERS[table.layout.vendor].vendor
        self._say(
            f"{table.name}: {counts or 'nothing'}, read as {vendor.title} {table.layout.name}"
        )
        times = reader.row.moments
        assumed = list(times.assumed)
        if times.has_assumed_zone:
            assumed.append(f"Times that state no offset are in {times.zone.key}.")
        if isinstance(reader, MarketRows):
            self.seen.is_us |= reader.is_us
            assumed += reader.assumptions()
        assumed += [
            f"Every row's {field} is {value}."
            for field, value in table.constants.items()
            if value != table.layout.constants.get(field)
        ]
        for text in assumed:
            self._say(f"  assumed: {text}")
        for note, count in (+table.notes).items():
            self._say(f"  {note}: {count:,}")
        if table.unused:
            self._say(
                f"  columns not used: {', '.join(ascii(name)[1:-1] for name in table.unused)}"
            )

    def _refuse(self, table: CsvTable, complaint: str) -> None:
        if not self._options.skip_bad_rows:
            raise FileError(complaint) from None
        self._say(complaint)
        table.notes["bad rows, left out"] += 1


def _checked(options: ImportOptions) -> ImportOptions:
    """Check the options, and return them with any old names of fields brought up to date."""
    if options.lot_multiplier is not None and not 1 <= options.lot_multiplier <= 1_000_000:
        raise AtxError("--lot-multiplier must be from 1 to 1,000,000")
    if isinstance(options.symbols, str) or isinstance(options.layouts, str):
        raise AtxError('`symbols` and `layouts` must each be a list, such as ["RY"]')
    for layout in options.layouts:
        if layout not in vendors.CHOICES:
            known = hint(layout, vendors.CHOICES) or f"; they are {', '.join(vendors.CHOICES)}"
            raise AtxError(f"--layout {quoted(layout)} is not a layout{known}")
    columns, constants = (
        {OLD_FIELDS.get(field, field): value for field, value in given.items()}
        for given in (options.columns, options.constants)
    )
    return replace(options, columns=columns, constants=constants)
