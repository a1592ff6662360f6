"""Turns a workbook's sheets into CSV. The library holds a sheet whole, so its size is bounded."""

import re
from itertools import islice
from typing import IO
from zipfile import ZipFile

from atx.errors import FileError
from atx_study.importing.formats import BATCH_ROWS, Pieces, csv_of, library_for, pieces_of

MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 10_000_000

_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]{0,99}(?<!/)><(?!/)')
_LONGEST_TAG = 128


def check_fits(workbook: ZipFile, name: str) -> None:
    """Raises FileError if reading the workbook would take too much memory."""
    if (size := sum(part.file_size for part in workbook.infolist())) > MAX_UNPACKED_BYTES:
        raise FileError(
            f"{name} unpacks to {size // 10**6:,} MB, and a workbook may have "
            f"{MAX_UNPACKED_BYTES // 10**6} MB at most; save it as CSV, which has no limit"
        )
    for part in workbook.namelist():
        if part.startswith("xl/worksheets/"):
            with workbook.open(part) as sheet:
                _check_extent(sheet, name)


def _check_extent(sheet: IO[bytes], name: str) -> None:
    """Raise FileError if a sheet spans too many cells.

    Empty cells take room too, so one stray cell far from the table could fill the memory.
    """
    columns, rows, tail = 0, 0, b""
    for piece in pieces_of(sheet):
        if cells := _FILLED_CELL.findall(tail + piece):
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            rows = max(rows, int(cells[-1][1]))
        if columns * rows > MAX_CELLS:
            raise FileError(
                f"{name} has a sheet that reaches row {rows:,} and column {columns:,}, and one may "
                f"span {MAX_CELLS:,} cells at most; clear any stray cell, or save it as CSV"
            )
        tail = piece[-_LONGEST_TAG:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters)))


def sheet_names(file: IO[bytes], name: str) -> list[str]:
    with library_for("python_calamine", name, "a workbook") as calamine:
        return list(calamine.CalamineWorkbook.from_filelike(file).sheet_names)


def from_sheet(file: IO[bytes], name: str, sheet: str) -> Pieces:
    with library_for("python_calamine", name, "a workbook") as calamine:
        cells = calamine.CalamineWorkbook.from_filelike(file).get_sheet_by_name(sheet)
        rows = cells.iter_rows() if cells.height else iter(())
        while batch := list(islice(rows, BATCH_ROWS)):
            yield csv_of([[_cell_text(cell) for cell in row] for row in batch])


def _cell_text(cell: object) -> str:
    # A workbook keeps every number as a float, but 20240314.0 is no date.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
