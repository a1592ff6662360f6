"""Reads a list of symbols as people save it: a CSV file with headings, or one symbol a line."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from atx.errors import FileError, quoted
from atx.prices import parse_price
from atx.terms import MAX_QUANTITY, MAX_SYMBOLS, parse_symbol
from atx.textfile import open_binary, read_lines
from atx.written_numbers import DecimalMark, NumberReader

MAX_CHARACTERS = 8 << 20
MAX_ROWS = 2 * MAX_SYMBOLS
MAX_TITLE_LINES = 50
SEPARATORS = ",;\t|"

HEADINGS = {
    "symbol": ["symbol symbols symbole", "ticker tickers tickersymbol stocksymbol rootticker sym"],
    "previous_close": [
        "previousclose prevclose priorclose previousclosingprice clotureprecedente",
        "close closeprice closingprice lastclose cloture coursdecloture",
        "last lastprice lastsale price prix cours",
    ],
    "board_lot": ["boardlot boardlotsize lotregulier", "lot lotsize roundlot roundlotsize"],
}
"""Each field's headings in plain letters, from the surest to the least sure."""

_NO_VALUE = (
    "",
    "-",
    "--",
    "\N{EN DASH}",
    "\N{EM DASH}",
    "n/a",
    "#n/a",
    "na",
    "null",
    "none",
    "nan",
)
_TOTALS = ("total", "totals", "subtotal", "grandtotal")
_WORKBOOKS = ("PK\x03\x04", "\xd0\xcf\x11\xe0")
_KEPT_AS_TEXT = re.compile(r"""\A(?:="(.*)"|'(.*))\Z""")  # how a spreadsheet guards a cell
_COMMENT = re.compile(r"#( |#|$)|sep=")
_UNSEEN = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class RequestedListing(NamedTuple):
    """What one row asks for. 0 stands for an empty cell."""

    symbol: str
    previous_close: int
    board_lot: int


