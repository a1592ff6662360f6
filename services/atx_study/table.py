"""A table of typed columns, in a form that pandas, polars and Arrow all take."""

from collections import namedtuple
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from html import escape
from importlib import import_module
from itertools import islice
from typing import Any

from atx.errors import AtxError, quoted
from atx.faults import hint

SHOWN_ROWS = 10


class Table:
    """Rows with named columns. `pandas.DataFrame(table)` and `polars.DataFrame(table)` take it.

    `len(table)` counts the rows, `table["price"]` is a column, `table[0]` is a row, and a loop gets
    each row as a named tuple. A price is a `Decimal`, and a time is a `datetime` in UTC.

    Attributes:
        columns: Each column's name and the type of its values, any of which may be None.
    """

    def __init__(self, columns: Mapping[str, type], rows: Iterable[Iterable[object]]) -> None:
        self.columns = dict(columns)
        row: Any = namedtuple("Row", self.columns)  # type: ignore[misc]
        self._rows: list[Any] = list(map(row._make, rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __getitem__(self, key: str | int | slice) -> Any:
        if not isinstance(key, str):
            return self._rows[key]
        if key not in self.columns:
            choices = hint(key, self.columns) or f"; there are {', '.join(self.columns)}"
            raise KeyError(f"there is no column {quoted(key)}{choices}")
        place = list(self.columns).index(key)
        return [row[place] for row in self._rows]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and (self.columns, self._rows) == (
            other.columns,
            other._rows,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.columns, list(map(tuple, self._rows)))

    def to_arrow(self) -> Any:
        """Return the table as a `pyarrow.Table`, whose prices are decimals with four places.

        Raises:
            AtxError: pyarrow is not installed.
        """
        arrow = _library("pyarrow")
        kinds = {
            bool: arrow.bool_(),
            int: arrow.int64(),
            float: arrow.float64(),
            str: arrow.string(),
            Decimal: arrow.decimal128(38, 4),
            datetime: arrow.timestamp("us", "UTC"),
        }
        arrays = [arrow.array(self[name], kinds[kind]) for name, kind in self.columns.items()]
        return arrow.table(arrays, list(self.columns))

    def to_pandas(self) -> Any:
        """Return the table as a `pandas.DataFrame`. Even an empty column keeps its type.

        Raises:
            AtxError: pandas or pyarrow is not installed.
        """
        return self.to_arrow().to_pandas(types_mapper=_library("pandas").ArrowDtype)

    def to_polars(self) -> Any:
        """Return the table as a `polars.DataFrame`.

        Raises:
            AtxError: polars or pyarrow is not installed.
        """
        return _library("polars").from_arrow(self.to_arrow())

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        return f"{self.text(SHOWN_ROWS)}\n({len(self):,} rows)"

    def text(self, rows: int | None = None) -> str:
        """Return the headings and the first `rows` rows, or all of them, as aligned text."""
        lines = self._cells(rows)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def _repr_html_(self) -> str:
        head, *body = ([escape(cell) for cell in line] for line in self._cells(SHOWN_ROWS))
        rows = "".join(f"<tr><td>{'</td><td>'.join(line)}</td></tr>" for line in body)
        heads = f"<tr><th>{'</th><th>'.join(head)}</th></tr>"
        return f"<table>{heads}{rows}</table><p>{len(self):,} rows</p>"

    def _cells(self, rows: int | None) -> list[list[str]]:
        return [list(self.columns), *(list(map(_shown, row)) for row in islice(self._rows, rows))]


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else ascii(str(value))[1:-1]


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        package = "'atx-venue[study]'" if name == "pyarrow" else name
        raise AtxError(f"this needs {name}: pip install {package}") from None
