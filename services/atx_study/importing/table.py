"""A table as somebody saved it: its header, and the rows below that."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import chain, islice

from atx.errors import FileError
from atx.textfile import Opener, open_binary
from atx_study.importing.headers import Header, HeaderFinder, cells_of, has_text, unused_headings
from atx_study.importing.layouts import FileLayout
from atx_study.importing.options import ImportOptions
from atx_study.importing.sources import Source

__all__ = ["CsvTable", "Header"]

START_LINES = 1000


class CsvTable:
    def __init__(
        self, source: Source, options: ImportOptions, vendors: Sequence[FileLayout] = ()
    ) -> None:
        self.source, self.name = source, source.name
        self.notes: Counter[str] = Counter()
        """What was passed over or changed, and how often."""
        self._lines = source.lines(open_binary)
        start = list(islice(self._lines, START_LINES))
        self._start = [] if source.can_reread else start
        if source.can_reread:  # so that any number of files can wait their turn
            self._lines.close()
        self._header = header = HeaderFinder(source, options, vendors).find(start)
        self.layout, self.separator = header.layout, header.separator
        self.headings, self.unused = header.headings, unused_headings(header)
        self.columns = {field: places[0] for field, places in header.places.items()}
        known = self.layout.fields | self.layout.constants
        given = self.layout.constants | options.constants | source.constants
        self.constants = {
            field: value
            for field, value in given.items()
            if field in known and field not in self.columns
        }
        self.notes["lines above the header"] = sum(map(has_text, start[: header.line - 1]))

    def rows(self, opener: Opener = open_binary) -> Iterator[tuple[int, list[str]]]:
        """Each row's line and cells. It can be read once."""
        with closing(self.source.lines(opener) if self.source.can_reread else self._lines) as lines:
            yield from self._rows(chain(self._start, lines), self.notes)

    def values(self, *fields: str) -> Iterator[str]:
        """Read these fields' cells from the whole file again, to settle an ambiguous cell.

        Of a pipe, there are only the first rows.
        """
        places = [self.columns[field] for field in fields if field in self.columns]
        yield from (self.constants[field] for field in fields if field in self.constants)
        for cells in self.reread():
            yield from (cells[place] for place in places if place < len(cells))

    def reread(self) -> Iterator[list[str]]:
        if self.source.can_reread:
            with closing(self.source.lines(open_binary)) as lines:
                yield from (cells for _, cells in self._rows(lines, Counter()))
        else:
            with suppress(FileError):  # the last row may be cut in two
                yield from (cells for _, cells in self._rows(self._start, Counter()))

    def _rows(self, lines: Iterable[str], notes: Counter[str]) -> Iterator[tuple[int, list[str]]]:
        reader = cells_of(islice(lines, self._header.line, None), self.separator)
        above = self._header.line - 1 + self.source.first_line
        line, headings = above + 1, self.headings[1:]
        try:
            for raw in reader:
                cells = list(map(str.strip, raw))
                if not any(cells):
                    notes["empty rows"] += 1
                elif cells[1:] == headings:  # the first may have a byte-order mark
                    notes["repeats of the header"] += 1
                elif cells[0].startswith("#") and not any(map(str.isdigit, "".join(cells[1:]))):
                    notes["comment lines"] += 1
                elif reader.line_num > line - above and self._swallows_rows(cells):
                    raise csv.Error("a quotation mark is not closed on this line")
                else:
                    yield line, cells
                line = above + reader.line_num + 1
        except csv.Error as error:
            raise FileError(f"{self.name}:{line}: {error}") from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a cell holds later rows, as after an unclosed quote, and not just a long note."""
        later_lines = [line for cell in cells for line in cell.splitlines()[1:]]
        return any(line.count(self.separator) >= len(self.columns) - 1 for line in later_lines)
