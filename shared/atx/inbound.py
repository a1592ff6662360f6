"""Reads what comes in on `intake`, `market` and `control`, and says what is wrong with it."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Generic, TypeVar

import msgspec
from msgspec import Meta, Raw, Struct

from atx.errors import Refused, quoted
from atx.faults import describe_fault
from atx.prices import parse_amount, parse_tick_price
from atx.terms import parse_symbol

MAX_OBJECTS = 1_000
MAX_TEXT_CHARACTERS = 300
MAX_ECHO_CHARACTERS = 100

Message = TypeVar("Message")
Value = TypeVar("Value")


class InvalidMessage(Struct):
    """An object that does not fit the contract, with what could be read of it."""

    reason: str
    text: str
    id: str | None = None
    symbol: str | None = None


def _exact(number: str) -> Decimal:
    try:
        return Decimal(number)
    except InvalidOperation:
        return Decimal("Infinity")


_UNREADABLE = (msgspec.DecodeError, UnicodeError, RecursionError)
_split = msgspec.json.Decoder(list[Raw]).decode
_members = msgspec.json.Decoder(dict[str, Raw]).decode
_plain = msgspec.json.Decoder(float_hook=_exact).decode


class BodyReader(Generic[Message]):
    def __init__(self, schema: Any) -> None:
        self._schema = schema
        self._one = msgspec.json.Decoder(schema, float_hook=_exact).decode
        many = Annotated[list[schema], Meta(min_length=1, max_length=MAX_OBJECTS)]
        self._many = msgspec.json.Decoder(many, float_hook=_exact).decode

    def read(self, body: bytes) -> tuple[list[Message | InvalidMessage], bool]:
        """The objects, and whether they came as an array. A bad one costs the rest nothing."""
        if not is_array(body):
            return [self.read_one(body)], False
        try:
            return self._many(body), True
        except _UNREADABLE:
            pass
        try:
            parts = _split(body)
        except _UNREADABLE as error:
            return [_not_json(error)], False
        if not parts:
            return [
                InvalidMessage("malformed", "the array is empty; send one object or more")
            ], False
        if len(parts) > MAX_OBJECTS:
            text = f"an array may hold {MAX_OBJECTS:,} objects, not {len(parts):,}; none was taken"
            return [InvalidMessage("limit_exceeded", text)], False
        return [self.read_one(part) for part in parts], True

    def read_one(self, body: bytes | Raw) -> Message | InvalidMessage:
        try:
            message: Message = self._one(body)
        except _UNREADABLE as error:
            return self._explain(body, error)
        return message

    def _explain(self, body: bytes | Raw, error: Exception) -> InvalidMessage:
        try:
            fields = {name: _lenient(value) for name, value in _members(body).items()}
        except msgspec.ValidationError:
            return _not_an_object(body)
        except _UNREADABLE as unreadable:
            return _not_json(unreadable)
        text = describe_fault(fields, self._schema) or ascii(str(error))[1:-1]
        return InvalidMessage(
            "invalid_field",
            text[:MAX_TEXT_CHARACTERS],
            _echo(fields.get("id")),
            known_symbol(fields.get("symbol")),
        )


def is_array(body: bytes) -> bool:
    return body.lstrip().startswith(b"[")


def _lenient(value: Raw) -> object:
    try:
        return _plain(value)
    except msgspec.ValidationError:
        return Decimal("Infinity")  # a number too long to read
    except _UNREADABLE:
        return "\N{REPLACEMENT CHARACTER}"


def _not_json(error: Exception) -> InvalidMessage:
    cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
    return InvalidMessage(
        "malformed", f"the body must be UTF-8 JSON: {cause}"[:MAX_TEXT_CHARACTERS]
    )


def _not_an_object(body: bytes | Raw) -> InvalidMessage:
    try:
        return InvalidMessage("malformed", f"expected a JSON object, not {quoted(_plain(body))}")
    except _UNREADABLE as error:
        return _not_json(error)


def _echo(id: object) -> str | None:
    """Return the id to echo in a refusal, even a bad one, unless 1,000 would overfill an answer."""
    fits = isinstance(id, str) and len(msgspec.json.encode(id)) <= 2 * MAX_ECHO_CHARACTERS
    return id if fits and isinstance(id, str) else None


def known_symbol(text: object) -> str | None:
    try:
        return parse_symbol(text) if isinstance(text, str) else None
    except ValueError:
        return None


def field(name: str, parse: Callable[[Any], Value], value: object) -> Value:
    """Read one field, or refuse its object."""
    try:
        return parse(value)
    except ValueError as error:
        raise Refused("invalid_field", f"`{name}` {error}") from None


def remembering(parse: Callable[[Any], Value]) -> Callable[[Any], Value]:
    """Wrap a parser in a cache, since the same few prices and symbols arrive all day."""
    known: dict[str, Value] = {}

    def recall(value: Any) -> Value:
        if type(value) is not str:
            return parse(value)
        if (found := known.get(value)) is None:
            if len(known) >= 1 << 16:
                known.clear()
            found = known[value] = parse(value)
        return found

    return recall


read_symbol = remembering(parse_symbol)
read_tick_price = remembering(parse_tick_price)
read_amount = remembering(parse_amount)
