"""Iterators over what the venue publishes."""

from collections import deque
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

import msgspec
from msgspec import Raw

from atx.connection import Connection
from atx.errors import ConnectionFailed
from atx.waiting import Signal

MAX_BUFFERED_BYTES = 32 << 20

Item = TypeVar("Item")

split = msgspec.json.Decoder(list[Raw]).decode


class Stream(Generic[Item]):
    """Messages as they are published, to be read with `async for`. A client's methods make one.

    It subscribes when it is first read. To be subscribed before you act, open it first with `async
    with`. A reader that falls 32 MiB behind loses the oldest messages, unless the feed is numbered.
    Reading raises `ConnectionFailed` if the venue closes the connection for good.

    Args:
        connection: The client's connection.
        subject: The subject to subscribe to.
        kind: The type of its messages.
    """

    def __init__(self, connection: Connection, subject: str, kind: Any) -> None:
        self._connection, self._subject = connection, subject
        self._decode_all = msgspec.json.Decoder(list[kind]).decode
        self._decode_one = msgspec.json.Decoder(kind).decode
        self._bodies: deque[tuple[str, bytes]] = deque()
        self._buffered_bytes = 0
        self._ready: deque[Item] = deque()
        self._stop: Callable[[], None] | None = None
        self._is_closed = False
        self._changed = Signal()

    async def open(self) -> Self:
        """Subscribe now, unless the stream is open already.

        Returns:
            The stream itself.

        Raises:
            ConnectionFailed: The connection is closed.
        """
        if self._stop is None and not self._is_closed:
            self._stop = await self._connection.listen(self._subject, self._receive)
            self._connection.watchers.add(self._changed)
            await self._connection.flush()
        return self

    def close(self) -> None:
        """Unsubscribe. A reader gets the messages that are ready, and then the stream ends."""
        self._is_closed = True
        self._changed.notify()
        self._connection.watchers.discard(self._changed)
        if self._stop is not None:
            self._stop()

    async def __aenter__(self) -> Self:
        return await self.open()

    async def __aexit__(self, *exception: object) -> None:
        self.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Item:
        while not self._ready:
            if self._is_closed or self._connection.was_closed_by_owner:
                raise StopAsyncIteration
            if self._connection.is_closed:
                raise ConnectionFailed("the venue closed the connection; was the password changed?")
            await self.open()
            await self._fill()
        return self._ready.popleft()

    async def batch(self) -> list[Item]:
        """Wait for the next message, and take those that came with it too.

        Returns:
            One or more messages, or none once the stream has ended.

        Raises:
            ConnectionFailed: The venue closed the connection for good.
        """
        try:
            items = [await anext(self), *self._ready]
        except StopAsyncIteration:
            return []
        self._ready.clear()
        return items

    async def _fill(self) -> None:
        await self._changed.until(self._has_news)
        if self._bodies:
            self._ready += filter(None, self._decode(self._pop()[1]))

    def _has_news(self) -> bool:
        return bool(self._bodies) or self._is_closed or self._connection.is_closed

    def _receive(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        self._bodies.append((subject, body))
        self._buffered_bytes += len(body)
        while self._buffered_bytes > MAX_BUFFERED_BYTES:
            self._pop()
        self._changed.notify()

    def _pop(self) -> tuple[str, bytes]:
        self._buffered_bytes -= len(self._bodies[0][1])
        return self._bodies.popleft()

    def _decode(self, body: bytes) -> list[Item | None]:
        """Decode a body's messages.

        None stands for one of a type that is newer than this client.
        """
        try:
            items: list[Item | None] = self._decode_all(body)
        except msgspec.ValidationError:
            items = [self._decode_known(part) for part in split(body)]
        return items

    def _decode_known(self, part: Raw) -> Item | None:
        try:
            item: Item = self._decode_one(part)
        except msgspec.ValidationError:
            return None
        return item
