"""Blocking iterators over what the venue publishes, and over a long answer."""

import time
from collections import deque
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future, wait
from typing import Generic, Self, TypeVar

import atx
from atx.sync.background import Background

ITEMS_PER_TRIP = 1_000

Item = TypeVar("Item")


class Stream(Generic[Item]):
    """Messages as they are published, to be read with `for`. A client's methods make one.

    It is subscribed from the moment that it is made, and one thread at a time may read it. A read
    that times out or is interrupted loses nothing. Otherwise it behaves as `atx.Stream` does.

    Args:
        stream: The stream that it reads.
        background: The thread that runs it.
    """

    def __init__(self, stream: atx.Stream[Item], background: Background) -> None:
        self._stream, self._background = stream, background
        self._ready: deque[Item] = deque()
        self._coming: Future[list[Item]] | None = None

    def open(self) -> Self:
        """Do nothing, since a blocking stream is subscribed from the moment that it is made.

        Returns:
            The stream itself.
        """
        return self

    def close(self) -> None:
        """Unsubscribe. A reader gets the messages that are ready, and then the stream ends."""

        async def close() -> None:
            self._stream.close()

        self._background.run(close())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Item:
        return self.next()

    def next(self, timeout_s: float | None = None) -> Item:
        """Wait for the next message.

        Args:
            timeout_s: How long to wait. The default is for ever.

        Returns:
            The message.

        Raises:
            TimeoutError: None came in that time.
            StopIteration: The stream has ended.
            ConnectionFailed: The venue closed the connection for good.
        """
        self._fill(timeout_s)
        if not self._ready:
            raise StopIteration
        return self._ready.popleft()

    def batch(self, timeout_s: float | None = None) -> list[Item]:
        """Wait for the next message, and take those that came with it too.

        Args:
            timeout_s: How long to wait. The default is for ever.

        Returns:
            One or more messages, or none once the stream has ended.

        Raises:
            TimeoutError, ConnectionFailed: As for `next`.
        """
        self._fill(timeout_s)
        items, self._ready = list(self._ready), deque()
        return items

    def within(self, seconds: float) -> Iterator[Item]:
        """Read for a while. The stream stays open, and the next read goes on from there.

        Args:
            seconds: How long to read.

        Returns:
            An iterator that ends when the time is up.

        Raises:
            ConnectionFailed: The venue closed the connection for good.
        """
        deadline = time.monotonic() + seconds
        while (left_s := deadline - time.monotonic()) > 0:
            try:
                item = self.next(left_s)
            except (TimeoutError, StopIteration):
                return
            yield item

    def _fill(self, timeout_s: float | None) -> None:
        """Wait for more messages, unless some are ready.

        A read that times out is never cancelled: the next caller gets what it brings.
        """
        if self._ready:
            return
        coming = self._coming = self._coming or self._background.start(self._stream.batch())
        if not wait([coming], timeout_s).done:
            raise TimeoutError(f"no message came within {timeout_s:g} s")
        self._coming = None
        self._ready += coming.result()


def iterate(items: AsyncIterator[Item], background: Background) -> Iterator[Item]:
    async def take_some() -> list[Item]:
        taken = []
        async for item in items:
            taken.append(item)
            if len(taken) == ITEMS_PER_TRIP:
                break
        return taken

    while taken := background.run(take_some()):
        yield from taken
