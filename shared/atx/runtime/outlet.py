"""A service that publishes its results never makes them wait for what it stores."""

from collections import deque
from collections.abc import Awaitable, Callable
from typing import NamedTuple, Protocol

from atx.journal.batch import Mark
from atx.logic import Result
from atx.waiting import Signal

MAX_UNSTORED = 256  # deliveries, each with a few pages; beyond that, publishing waits

Store = Callable[[], Awaitable[object]]


class Outlet(Protocol[Result]):
    """Takes the results of a service that publishes them; its journal holds only its marks."""

    async def deliver(self, results: list[Result]) -> Store | None:
        """Publish the results.

        If some must be stored too, return a repeatable call that does so.
        """


class _Delivery(NamedTuple):
    start: Mark
    end: Mark
    store: Store


class Unstored:
    """Deliveries that are published but not yet stored.

    The service's mark stays before the first of them, so that a successor would do them again.
    """

    def __init__(self, changed: Signal) -> None:
        self._waiting: deque[_Delivery] = deque()
        self._changed, self._added = changed, Signal()

    async def add(self, start: Mark, end: Mark, store: Store) -> None:
        await self._changed.until(lambda: len(self._waiting) < MAX_UNSTORED)
        self._waiting.append(_Delivery(start, end, store))
        self._added.notify()

    def limit(self, mark: Mark) -> Mark:
        """As much of this mark as may be written."""
        return min(mark, self._waiting[0].start) if self._waiting else mark

    def holds(self, seq: int) -> bool:
        return bool(self._waiting) and self._waiting[0].start.through < seq

    def advance(self, mark: Mark) -> None:
        """Forget the deliveries up to this mark, which this instance or another has stored."""
        while self._waiting and self._waiting[0].end <= mark:
            self._waiting.popleft()

    async def run(self, stored: Callable[[], None]) -> None:
        while True:
            await self._added.until(lambda: self._waiting)
            delivery = self._waiting[0]
            await delivery.store()
            if self._waiting and self._waiting[0] is delivery:
                self._waiting.popleft()
            self._changed.notify()
            stored()
