"""Waiting on a condition, among the tasks of one event loop."""

import asyncio
from collections.abc import Callable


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
        """Whether the condition came true in time."""
        try:
            async with asyncio.timeout(timeout_s):
                await self.until(condition)
        except TimeoutError:
            return False
        return True
