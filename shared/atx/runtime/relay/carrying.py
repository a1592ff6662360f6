"""The validator's worker: it stores what the matcher relays in one message with its own results.

So its inputs are not simply in the journal's order: what it carried came straight after the inputs
in that batch's mark. An instance that is not writing must therefore follow the writer's batches,
and never read ahead of them.
"""

import asyncio
from collections import deque
from contextlib import aclosing

import msgspec
from msgspec import Raw, structs

from atx.journal import batch
from atx.journal.batch import MAX_BATCH_BYTES, Mark, Relayed, Span
from atx.journal.book import BookFilled, BookQuote
from atx.journal.entry import Entry
from atx.journal.market import LotMoved
from atx.runtime.relay.receiving import ReceivingWorker
from atx.runtime.stretches import StartOver, StretchEnded, check_same_stretch
from atx.runtime.writer import last_batch_of

RESULTS_FOR_QUOTES = frozenset({BookQuote, LotMoved})
MAX_TO_REPEAT = 1_000
MAX_RESULTS_BESIDE = 200
MAX_UNMARKED_TICKS = 16  # or a standby would look stuck while the venue is quiet

_split = msgspec.msgpack.Decoder(list[Raw]).decode


class CarryingWorker(ReceivingWorker[Entry]):
    def _start_over(self) -> None:
        super()._start_over()
        self._to_repeat: deque[tuple[int, Relayed]] = deque()
        """What an earlier writer carried, each with the last input before it."""
        self._writer_read = self._held_back = self._own_seq = self._unmarked_ticks = 0
        self._is_writer = self._was_writer = self._is_carrying = False

    async def _recover(self) -> None:
        await super()._recover()
        # Release 0.1.0 wrote to a subject that is not behind today's fence.
        if old := await last_batch_of(
            self._bus, batch.journal_subject(self.shard, batch.VALIDATOR)
        ):
            check_same_stretch(old, self._writer.stretch, self._writer.build)

    def _has_caught_up(self, end: int) -> bool:
        """Whether it has read all that the writer's mark allows, which may fall short of the mark.

        Partway through one input's results, a mark names the sequence number before that input, and
        that message may be on a subject that this worker does not read.
        """
        through = self._outbox.done.through
        return self.position >= min(end, through) or self._held_back > through

    async def _follow(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            self._following_writer = tasks.create_task(self._follow_writer())
            await super()._follow()

    async def _follow_writer(self) -> None:
        async with aclosing(self._bus.read([self._writer.subject], self.position)) as journal:
            async for stored in journal:
                read = batch.decode_batch(stored.data)
                if read.stretch > self._writer.stretch:
                    raise StretchEnded
                if read.carried is not None:
                    self._to_repeat.append((read.mark.through, read.carried))
                self._writer_read = max(self._writer_read, read.mark.through)
                self._own_seq = stored.seq
                self._repeat()
                self.changed.notify()
                await self.changed.until(lambda: len(self._to_repeat) < MAX_TO_REPEAT)

    def _may_apply(self, seq: int) -> bool:
        return self._is_writer or seq <= self._writer_read

    async def _hold_back(self, seq: int) -> None:
        self._held_back = seq
        self.changed.notify()
        await super()._hold_back(seq)

    def _take_results(self, seq: int, writer: str, results: list[Entry]) -> None:
        super()._take_results(seq, writer, results)
        self._repeat()
        if writer == batch.CLOCK:
            self._unmarked_ticks += 1
            if self._unmarked_ticks > MAX_UNMARKED_TICKS:
                self._schedule_mark()

    def _repeat(self) -> None:
        """Apply what the writer carried, and drop the results, since it has stored them."""
        while self._to_repeat and self._to_repeat[0][0] <= self.position:
            self._apply_relay(self._to_repeat.popleft()[1])

    async def _claim(self) -> int:
        self._refuse_if_was_writer()
        return await super()._claim()

    async def _read_mark(self) -> None:
        self._refuse_if_was_writer()
        await super()._read_mark()

    def _refuse_if_was_writer(self) -> None:
        """Start over if it was the writer: its successor may have taken inputs in another order."""
        if self._was_writer:
            raise StartOver

    async def _lead(self) -> None:
        await self.changed.until(lambda: self._own_seq >= self._writer.last_seq)
        self._following_writer.cancel()
        self._is_writer = self._was_writer = True
        self.changed.notify()
        await super()._lead()

    def _next_relay(self) -> Relayed | None:
        return None if self._outbox.size > MAX_RESULTS_BESIDE else super()._next_relay()

    async def _write(self) -> None:
        self._unmarked_ticks = 0
        if (relay := self._next_relay()) is None:
            await super()._write()
            return
        relay = _without_first(relay, self._matcher_results - relay.span.first)
        results, mark = self._next_results(MAX_RESULTS_BESIDE)
        results += self._take_relay(relay)
        if len(data := batch.encode_entries(results)) + len(relay.entries) > MAX_BATCH_BYTES:
            self._refuse(relay)  # from the journal, its results can be split
        self._is_carrying, self._mark_is_due = True, False
        await self._writer.write(mark, data, carried=relay, subject=self._subject_for(results))
        self._is_carrying = False
        self._outbox.advance(mark)
        self._note_written(results, self._oldest_at)

    def _next_results(self, most: int) -> tuple[list[Entry], Mark]:
        """End no batch between a Book trade's fills and its print.

        If a stretch ended there, the next would have to guess whose the other fill was.
        """
        results, mark = super()._next_results(most)
        while results and type(results[-1]) is BookFilled:
            results, mark = super()._next_results(len(results) - 1)
        return results, mark

    async def _append(self, mark: Mark, data: bytes, results: list[Entry]) -> None:
        await self._writer.write(mark, data, subject=self._subject_for(results))

    def _subject_for(self, results: list[Entry]) -> str:
        is_news = not RESULTS_FOR_QUOTES.isdisjoint(map(type, results))
        return batch.journal_subject(
            self.shard, batch.FOR_QUOTES if is_news else batch.NOT_FOR_QUOTES
        )

    async def secure(self, position: int) -> None:
        if self._is_carrying:
            before = self._writer.last_seq
            await self.changed.until(lambda: self._writer.last_seq > before)
        await super().secure(position)


def _without_first(relay: Relayed, count: int) -> Relayed:
    if not count:
        return relay
    rest = Raw(batch.encode_entries(_split(relay.entries)[count:]))
    return structs.replace(relay, span=Span(relay.span.first + count, relay.span.end), entries=rest)
