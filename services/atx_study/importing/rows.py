"""Reads a row's cells by their fields' names, each as its type."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from operator import itemgetter
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from atx.errors import quoted
from atx.inbound import remembering
from atx.prices import parse_amount, parse_tick_price, to_decimal
from atx.terms import parse_symbol
from atx.times import TORONTO
from atx.written_numbers import NumberReader
from atx_study.importing.layouts import plain
from atx_study.importing.moments import TimeReader
from atx_study.importing.options import ImportOptions
from atx_study.importing.table import CsvTable

MAX_REMEMBERED = 20_000
NUMERIC = ("bid", "offer", "price", "limit", "min_spread", "bid_size", "offer_size", "size")
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", ".")
"""The texts that mean no value. They apply only to numbers, since NA is also a symbol."""

Value = TypeVar("Value")

_NAME = re.compile(r"[A-Za-z0-9_-]{1,32}")


class BadRow(Exception):
    """A row cannot be read. The message says why."""


class Row:
    """The current row of a file. One object serves all its rows, and caches the values read."""

    def __init__(self, table: CsvTable, options: ImportOptions, zone: ZoneInfo = TORONTO) -> None:
        self._table = table
        self._width = len(table.headings)
        self._constants = list(table.constants.values())
        self._places = table.columns | {f: self._width + n for n, f in enumerate(table.constants)}
        self._needed = 1 + max(table.columns.get(field, 0) for field in table.layout.required)
        self._cells: list[str] = []
        self._sequence = 0
        self.moments = TimeReader(options, zone, table.values)
        numbers = NumberReader(options.decimal, table.separator, lambda: table.values(*NUMERIC))
        self.numbers = numbers

        def priced(parse: Callable[[Any], int]) -> Callable[[str], Decimal]:
            return remembering(lambda text: to_decimal(parse(numbers.decimal(text))))

        self.amount = priced(parse_amount)
        self.tick_price = priced(lambda value: parse_tick_price(value) if value else 0)
        self.whole = remembering(numbers.whole)
        self._symbol = remembering(parse_symbol)

    def take(self, cells: list[str]) -> None:
        if len(cells) != self._width:
            if len(cells) < self._needed or any(cells[self._width :]):
                raise BadRow(f"the header has {self._width} cells, and this row {len(cells)}")
            cells = (cells + [""] * self._width)[: self._width]
        self._cells = cells + self._constants if self._constants else cells

    def text(self, field: str) -> str:
        return self._cells[self._places[field]] if field in self._places else ""

    def code(self, field: str) -> str:
        """A cell of digits, without the .0 that pandas adds in a column that has gaps."""
        text = self.text(field)
        return text[:-2] if text.endswith((".0", ",0")) else text

    def read(self, field: str, parse: Callable[[str], Value]) -> Value:
        try:
            return parse(self._cells[self._places[field]])
        except (ValueError, KeyError) as error:
            place = self._table.columns.get(field)
            heading = field if place is None else self._table.headings[place]
            raise BadRow(f"`{heading}` {error if self.text(field) else 'is empty'}") from None

    def number(self, field: str, parse: Callable[[str], Value]) -> Value | None:
        return None if self.text(field).lower() in MISSING else self.read(field, parse)

    def remembered(self, work: Callable[[], Value], *fields: str) -> Callable[[], Value]:
        """Cache `work` by the values of these fields, which must be all that it reads."""
        key_of = itemgetter(*(self._places[field] for field in fields if field in self._places))
        known: dict[object, Value] = {}

        def recall() -> Value:
            if (key := key_of(self._cells)) not in known:
                if len(known) >= MAX_REMEMBERED:
                    known.clear()
                known[key] = work()
            return known[key]

        return recall

    def sequence(self) -> int:
        """The row's sequence number. A row without one gets the last one."""
        sequence = self.text("sequence")
        if sequence.isdecimal() and len(sequence) < 30:
            self._sequence = int(sequence)
        elif sequence.lower() not in MISSING:
            self._sequence = self.read("sequence", self.whole)
        return self._sequence

    def moment(self) -> int:
        try:
            return self.read("time", self._moment)
        except BadRow:
            if self.text("date"):  # which may be the cell at fault
                self.read("date", self.moments.day)
            raise

    def _moment(self, text: str) -> int:
        return self.moments.read(text, self.text("date"))

    def symbol(self, respell: Callable[[str], str] = str) -> str:
        """Read the symbol and any suffix. `respell` turns a vendor's spelling into ATX's."""

        def parse(text: str) -> str:
            with suppress(ValueError):
                return self._symbol(respell(text))
            return self._symbol(text)  # so that the error shows what the file has

        symbol = self.read("symbol", parse)
        if self.text("suffix").lower() in MISSING:
            return symbol
        return self.read("suffix", lambda suffix: self._symbol(f"{symbol}.{suffix}"))


def within(number: int, least: int, most: int) -> int:
    if not least <= number <= most:
        raise ValueError(f"must be from {least} to {most:,}, not {number:,}")
    return number


@remembering
def name(text: str) -> str:
    if not _NAME.fullmatch(text):
        raise ValueError(f"must be 1 to 32 letters, digits, _ or -, not {quoted(text)}")
    return text.upper()


def one_of(choices: Mapping[Value, str]) -> Callable[[str], Value]:
    """Make a parser for a set of choices. Each maps to its other spellings, split by spaces."""
    spelt = {plain(w): c for c, others in choices.items() for w in (str(c), *others.split())}

    def choose(text: str) -> Value:
        if plain(text) not in spelt:
            raise ValueError(f"must be one of {', '.join(map(str, choices))}, not {quoted(text)}")
        return spelt[plain(text)]

    return remembering(choose)
