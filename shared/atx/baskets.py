"""Reads a basket from a file as a spreadsheet saves it: a row for each intent or order."""

import csv
import re
from collections.abc import Container, Iterator, Mapping
from difflib import get_close_matches
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

import msgspec

from atx import typed_text
from atx.errors import FileError, quoted
from atx.faults import describe_fault
from atx.inbound import MAX_OBJECTS
from atx.messages import Intent, Order
from atx.messages.schema import Field, fields_of
from atx.prices import parse_amount, parse_tick_price
from atx.terms import Side
from atx.textfile import read_lines
from atx.typed_text import plain

KINDS: dict[str, type[Intent | Order]] = {"intent": Intent, "order": Order}
REQUIRED = ("symbol", "side", "quantity", "limit")
OTHER_HEADINGS = {
    "type": "kind",
    "symbol": "ticker security stock",
    "side": "action buysell bs",
    "quantity": "qty shares size",
    "limit": "price limitprice px",
    "account": "accounttype",
    "duration": "tif timeinforce",
    "expires": "expiry",
    "min_spread": "minimumspread",
    "min_volume": "minimumvolume",
    "min_fill": "minimumfill",
}
COLUMNS = {
    heading: name
    for name in ("type", *fields_of(Intent))
    for heading in (plain(name), *OTHER_HEADINGS.get(name, "").split())
}
SIDES = {"b": "buy", "s": "sell", "ss": "short", "sellshort": "short", "shortsell": "short"}
SIDES |= {plain(side): side for side in get_args(Side)}
YES, NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
NEARLY = 0.85
MARKET = ("market", "mkt", "m")


class BasketRow(NamedTuple):
    line: int
    request: dict[str, Any]
    """The request to send or, with a fault, the cells as they were written."""
    fault: str = ""


class Basket(NamedTuple):
    rows: list[BasketRow]
    unread: list[str]
    """The headings of the columns that are no term of an intent or an order."""


def read_basket(
    path: Path, defaults: Mapping[str, str | None], basket_id: str, listed: Container[str]
) -> Basket:
    """Read a basket, noting each row's fault. Raises FileError for a fault of the whole file."""
    lines = list(islice(_lines(path), MAX_OBJECTS + 2))
    has_headings = lines and sum(plain(cell) in COLUMNS for cell in lines[0][1]) > 1
    headings = lines.pop(0)[1] if has_headings else []
    if not 0 < len(lines) <= MAX_OBJECTS:
        raise FileError(f"{path}: a basket has 1 to {MAX_OBJECTS:,} rows")
    columns = _named(path, headings) if headings else _guessed(path, [row for _, row in lines])
    if "type" not in columns and not defaults["type"]:
        raise FileError(f"{path} has no column `kind`, so give --kind intent or --kind order")
    titles = headings or columns
    rows, ids = [], set()
    for line, cells in lines:
        given = {n: text for n, text in zip(columns, cells, strict=False) if n and text}
        given = {n: text for n, text in defaults.items() if text} | given
        given.setdefault("id", f"{basket_id}-{line}")
        try:
            # An unquoted 1,000 would shift each later cell into the wrong column.
            if any(text and not title for text, title in zip_longest(cells, titles)):
                raise ValueError("it has more cells than there are columns")
            request = _request(given)
            if request["symbol"] not in listed:
                raise ValueError(f"{quoted(request['symbol'])} is not listed")
            if (key := (request["id"], request["symbol"])) in ids:
                raise ValueError("an earlier row has its id")
            ids.add(key)
            rows.append(BasketRow(line, request))
        except ValueError as error:
            rows.append(BasketRow(line, given, str(error)))
    unread = [title for title, name in zip(titles, columns, strict=True) if title and not name]
    return Basket(rows, unread)


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    text, start = read_lines(Path("/dev/stdin") if str(path) == "-" else path), []
    for line in text:
        start.append(line)
        if line.strip():
            break
    mark = next((mark for mark in "\t;," if mark in "".join(start)), " ")
    reader = csv.reader(chain(start, text), delimiter=mark, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise FileError(f"{path}:{reader.line_num}: {error}") from None


def _named(path: Path, headings: list[str]) -> list[str]:
    """Name each column's term from its heading.

    A heading that is nearly a term's is refused, since a condition must not go unread.
    """
    columns = [COLUMNS.get(plain(heading), "") for heading in headings]
    if missing := [name for name in REQUIRED if name not in columns]:
        raise FileError(f"{path}: the line of headings has no `{missing[0]}`")
    for heading, name in zip(headings, columns, strict=True):
        if not name and (near := get_close_matches(plain(heading), COLUMNS, 1, NEARLY)):
            raise FileError(f"{path}: by {quoted(heading)}, did you mean `{COLUMNS[near[0]]}`?")
        if name and columns.count(name) > 1:
            raise FileError(f"{path}: two columns give the `{name}`")
    return columns


def _guessed(path: Path, rows: list[list[str]]) -> list[str]:
    """Guess the columns of a file without headings, from the first row that has enough.

    Beside the side, the numbers are the quantity and limit, and the words the symbol and account.
    """
    for cells in rows:
        sides = [n for n, text in enumerate(cells) if plain(text) in SIDES]
        side_at = max(sides, key=lambda n: len(cells[n]), default=None)  # B may be a symbol
        figures, words, columns = iter(("quantity", "limit")), iter(("symbol", "account")), []
        for n, text in enumerate(cells):
            is_figure = re.fullmatch(r"[$\d.,\s]+|market|mkt", text, re.IGNORECASE)
            names = figures if is_figure else words
            columns.append("side" if n == side_at else next(names, "") if text else "")
        if set(REQUIRED) <= set(columns):
            return columns
    raise FileError(f"{path}: each row needs a symbol, a side, a quantity and a limit")


def _request(given: Mapping[str, str]) -> dict[str, Any]:
    if (tag := plain(given.get("type", ""))) not in KINDS:
        raise ValueError("`kind` must be intent or order")
    if missing := [name for name in REQUIRED if name not in given]:
        market = "; write `market` for none" if missing == ["limit"] and tag == "order" else ""
        raise ValueError(f"`{missing[0]}` is missing{market}")
    kind = KINDS[tag]
    request: dict[str, Any] = {"min_spread": "0", "min_volume": 0} if kind is Intent else {}
    for name, text in given.items():
        if name == "type" or (name == "limit" and kind is Order and plain(text) in MARKET):
            continue
        try:
            if name in fields_of(kind):
                request[name] = _value(fields_of(kind)[name], text)
            elif plain(text).strip("0") and plain(text) not in NO:
                raise ValueError("is only for an intent")
        except ValueError as error:
            raise ValueError(f"`{name}` {error}") from None
    try:
        msgspec.convert(request, kind)
    except msgspec.ValidationError as error:
        raise ValueError(describe_fault(request, kind) or error) from None
    return {"type": tag} | request


def _value(field: Field, text: str) -> object:
    if field.is_price:
        (parse_tick_price if field.name == "limit" else parse_amount)(
            price := typed_text.price(text)
        )
        return price
    kind = field.value_type
    kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
    if kind is int:
        return int(typed_text.whole(text))
    if kind is bool:
        if plain(text) not in YES + NO:
            raise ValueError(f"must be yes or no, not {quoted(text)}")
        return plain(text) in YES
    if get_origin(kind) is Literal:
        choices = {plain(choice): choice for choice in get_args(kind)}
        return (SIDES if field.name == "side" else choices).get(plain(text), text)
    return text.upper() if field.name == "symbol" else text
