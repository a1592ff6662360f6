"""Turns rows of requests into messages of the contract."""

import re
from collections.abc import Callable, Container
from typing import Any, get_args

from msgspec import inspect, json

from atx.errors import quoted
from atx.messages import Intent, Order, Replace
from atx.messages.schema import Field, fields_of
from atx.terms import MAX_QUANTITY, Name
from atx.times import to_datetime
from atx_study.importing import layouts
from atx_study.importing.events import REQUEST, Event
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import BadRow, Row, name, one_of, within
from atx_study.importing.table import CsvTable
from atx_study.importing.venue_file import VenueFileBuilder

_ID = re.compile("[ -~]{1,64}")
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00([.,]0+)?)?$")  # a spreadsheet adds it to a date
_TYPE = one_of({"intent": "", "order": "ordre", "replace": "", "cancel": ""})
_SIDE = one_of(
    {
        "buy": "b achat",
        "sell": "s vente",
        "short": "ss sellshort",
        "short_exempt": "sellshortexempt",
    }
)
_FLAG = one_of({True: "yes y t 1 oui vrai", False: "no n f 0 non faux"})
_INTENT_ONLY = [field for field in fields_of(Intent) if field not in fields_of(Order)]


class RowTranslator:
    """Turns one file's rows into requests. It is used in the same way as `MarketRows`."""

    def __init__(self, table: CsvTable, options: ImportOptions, seen: VenueFileBuilder) -> None:
        self.row, self._seen = Row(table, options), seen
        self.symbol, self.moment, self.sequence = (
            self.row.symbol,
            self.row.moment,
            self.row.sequence,
        )
        self._readers = {name: self._reader(field) for name, field in layouts.TERMS.items()}

    def take(self, cells: list[str]) -> bool:
        self.row.take(cells)
        return True

    def events(self, moment: int) -> list[Event]:
        row = self.row
        kind, subscriber = row.read("type", _TYPE), row.read("subscriber", name)
        user = row.read("user", name).lower() if row.text("user") else "desk"
        id = row.read("id", _id) if row.text("id") else self._seen.new_id()
        request: dict[str, Any] = {"type": kind, "id": id, "symbol": row.symbol()}
        if kind in ("cancel", "replace"):
            request["target"] = row.read("target", _id)
        if kind == "replace":
            request |= self._terms(fields_of(Replace))
        elif kind != "cancel":
            request |= self._entry(kind)
            self._seen.has_conditionals |= request.get("conditional", False)
        try:
            self._seen.request(subscriber, user, row.number("broker", self._broker))
        except ValueError as error:
            raise BadRow(error) from None
        return [(REQUEST, f"{subscriber}.{user}", request["symbol"], json.encode(request))]

    def _entry(self, kind: str) -> dict[str, Any]:
        row, terms = self.row, self._terms(fields_of(Intent) | fields_of(Order))
        entry = {"side": row.read("side", _SIDE), "quantity": row.read("quantity", self._quantity)}
        entry |= {"account": "CL"} | terms
        if kind == "intent":
            if "limit" not in terms:
                raise BadRow("an intent needs its `limit`")
            return entry | {"min_spread": "0.00", "min_volume": 0} | terms
        for field in _INTENT_ONLY:
            if entry.pop(field, None):
                raise BadRow(f"an order takes no {field}; is it an intent?")
        return entry

    def _terms(self, wanted: Container[str]) -> dict[str, Any]:
        """Return those of the `wanted` terms that the row has, after checking all of its terms."""
        row = self.row
        terms = {
            field: row.read(field, read) if field == "limit" else row.number(field, read)
            for field, read in self._readers.items()
        }
        return {
            field: value for field, value in terms.items() if field in wanted and value is not None
        }

    def _reader(self, field: Field) -> Callable[[str], object]:
        """How a cell of this field is read, which follows from the field's type."""
        if field.name == "limit":
            return self._limit
        if field.name == "expires":
            return self._expiry
        if field.is_price:
            return self.row.amount
        if field.value_type == Name:
            return name
        match inspect.type_info(field.value_type):
            case inspect.BoolType():
                return _FLAG
            case inspect.LiteralType():
                return one_of(dict.fromkeys(get_args(field.value_type), ""))
            case inspect.IntType(ge=int(least), le=int(most)):
                return lambda text: within(self.row.whole(text), least, most)
        return str  # the venue checks it

    def _limit(self, text: str) -> object:
        """Read a limit, or return None for a market order.

        A 0 or an NA is refused: a price that went missing must not make a market order.
        """
        if text.lower() in ("", "market", "mkt"):
            return None
        if not (limit := self.row.tick_price(text)):
            raise ValueError("is 0; for a market order, leave it empty or write `market`")
        return limit

    def _quantity(self, text: str) -> int:
        return within(self.row.whole(text), 1, MAX_QUANTITY)

    def _broker(self, text: str) -> int:
        return within(self.row.whole(text), 1, 999)

    def _expiry(self, text: str) -> object:
        moments = self.row.moments
        if ":" in text and not _MIDNIGHT.search(text):
            return to_datetime(moments.read(text) // 1000)
        return moments.day(text)  # which lasts until its close


def _id(text: str) -> str:
    if not _ID.fullmatch(text):
        raise ValueError(f"must be 1 to 64 printable ASCII characters, not {quoted(text)}")
    return text
