"""What holds for every command's arguments, once they are parsed and before they are converted."""

from collections.abc import Callable
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from cyclopts import Argument, ArgumentCollection

from atx import typed_text
from atx.errors import AtxError
from atx.messages.schema import members
from atx.typed_text import plain

RIVALS = {
    "ATX_URL": {"ATX_DATA", "ATX_ACCOUNT"},
    "ATX_DATA": {"ATX_URL", "ATX_NATS"},
    "ATX_ACCOUNT": {"ATX_URL"},
    "ATX_NATS": {"ATX_DATA"},
}
"""When the flag of the first variable is given, the others would name another venue or account."""


def settle(app: object, command: object, arguments: ArgumentCollection) -> None:
    _let_flags_beat_variables(arguments)
    for argument in arguments:
        if argument.tokens and (respell := _speller(argument.hint)):
            _respell(argument, respell)


def _let_flags_beat_variables(arguments: ArgumentCollection) -> None:
    beaten: set[str] = set()
    for argument in arguments:
        if any(token.source == "cli" for token in argument.tokens):
            beaten.update(*(RIVALS.get(name, ()) for name in argument.parameter.env_var or ()))
    for argument in arguments:
        argument.tokens[:] = [
            token
            for token in argument.tokens
            if token.source != "env" or (token.value and token.keyword not in beaten)
        ]


def _speller(hint: Any) -> Callable[[str], str] | None:
    kinds = [kind for kind in members(hint) if kind is not NoneType]
    kind = kinds[0] if len(kinds) == 1 else None
    if get_origin(kind) is Annotated:
        return _speller(get_args(kind)[0])
    if kind is int:
        return typed_text.whole  # cyclopts would round 100.5 shares, and read 20.000 as 20
    if get_origin(kind) is Literal:
        choices = {plain(str(choice)): str(choice) for choice in get_args(kind)}
        return lambda text: choices.get(plain(text), text)
    return None


def _respell(argument: Argument, respell: Callable[[str], str]) -> None:
    try:
        argument.tokens[:] = [token.evolve(value=respell(token.value)) for token in argument.tokens]
    except ValueError as error:
        raise AtxError(f"{argument.name} {error}") from None
