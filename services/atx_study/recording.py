"""Keeps what went into the venue and came out of it, and lays that out as tables.

The columns are read from `atx.messages`, so a new field or type of message needs no line here.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct, inspect, structs

from atx import messages, subjects
from atx.messages.schema import Field, fields_of, members
from atx.prices import parse_amount, to_decimal
from atx.scenario import Line
from atx.terms import ATX, subscriber_of
from atx.times import to_datetime
from atx.venue import MAX_VALUE
from atx_study.table import Table

Row = dict[str, Any]

_OFF_MARKET = subjects.OFF_MARKET + subjects.REGULATOR  # one of each such trade's three copies
_WHOSE = {"at": datetime, "subscriber": str, "user": str}
_KINDS: dict[type, type] = {
    inspect.BoolType: bool,
    inspect.IntType: int,
    inspect.DecimalType: Decimal,
    inspect.DateTimeType: datetime,
}
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


class Recording:
    def __init__(self) -> None:
        self._quotes: list[messages.Cbbo] = []
        self._trades: list[Any] = []
        self._reports: list[tuple[str, Any]] = []
        self._requests: list[tuple[Line, Sequence[messages.Receipt]]] = []

    def take_published(self, subject: str, message: Any) -> None:
        if subject.startswith(subjects.CBBO):
            self._quotes.append(message)
        elif subject.startswith(subjects.REPORTS):
            self._reports.append((subscriber_of(subject.removeprefix(subjects.REPORTS)), message))
        elif subject.startswith(subjects.TRADES) or subject == _OFF_MARKET:
            self._trades.append(message)

    def take_sent(self, line: Line, receipts: Sequence[messages.Receipt]) -> None:
        if line.subject.startswith(subjects.INTAKE):
            self._requests.append((line, receipts))

    def quotes(self) -> Table:
        return Table(_columns([messages.Cbbo]), map(structs.astuple, self._quotes))

    def reports(self) -> Table:
        columns = _WHOSE | {"type": str} | _columns(members(messages.Report))
        rows = (_row(report) | {"subscriber": firm} for firm, report in self._reports)
        return _table(columns, rows)

    def fills(self) -> Table:
        terms: dict[tuple[str, ...], Row] = {}
        fills: dict[tuple[str, ...], Row] = {}
        for firm, report in self._reports:
            whose = firm, report.user, report.symbol, report.id
            if isinstance(report, messages.Accepted):
                terms[whose] = {"kind": report.kind, "side": report.side, "account": report.account}
            elif isinstance(report, messages.Filled):
                row = _row(report) | {"subscriber": firm} | terms.get(whose, {})
                fills[*whose, report.trade_id] = row
            elif hasattr(report, "trade_id"):
                _amend(fills, (*whose, report.trade_id), report)
        first = _WHOSE | dict.fromkeys(("symbol", "id", "kind", "side", "account"), str)
        columns = first | {"quantity": int, "price": Decimal} | _columns([messages.Filled])
        return _table(_without(columns, "seq", "shard"), fills.values())

    def trades(self) -> Table:
        trades: dict[tuple[str, ...], Row] = {}
        for trade in self._trades:
            key = trade.symbol, trade.trade_id
            if isinstance(trade, messages.Trade):
                trades[key] = _row(trade) | {"off_market": False}
            elif trade.type == "off_market_trade":
                brokers = {"buyer": trade.broker, "seller": trade.broker, "venue": ATX}
                trades[key] = _row(trade) | brokers | {"off_market": True, "sets_last_sale": False}
            else:
                _amend(trades, key, trade)
        columns = _without(_columns([messages.Trade]), "seq") | {"off_market": bool}
        return _table(columns, trades.values())

    def requests(self) -> Table:
        terms = {"type": str} | _columns(members(messages.Request))
        # A request's own `user` is whom it is about, and not who sent it.
        names = {name: f"about_{name}" if name in _WHOSE else name for name in terms}
        columns = _WHOSE | {names[name]: kind for name, kind in terms.items()} | {"refused": str}

        def rows() -> Iterator[Row]:
            for line, receipts in self._requests:
                firm, _, user = line.subject.removeprefix(subjects.INTAKE).partition(".")
                whose = {"at": to_datetime(line.at), "subscriber": firm, "user": user}
                for fields, receipt in zip(_objects(line.body), receipts, strict=False):
                    given = {names[n]: _cell(v, terms[n]) for n, v in fields.items() if n in terms}
                    if given.get("symbol"):
                        given["symbol"] = str(given["symbol"]).upper()
                    yield whose | given | {"refused": getattr(receipt, "reason", None)}

        return _table(columns, rows())


def _amend(rows: dict[tuple[str, ...], Row], key: tuple[str, ...], amendment: Any) -> None:
    """Apply a ruling to the rows (R11): remove a busted trade, or rewrite a corrected one."""
    if amendment.type.endswith("busted"):
        rows.pop(key, None)
    elif amendment.type.endswith("corrected") and key in rows:
        rows[key] |= {"quantity": amendment.quantity, "price": amendment.price}
        if hasattr(amendment, "sets_last_sale"):
            rows[key]["sets_last_sale"] = amendment.sets_last_sale


def _columns(kinds: Iterable[type[Struct]]) -> dict[str, type]:
    columns: dict[str, type] = {}
    for kind in kinds:
        for name, field in fields_of(kind).items():
            # One name may be a time in one message, and a time or a date in another.
            if columns.setdefault(name, own := _kind_of(field)) is not own:
                columns[name] = str
    return columns


def _kind_of(field: Field) -> type:
    if field.is_price:
        return Decimal
    info = inspect.type_info(field.value_type)
    return _KINDS.get(type(info.type if isinstance(info, inspect.Metadata) else info), str)


def _without(columns: dict[str, type], *names: str) -> dict[str, type]:
    return {name: kind for name, kind in columns.items() if name not in names}


def _row(message: Any) -> Row:
    return structs.asdict(message) | {"type": message.type}


def _table(columns: dict[str, type], rows: Iterable[Row]) -> Table:
    texts = [name for name, kind in columns.items() if kind is str]

    def cells(row: Row) -> Iterator[object]:
        for name in texts:
            if not isinstance(row.get(name), str | None):
                row[name] = _cell(row[name], str)
        return map(row.get, columns)

    return Table(columns, map(cells, rows))


def _objects(body: bytes) -> list[Row]:
    with suppress(msgspec.DecodeError, RecursionError, ArithmeticError):
        sent = _decode(body)
        return [x if isinstance(x, dict) else {} for x in (sent if type(sent) is list else [sent])]
    return [{}]


def _cell(value: object, kind: type) -> object:
    """Convert a value for its column, or return None if it does not fit.

    A refused request may have anything in a field.
    """
    if kind is Decimal:
        with suppress(ValueError):
            return to_decimal(parse_amount(value, MAX_VALUE))
    elif kind is str and not isinstance(value, str | None):
        return msgspec.json.encode(value).decode().strip('"')
    elif type(value) is kind and not (isinstance(value, int) and abs(value) >= 1 << 63):
        return value
    return None
