"""Makes a command's flags, with their types and help, from the fields of the message it sends."""

import datetime
import inspect
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypeVar, get_args, get_origin

from cyclopts import Parameter, Token
from msgspec import UNSET, Struct

from atx import typed_text
from atx.errors import AtxError
from atx.messages.schema import Field, fields_of, own_fields

Command = TypeVar("Command", bound=Callable[..., Any])
Flags = TypeVar("Flags", bound=type)


def _convert(read: Callable[[str], str], kind: object, tokens: Sequence[Token]) -> str:
    try:
        return read(tokens[0].value)
    except ValueError as error:
        raise AtxError(f"{tokens[0].keyword or 'the price'} {error}") from None


AS_PRICE = Parameter(converter=partial(_convert, typed_text.price))
AS_MONEY = Parameter(converter=partial(_convert, typed_text.money))
Price = Annotated[str, AS_PRICE]
Symbol = Annotated[str, Parameter(help="The security, in any letter case.")]
Id = Annotated[
    str | None, Parameter(help="The request's id, which makes a retry safe; by default a new one.")
]
Day = Annotated[datetime.date | None, Parameter(help="The day in Toronto. The default is today.")]
OneSymbol = Annotated[str | None, Parameter(help="Only this symbol. The default is all.")]


def flags_from(
    message: type[Struct], *, beyond: type[Struct], defaults: Mapping[str, object] = {}
) -> Callable[[Command], Command]:
    """Show a command's `**flags` as one flag for each field that `message` adds to `beyond`.

    `defaults` are for fields that the message requires and the command does not. The command
    passes its flags to the client, which must have the same defaults.
    """

    def decorate(command: Command) -> Command:
        flags = [_flag(field, defaults) for field in own_fields(message, beyond).values()]
        signature = inspect.signature(command)
        *written, _ = signature.parameters.values()
        in_order = sorted([*flags, *written], key=lambda parameter: parameter.kind)
        vars(command)["__signature__"] = signature.replace(parameters=in_order)
        command.__annotations__ |= {flag.name: flag.annotation for flag in flags}
        return command

    return decorate


def fields_from(message: type[Struct], *, without: Container[str]) -> Callable[[Flags], Flags]:
    """Give a dataclass of flags each field of `message` that it does not declare itself."""

    def decorate(flags: Flags) -> Flags:
        for name, field in fields_of(message).items():
            if name not in without and name not in flags.__annotations__:
                flag = _flag(field, {})
                flags.__annotations__[name] = flag.annotation
                setattr(flags, name, flag.default)
        return flags

    return decorate


def _flag(field: Field, defaults: Mapping[str, object]) -> inspect.Parameter:
    """A price stays text and a number has no bounds, so that the venue is the one to judge them."""
    kind: Any = str if field.is_price else field.value_type
    if get_origin(kind) is Annotated:
        kind = get_args(kind)[0]
    default = inspect.Parameter.empty if field.is_required else field.default
    default = defaults.get(field.name, None if default is UNSET else default)
    if default is None:
        kind |= None
    # A rule that is left out stays as it is, so there must be a way to say no.
    may_be_negated = field.value_type is bool and default is None
    shown = Parameter(help=field.description)
    if may_be_negated:
        shown = Parameter(help=field.description, negative=f"--no-{field.name.replace('_', '-')}")
    reading = AS_MONEY if field.name == "max_value" else AS_PRICE
    annotation = Annotated[kind, shown, reading if field.is_price else Parameter()]
    return inspect.Parameter(
        field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
