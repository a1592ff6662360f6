"""What a file of symbols would change in a venue, row by row."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Literal

from msgspec import Struct

from atx import prices
from atx.messages.answers import SymbolInfo
from atx.symbol_file import RequestedListing, SymbolFile
from atx.terms import MAX_SYMBOLS
from atx.written_numbers import DecimalMark

RowOutcome = Literal["new", "changed", "unchanged", "bad"]


class ListingRow(Struct, omit_defaults=True):
    """One row of the file."""

    line: int
    symbol: str
    outcome: RowOutcome
    text: str
    """What changes, or what is wrong."""
    previous_close: Decimal | None = None
    """The new previous close, if it changes."""
    board_lot: int | None = None
    """The board lot that the listing is to state, if any."""

    def as_message(self) -> dict[str, object]:
        terms = {"previous_close": self.previous_close, "board_lot": self.board_lot}
        return {"type": "list", "symbol": self.symbol, **terms}


class ListingPlan(Struct):
    """What loading a file of symbols does."""

    rows: list[ListingRow]
    columns: dict[str, str]
    """The heading from which each field is read."""
    unused_columns: list[str]
    is_applied: bool = False

    @property
    def bad_rows(self) -> list[ListingRow]:
        return [row for row in self.rows if row.outcome == "bad"]


def plan_listings(
    file: Path | str | bytes, listed: Iterable[SymbolInfo], decimal: DecimalMark | None = None
) -> ListingPlan:
    """Work out what each row would change. Raises FileError for a fault of the whole file."""
    table, known = SymbolFile(file, decimal), {info.symbol: info for info in listed}
    rows, room = list[ListingRow](), MAX_SYMBOLS - len(known)
    firsts: dict[str, tuple[ListingRow, RequestedListing]] = {}
    for line, cells in table.rows:
        try:
            wanted = table.read(cells)
        except ValueError as error:
            rows.append(ListingRow(line, table.symbol_in(cells), "bad", str(error)))
            continue
        row = _compare(line, wanted, known.get(wanted.symbol))
        first, first_wanted = firsts.setdefault(wanted.symbol, (row, wanted))
        if wanted != first_wanted:  # neither is surely the right one
            for one, other in ((first, row), (row, first)):
                one.outcome, one.text = "bad", f"line {other.line} gives it other values"
        elif first is not row:
            row = ListingRow(line, row.symbol, "unchanged", f"it repeats line {first.line}")
        elif row.outcome == "new" and (room := room - 1) < 0:
            row.outcome, row.text = "bad", f"a venue may list {MAX_SYMBOLS:,} symbols at most"
        rows.append(row)
    return ListingPlan(rows, table.headings, table.unused)


def _compare(line: int, wanted: RequestedListing, listed: SymbolInfo | None) -> ListingRow:
    """Work out what one row changes in its symbol's listing.

    An unchanged close is not sent, since a listing's close also becomes the last sale.
    """
    old_close = prices.parse_price(listed.previous_close) if listed and listed.previous_close else 0
    close = wanted.previous_close if wanted.previous_close != old_close else 0
    stated_lot = wanted.board_lot or (listed.stated_board_lot if listed else None)
    lot = stated_lot or prices.board_lot(close or old_close)
    new_close = prices.to_decimal(close) if close else None
    if listed is None:
        text = f"previous close {new_close or 'unknown'}, board lot {lot:,}"
        return ListingRow(line, wanted.symbol, "new", text, new_close, stated_lot)
    changes = [f"previous close {listed.previous_close or 'unknown'} to {new_close}"] * bool(close)
    changes += [f"board lot {listed.board_lot:,} to {lot:,}"] * (lot != listed.board_lot)
    outcome: RowOutcome = "changed" if changes else "unchanged"
    return ListingRow(line, wanted.symbol, outcome, ", ".join(changes), new_close, stated_lot)
