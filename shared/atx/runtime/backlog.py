"""Tells intake when a shard's services are too far behind to be sent more."""

import asyncio
from collections import deque

from atx.journal import batch
from atx.runtime.appender import PendingEntries
from atx.runtime.bus import Bus
from atx.runtime.writer import mark_of
from atx.waiting import Signal

POLL_S = 0.25
MAX_REQUESTS = 250_000
# A service that has stopped is given less, and the matcher least: an old order is a bad one.
STALL_S = 2
MAX_STALLED_REQUESTS = 5_000
MATCHER_STALL_S = 10
# Its mark stands still while the history elects a leader, though it goes on reporting.
DISSEMINATION_STALL_S = 10


class Backlog:
    def __init__(self, bus: Bus, shard: int, services: list[str]) -> None:
        self._bus, self._shard = bus, shard
        self._batches: deque[tuple[int, int, float]] = deque()
        self.lag_s = 0.0
        """How long the oldest request had waited for a service, at the last look."""
        self.requests = 0
        self._grown = Signal()
        self._loop = asyncio.get_running_loop()
        self._progress = dict.fromkeys(services, (0, 0.0))
        """Each service's mark, and when it last moved or had nothing to do."""
        self._stalled_s: dict[str, float] = {}

    def objection(self) -> str | None:
        if self.requests > MAX_REQUESTS:
            return "the venue is too far behind"
        for service, seconds in self._stalled_s.items():
            too_long = service == batch.MATCHER and seconds > MATCHER_STALL_S
            if too_long or self.requests > MAX_STALLED_REQUESTS:
                return f"the {service} service is not keeping up"
        return None

    async def take(self, seq: int, group: list[PendingEntries]) -> None:
        size = sum(len(pending.entries) for pending in group)
        if size:
            self._batches.append((seq, size, self._loop.time()))
            self.requests += size
            self._grown.notify()

    async def run(self) -> None:
        while True:
            await self._grown.until(lambda: self._batches)
            self._progress = {
                s: (mark, self._loop.time()) for s, (mark, _) in self._progress.items()
            }
            while self._batches:
                await asyncio.sleep(POLL_S)
                await self._poll()

    async def _poll(self) -> None:
        newest, stalled_s = self._batches[-1][0], {}
        for service, (known, since) in self._progress.items():
            mark = (await mark_of(self._bus, batch.journal_filter(self._shard, service))).through
            stall_s = DISSEMINATION_STALL_S if service == batch.DISSEMINATION else STALL_S
            if mark > known or mark >= newest:
                self._progress[service] = (mark, self._loop.time())
            elif self._loop.time() - since > stall_s:
                stalled_s[service] = self._loop.time() - since
        self._stalled_s = stalled_s
        slowest = min(mark for mark, _ in self._progress.values())
        while self._batches and self._batches[0][0] <= slowest:
            self.requests -= self._batches.popleft()[1]
        self.lag_s = self._loop.time() - self._batches[0][2] if self._batches else 0.0
