"""Makes the blocking form of a client's class."""

import asyncio
import inspect
from collections.abc import AsyncIterator, Callable, Iterator
from functools import cache, wraps
from typing import Any, ClassVar, Self

import atx
from atx.sync.background import Background
from atx.sync.streams import Stream, iterate


class Blocking:
    """Holds an asyncio client. `blocking_form` gives a subclass that client's methods."""

    _kind: ClassVar[type[atx.Observer]]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._client, self._background = self._kind(*arguments, **options), Background.shared()
        name = type(self).__name__
        advice = f"use `with {name}(url) as client`, or `client = {name}.connect(url)`"
        vars(self._client)["_how_to_connect"] = lambda: advice

    @classmethod
    def connect(cls, url: str | None = None, **options: Any) -> Self:
        """Make a client and sign it in.

        Args:
            url: What `atx credentials` prints. The default is the variable ATX_URL.
            **options: The class's other arguments.

        Returns:
            The connected client, which you must `close()`.

        Raises:
            SignInRefused: The account or its password is wrong.
            ConnectionFailed: The venue cannot be reached.
            AtxError: The account is of the wrong kind for this class.
        """
        return cls(url, **options).__enter__()

    def __enter__(self) -> Self:
        self._background.run(self._client.__aenter__())
        return self

    def __exit__(self, *exception: object) -> None:
        self._background.run(self._client.close())

    def __repr__(self) -> str:
        state = self._client.account if self._client.is_connected else "not connected"
        return f"<atx.sync.{type(self).__name__}: {state}>"


@cache
def blocking_form(kind: type[atx.Observer]) -> type[Blocking]:
    members: dict[str, object] = {
        "_kind": kind,
        "__module__": "atx.sync",
        "__doc__": (kind.__doc__ or "").replace("async with", "with").replace("await ", ""),
        "__signature__": inspect.signature(kind),
    }
    for name, member in inspect.getmembers(kind):
        if isinstance(member, property) and not name.startswith("_"):
            members[name] = _blocking_property(name, member)
        elif inspect.isfunction(member) and not name.startswith("_"):
            members[name] = _blocking_method(member)
    base = Blocking if kind is atx.Observer else blocking_form(atx.Observer)
    return type(kind.__name__, (base,), members)


def _blocking_property(name: str, original: property) -> property:
    return property(lambda self: getattr(self._client, name), doc=original.__doc__)


def _blocking_method(method: Callable[..., Any]) -> Callable[..., Any]:
    async def call(self: Blocking, arguments: list[object], keywords: dict[str, object]) -> object:
        result = method(self._client, *arguments, **keywords)
        if inspect.iscoroutine(result):
            result = await result
        return await _in_blocking_form(result, self._background)

    @wraps(method)
    def blocking(self: Blocking, /, *arguments: object, **keywords: object) -> object:
        named = {name: _spent(value) for name, value in keywords.items()}
        return self._background.run(call(self, list(map(_spent, arguments)), named))

    return blocking


def _spent(argument: object) -> object:
    """Turn an iterator into a list in the caller's thread, since it may call the client itself."""
    return list(argument) if isinstance(argument, Iterator) else argument


async def _in_blocking_form(result: object, background: Background) -> object:
    if isinstance(result, atx.Stream):
        # `reports()` gives the same stream each time, so its reader must be the same too.
        return vars(await result.open()).setdefault("_blocking", Stream(result, background))
    if isinstance(result, AsyncIterator):
        return iterate(result, background)
    if isinstance(result, asyncio.Future):
        return background.start(asyncio.wait_for(result, None))
    return result
