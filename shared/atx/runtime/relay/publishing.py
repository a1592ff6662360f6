"""Dissemination's worker: it publishes what the matcher relays, which is on the disk already."""

from typing import Generic

from atx.journal import batch
from atx.journal.batch import Mark, Relayed
from atx.logic import Result
from atx.runtime.relay.receiving import ReceivingWorker
from atx.runtime.stretches import StartOver
from atx.times import NEVER


class PublishingWorker(ReceivingWorker[Result], Generic[Result]):
    def _start_over(self) -> None:
        super()._start_over()
        self._is_delivering = False

    async def _claim(self) -> int:
        if self._is_delivering:  # it was cut off, and may have lost a page that it had filled
            raise StartOver
        return await super()._claim()

    def _next_relay(self) -> Relayed | None:
        return None if self._outbox.size else super()._next_relay()

    async def _write(self) -> None:
        if self._outlet is None or self._mark_is_due or (relay := self._next_relay()) is None:
            await super()._write()
            return
        position, results = self.position, self._take_relay(relay)
        oldest_at, mark = self._oldest_at, relay.mark
        while relay := self._next_relay():
            results += self._take_relay(relay)
            mark = max(mark, relay.mark)
        self.marks[batch.MATCHER] = max(mark, self.marks.get(batch.MATCHER, mark))
        self._is_delivering = True
        if store := await self._outlet.deliver(results):
            await self._unstored.add(Mark(position - 1), Mark(NEVER), store)
        self._is_delivering = False
        self._note_written(results, oldest_at)

    def _holds(self, seq: int) -> bool:
        return self._is_delivering or super()._holds(seq)

    async def secure(self, position: int) -> None:
        await self.settled(self.position)
        await super().secure(position)
