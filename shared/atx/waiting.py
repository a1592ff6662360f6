"""Waiting on a condition, among the tasks of one event loop."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic

from atx.errors import NoAnswer


class Signal:
    """Like asyncio.Condition, but with no lock, so that a plain callback can notify it."""

    def __init__(self) -> None:
        self._waiters: list[asyncio.Future[None]] = []

    def notify(self) -> None:
        if self._waiters:
            waiters, self._waiters = self._waiters, []
            for waiter in waiters:
                if not waiter.done():
                    waiter.set_result(None)

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            waiter = asyncio.get_running_loop().create_future()
            self._waiters.append(waiter)
            try:
                await waiter
            except asyncio.CancelledError:
                if waiter in self._waiters:
                    self._waiters.remove(waiter)
                raise

    async def within(self, timeout_s: float, condition: Callable[[], object]) -> bool:
        """Wait for the condition, and return whether it came true in time."""
        try:
            async with asyncio.timeout(timeout_s):
                await self.until(condition)
        except TimeoutError:
            return False
        return True


class Trigger:
    """A Signal for one task on the trading path, which wakes it only if its condition holds.

    So it must be notified after each change, and never before.
    """

    def __init__(self, condition: Callable[[], object]) -> None:
        self._condition, self._loop = condition, asyncio.get_running_loop()
        self._waiter: asyncio.Future[None] | None = None

    def notify(self) -> None:
        if self._waiter is not None and not self._waiter.done() and self._condition():
            self._waiter.set_result(None)

    async def wait(self) -> None:
        while not self._condition():
            self._waiter = self._loop.create_future()
            await self._waiter


class AdaptiveTimeout:
    """A time-out that is short while answers come quickly, so that a lost request costs little."""

    def __init__(self, least_s: float, most_s: float) -> None:
        self.timeout_s = self._least_s = least_s
        self._most_s = most_s

    async def wait(self, ask: Callable[[float], Awaitable[bytes]]) -> bytes:
        """Call `ask` with the time-out, and adapt the time-out to how long it took.

        The next is four times as long as an answer took, or a fifth longer than a vain wait.
        """
        started = monotonic()
        try:
            answer = await ask(self.timeout_s)
        except NoAnswer:
            self._allow(max(self.timeout_s, 1.2 * (monotonic() - started)))
            raise
        self._allow(4 * (monotonic() - started))
        return answer

    def _allow(self, seconds: float) -> None:
        self.timeout_s = min(max(seconds, self._least_s), self._most_s)