class SymbolFile:
    def __init__(self, file: Path | str | bytes, decimal: DecimalMark | None = None) -> None:
        """Read the file and find its columns. Raises FileError for a fault of the whole file."""
        self._name = "the file" if isinstance(file, bytes) else str(file)
        lines = self._read_lines(file)
        above, separator, self._header = self._find_header(lines)
        self._places = self._find_columns(above) if self._header else {"symbol": 0}
        named = self._places.items() if self._header else ()
        self.headings = {field: self._header[place] for field, place in named}
        self.unused = [h for h in self._header if h and h not in self.headings.values()]
        self.rows = list(self._split(lines, above, separator))
        """Each row's line and cells."""
        self._check_rows()
        self._numbers = NumberReader(decimal, separator, self._number_cells)

    def symbol_in(self, cells: list[str]) -> str:
        return self._cell(cells, "symbol")[:40]

    def read(self, cells: list[str]) -> RequestedListing:
        """Read the listing that a row asks for.

        Raises ValueError with what is wrong with the row.
        """
        # An unquoted 1,000 would shift each later cell into the wrong column.
        if any(cells[self._width :]):
            raise ValueError("it has more cells than there are headings")
        try:
            symbol = _symbol(self._cell(cells, "symbol"))
        except ValueError as error:
            raise ValueError(f"`symbol` {error}") from None
        close = self._number(cells, "previous_close", self._price)
        return RequestedListing(symbol, close, self._number(cells, "board_lot", self._lot))

    @property
    def _width(self) -> int:
        """The number of columns. An empty heading at the end is only a stray separator."""
        return max((n for n, heading in enumerate(self._header, 1) if heading), default=1)

    def _read_lines(self, file: Path | str | bytes) -> list[str]:
        def opener(path: Path) -> io.BufferedReader:
            if isinstance(file, bytes):
                return io.BufferedReader(io.BytesIO(file))
            return open_binary(path)

        lines, size = list[str](), 0
        with closing(read_lines(Path(self._name), opener)) as read:
            for line in read:
                if not lines and line.startswith(_WORKBOOKS):
                    raise FileError(f"{self._name} is a workbook or a zip file; save it as CSV")
                if (size := size + len(line)) > MAX_CHARACTERS:
                    raise FileError(f"{self._name} is longer than {MAX_CHARACTERS >> 20} MiB")
                lines.append(line.translate(_UNSEEN))
        return lines

    def _find_header(self, lines: list[str]) -> tuple[int, str, list[str]]:
        """Find the header's line, separator and headings.

        A title may have a field's name in it too, so the line that names the most fields wins.
        """
        found = []
        for number, line in enumerate(lines[:MAX_TITLE_LINES], 1):
            for separator in SEPARATORS:
                with suppress(csv.Error):
                    cells = _tidy(
                        next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
                    )
                    # SYM and TICKER could be symbols, but not above a header or in its place.
                    if _places_of("symbol", cells) and not line.startswith("#"):
                        fields = sum(bool(_places_of(field, cells)) for field in HEADINGS)
                        found.append(((fields, len(cells), -number), number, separator, cells))
        if not found:
            return 0, max(SEPARATORS, key="".join(lines[:MAX_TITLE_LINES]).count), []
        _, number, separator, cells = max(found, key=lambda candidate: candidate[0])
        is_in_a_list = number > 1 and len(cells) == 1 and _plain(cells[0]) == "sym"
        return (0, separator, []) if is_in_a_list else (number, separator, cells)

    def _find_columns(self, line: int) -> dict[str, int]:
        columns: dict[str, int] = {}
        for field in HEADINGS:
            if len(places := _places_of(field, self._header)) > 1:
                both = " and ".join(quoted(self._header[place]) for place in places[:2])
                raise FileError(f"{self._name}:{line}: {both} could each be `{field}`; rename one")
            columns |= {field: places[0]} if places else {}
        return columns

    def _split(
        self, lines: list[str], above: int, separator: str
    ) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(lines[above:], delimiter=separator, skipinitialspace=True)
        line = above + 1
        try:
            for raw in reader:
                later_lines = [text for cell in raw for text in cell.splitlines()[1:]]
                if any(text.count(separator) >= self._width - 1 for text in later_lines):
                    raise csv.Error("a quotation mark is not closed on this line")
                cells = _tidy(raw)
                is_comment = any(cells) and _COMMENT.match(cells[0])
                if any(cells) and cells != self._header and not is_comment:
                    yield line, cells
                line = above + reader.line_num + 1
        except csv.Error as error:
            raise FileError(f"{self._name}:{line}: {error}") from None

    def _check_rows(self) -> None:
        if not 0 < len(self.rows) <= MAX_ROWS:
            raise FileError(
                f"{self._name} must have 1 to {MAX_ROWS:,} rows, not {len(self.rows):,}"
            )
        line, first = self.rows[0]
        # Without a header, a heading that is not known would be listed as a symbol.
        others = [cells[0] for _, cells in self.rows[1:]]
        is_heading = (
            first[0].istitle()
            and not first[0].isupper()
            and first[0].isalpha()
            and "".join(others).isupper()
        )
        has_columns = sum(any(cells[1:]) for _, cells in self.rows) * 2 > len(self.rows)
        if not self._header and (is_heading or has_columns):
            raise FileError(
                f"{self._name}:{line}: no column is headed `symbol`; this line starts with "
                f"{quoted(first[0])}. Head the columns `symbol`, `previous_close` and `board_lot`"
            )

    def _cell(self, cells: list[str], field: str) -> str:
        place = self._places.get(field, len(cells))
        return cells[place] if place < len(cells) else ""

    def _number_cells(self) -> Iterator[str]:
        return (self._cell(cells, f) for _, cells in self.rows for f in HEADINGS if f != "symbol")

    def _number(self, cells: list[str], field: str, read: Callable[[str], int]) -> int:
        text = self._cell(cells, field)
        try:
            return 0 if text.lower() in _NO_VALUE else read(text)
        except ValueError as error:
            raise ValueError(f"`{field}` {error}") from None

    def _price(self, text: str) -> int:
        return parse_price(self._numbers.decimal(text))

    def _lot(self, text: str) -> int:
        if not 1 <= (lot := self._numbers.whole(text)) <= MAX_QUANTITY:
            raise ValueError(f"must be from 1 to {MAX_QUANTITY:,}, not {quoted(text)}")
        return lot


def _symbol(text: str) -> str:
    if not text:
        raise ValueError("is empty")
    if _plain(text) in _TOTALS:
        raise ValueError(f"is {quoted(text)}, which looks like a row of totals; remove it")
    if (symbol := parse_symbol(text)).endswith(".TO"):
        raise ValueError(f"is {quoted(text)}, with a vendor's suffix; write it without .TO")
    return symbol


def _tidy(cells: list[str]) -> list[str]:
    return [_KEPT_AS_TEXT.sub(r"\1\2", cell.strip()).strip() for cell in cells]


def _plain(heading: str) -> str:
    """Reduce a heading to its plain letters, without accents or a unit such as "(C$)"."""
    bare = re.sub(r"[(\[].*|\bCAD\b", "", heading[:100])
    return re.sub("[^a-z0-9%]", "", unicodedata.normalize("NFKD", bare).lower())


def _places_of(field: str, headings: list[str]) -> list[int]:
    names = list(map(_plain, headings))
    ranks = (
        [n for n, name in enumerate(names) if name in rank.split()] for rank in HEADINGS[field]
    )
    return next(filter(None, ranks), [])
