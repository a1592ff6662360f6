"""CSV that is safe to open in a spreadsheet: nobody's text becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

import msgspec

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def cell(value: object) -> str:
    if value is None:
        return ""
    plain = msgspec.to_builtins(value)
    return plain if isinstance(plain, str) else msgspec.json.encode(plain).decode()


def csv_lines(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """The header, then a line for each row."""
    yield csv_line(columns)
    for row in rows:
        yield csv_line([row.get(column) for column in columns])


def csv_line(values: Iterable[object]) -> str:
    line = io.StringIO()
    # Every cell is quoted, so that one with a semicolon stays whole where that is the separator.
    csv.writer(line, quoting=csv.QUOTE_ALL).writerow(map(_inert, values))
    return line.getvalue()


def _inert(value: object) -> str:
    text = cell(value)
    is_formula = isinstance(value, str) and text.lstrip(" ").startswith(_FORMULA_STARTS)
    return "'" + text if is_formula else text
