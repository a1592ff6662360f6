"""Runs one service's logic on one shard, as its writer or as a warm standby."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import aclosing, suppress
from time import perf_counter
from typing import Generic, cast

import msgspec
from msgspec import Raw

from atx import times
from atx.health import PartStatus
from atx.journal import batch
from atx.journal.batch import MAX_BATCH_BYTES, MAX_BATCH_ENTRIES, Batch, JournalError, Mark, Span
from atx.journal.entry import Entry
from atx.journal.matches import Invalidated
from atx.journal.requests import Rejected
from atx.logic import Logic, Result
from atx.release import VERSION
from atx.runtime.bus import Bus, Stored, last_seq_of
from atx.runtime.lease import Lease
from atx.runtime.outbox import Outbox
from atx.runtime.outlet import Outlet, Unstored
from atx.runtime.snapshots import Snapshot
from atx.runtime.snapshotter import Snapshotter
from atx.runtime.stops import Stop
from atx.runtime.stretches import StretchEnded, check_same_stretch, present_stretch, read_carryover
from atx.runtime.writer import JournalWriter, last_batch_of
from atx.waiting import Signal, Trigger

MARK_DELAY_S = 0.1
TURN_S = 0.005
IDLE_S = 2.0
MAX_REASONS = 32  # an external Book makes up its own

_ALWAYS_MARKED = (batch.CONTROL, batch.INTAKE, batch.MATCHER)
_REFUSALS = (Rejected, Invalidated)

log = logging.getLogger(__name__)


class Worker(Generic[Result]):
    def __init__(
        self,
        bus: Bus,
        logic_type: type[Logic[Result]],
        shard: int,
        instance: str,
        outlet: Outlet[Result] | None = None,
        clock: Callable[[], int] = times.now,
    ) -> None:
        self.logic = logic_type(shard)
        self.shard = shard
        self.changed = Signal()
        self.lease = Lease(bus, f"{logic_type.name}.{shard}")
        self.stop: Stop | None = None
        """Why it is doing no work, if it has stopped."""
        self.snapshotter = Snapshotter(bus, shard, logic_type.name)
        self._bus, self._outlet, self._clock = bus, outlet, clock
        writers = (*logic_type.reads, batch.OPENING)
        self.subjects = [batch.journal_filter(shard, one, logic_type.name) for one in writers]
        self._decode = batch.entry_decoder(frozenset(logic_type.handlers)).decode
        self._writer = JournalWriter(bus, batch.journal_filter(shard, logic_type.name), instance)
        self._writer.build = logic_type.build()
        self._status = PartStatus(logic_type.name, shard)
        self._loop = asyncio.get_running_loop()
        self._mark_timer: asyncio.TimerHandle | None = None
        self._mark_is_due = False
        self._oldest_at = self._read_at = 0
        self._work = Trigger(self._has_to_write)
        self._start_over()

    def _start_over(self) -> None:
        self.logic = type(self.logic)(self.shard)
        self.position = 0
        """The stream sequence of the last batch applied."""
        self.marks: dict[str, Mark] = {}
        """How far each of the writers that it reads had got."""
        self._outbox: Outbox[Result] = Outbox()
        self._unstored = Unstored(self.changed)
        self._seen: dict[str, int] = {}
        self._matcher_results = 0
        """How many of the matcher's results it has made, or taken, in this stretch."""
        self._opened_after = 0
        """The stream sequence at which its stretch began.

        The carryover counts as one input there.
        """

    @property
    def is_ready(self) -> bool:
        return self._status.is_ready

    async def run(self) -> None:
        """Run the logic for ever, and start over after each new stretch or failure.

        A failure stops this shard alone, until the operator has done what its alarm says.
        """
        while True:
            opening = await last_seq_of(self._bus, self.subjects[-1])
            try:
                await self._run_stretch()
            except Exception as error:
                self._status.is_ready = False
                if stop := Stop.because(error, self.lease.name, self.stop):
                    self.stop = stop
                    await stop.wait(self._bus, self.lease.name, self.subjects[-1], opening)
                    self.stop = None if stop.is_bad_entry else stop
            self._start_over()

    async def _run_stretch(self) -> None:
        await self._recover()
        end = max([await last_seq_of(self._bus, subject) for subject in self.subjects])
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._follow())
            await self.changed.until(lambda: self._has_caught_up(end))
            self._status.is_ready, self.stop = True, None
            await self.lease.keep(self._claim, self._lead, stand_by=self._read_mark)

    def _has_caught_up(self, end: int) -> bool:
        return self.position >= end or self._is_full()

    async def drain(self) -> None:
        if self.lease.is_held:
            await self._journaled(self.position)

    async def settled(self, seq: int) -> None:
        """Wait until every input up to there has had its whole effect, even if it starts over."""

        def is_settled() -> bool:
            return self.position >= seq and not self._holds(max(seq, self._opened_after))

        def waits_for_another() -> bool:
            return self.position >= seq and not self.lease.is_held and self.stop is None

        while not is_settled():
            if waits_for_another():
                await asyncio.sleep(TURN_S)
                with suppress(StretchEnded, JournalError):  # `run` finds that out too
                    await self._read_mark()
            else:
                await self.changed.until(lambda: is_settled() or waits_for_another())

    def status(self) -> PartStatus:
        status, at = self._status, self._clock()
        status.is_active, status.takeovers = self.lease.is_held, self.lease.takeovers
        if at - self._read_at > IDLE_S * times.SECOND:
            status.lag_s = 0
        if self.stop is not None:
            status.gauges, status.alarm = {}, self.stop.text
            return status
        status.gauges = self.logic.gauges(at) | {"unwritten_results": self._outbox.size}
        status.alarm = self.logic.alarm(at) if status.is_active else None
        return status

    async def _recover(self) -> None:
        """Start from the newest sound snapshot of this stretch, or else from its opening."""
        logic_type = type(self.logic)
        stretch = await present_stretch(self._bus, self.shard)
        self._writer.stretch, self._opened_after = stretch
        await self._read_mark()
        async for snapshot in self.snapshotter.stored.newest_first():
            if snapshot.stretch != stretch.number:
                continue
            await self._read_mark()
            try:
                if snapshot.version > logic_type.snapshot_version:
                    raise JournalError(f"it is in format {snapshot.version}")
                if snapshot.position > self._outbox.done.through:
                    raise JournalError("it is ahead of the journal")
                self.logic = logic_type.restore(self.shard, snapshot.state)
            except (JournalError, msgspec.DecodeError) as error:
                log.error("passing over a snapshot of %s: %s", self.lease.name, error)
            else:
                self.position, self._seen = snapshot.position, snapshot.seen
                self._matcher_results, self.marks = snapshot.matcher_results, snapshot.marks
                return
        if stretch.number:
            carryover = await read_carryover(self._bus, self.shard, stretch)
            self.logic, results = logic_type.open_stretch(self.shard, carryover)
            self.position, self._seen = stretch.after, carryover.seen
            self._take_results(stretch.after, batch.OPENING, results)

    async def _read_mark(self) -> None:
        self._follow_mark(await last_batch_of(self._bus, self._writer.subject))

    def _follow_mark(self, last: Batch | None) -> None:
        if last is not None:
            check_same_stretch(last, self._writer.stretch, self._writer.build)
            self._outbox.advance(last.mark)
            self._unstored.advance(last.mark)
        self.changed.notify()

    def _holds(self, seq: int) -> bool:
        return self._outbox.holds(seq) or self._unstored.holds(seq)

    def _is_full(self) -> bool:
        return self._outbox.size > self.logic.max_unwritten

    async def _follow(self) -> None:
        busy_s = 0.0
        async with aclosing(self._bus.read(self.subjects, self.position)) as journal:
            async for stored in journal:
                if not self._may_apply(stored.seq):
                    await self._hold_back(stored.seq)
                started = perf_counter()
                self._apply(stored)
                spent_s = perf_counter() - started
                self.snapshotter.note_read(spent_s)
                self._work.notify()
                self.changed.notify()
                if self._is_full():
                    await self.changed.until(lambda: not self._is_full())
                elif (busy_s := busy_s + spent_s) > TURN_S:
                    busy_s = 0
                    await asyncio.sleep(0)

    def _may_apply(self, seq: int) -> bool:
        return True

    async def _hold_back(self, seq: int) -> None:
        await self.changed.until(lambda: self._may_apply(seq))

    def _apply(self, stored: Stored) -> None:
        read = batch.decode_batch(stored.data)
        if read.stretch > self._writer.stretch:
            raise StretchEnded
        if read.previous != self._seen.get(stored.subject, 0):
            raise JournalError(
                f"{stored.subject} has a gap: message {stored.seq} follows {read.previous}, but "
                f"{self.logic.name} last read {self._seen.get(stored.subject, 0)}. "
                "If the journal was archived and the snapshots are damaged, run `atx rebuild`"
            )
        writer = batch.writer_of(stored.subject)
        entries, skipped = self._entries_in(read, writer, stored.seq)
        results = self.logic.apply(entries, stored.seq, skipped)
        self.position = self._seen[stored.subject] = stored.seq
        self.marks[writer] = max(read.mark, self.marks.get(writer, read.mark))
        if entries:
            self._read_at = self._clock()
            self._status.lag_s = max(0, self._read_at - entries[-1].at) / times.SECOND
            if not self._has_unsent():
                self._oldest_at = entries[0].at
        self._take_results(stored.seq, writer, results)
        # Others tell from the mark that this service keeps up, even when it has nothing to say.
        if results or (writer != batch.CLOCK and (entries or writer in _ALWAYS_MARKED)):
            self._schedule_mark()

    def _entries_in(self, read: Batch, writer: str, seq: int) -> tuple[list[Entry], int]:
        """Return a batch's entries to apply, and how many were skipped before them."""
        return self._new_entries(read.entries, read.span, f"message {seq} of the {writer}")

    def _new_entries(self, data: Raw, span: Span | None, place: str) -> tuple[list[Entry], int]:
        """Decode the entries that it has not taken yet, and count those that it skips.

        A result of the matcher can come by more than one way, and is taken only once.
        """
        skipped = 0
        if span is not None:
            if (skipped := self._matcher_results - span.first) < 0:
                raise JournalError(
                    f"{-skipped} of the matcher's results are missing before {place}"
                )
            if span.end <= self._matcher_results:
                return [], 0
            self._matcher_results = span.end
        try:
            entries = self._decode(data)
        except msgspec.ValidationError:  # its text would quote a value (R10)
            raise batch.TooOld(
                f"ATX {VERSION} is too old for {place}, which has an entry or a field that it "
                "does not know; upgrade ATX to read it"
            ) from None
        self._status.taken += len(entries) - skipped
        return entries[skipped:] if skipped else entries, skipped

    def _take_results(self, seq: int, writer: str, results: list[Result]) -> None:
        self._outbox.add(seq, results)

    def _has_unsent(self) -> bool:
        return bool(self._outbox.size)

    def _schedule_mark(self) -> None:
        if self._mark_timer is None:
            self._mark_timer = self._loop.call_later(MARK_DELAY_S, self._call_for_mark)

    def _call_for_mark(self) -> None:
        self._mark_timer, self._mark_is_due = None, True
        self._work.notify()

    async def _journaled(self, seq: int) -> None:
        while self._writer.mark.through < seq:
            self._call_for_mark()
            await self.changed.within(MARK_DELAY_S, lambda: self._writer.mark.through >= seq)

    async def _claim(self) -> int:
        self._follow_mark(await self._writer.read_batch())
        return await self._writer.write(self._writer.mark)

    async def _lead(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.snapshotter.run(self))
            if self._outlet is not None:
                tasks.create_task(self._unstored.run(self._schedule_mark))
            self._mark_is_due = True
            while True:
                await self._work.wait()
                await self._write()
                self.changed.notify()

    def _has_to_write(self) -> bool:
        return bool(self._outbox.size) or self._mark_is_due

    async def _write(self) -> None:
        """Append or publish the waiting results, and write the mark if it is due.

        One append is in flight at a time, and takes whatever gathered during the last.
        """
        mark_is_due, self._mark_is_due = self._mark_is_due, False
        results, mark = self._next_results(MAX_BATCH_ENTRIES)
        oldest_at = self._oldest_at
        if results and self._outlet is not None:
            if store := await self._outlet.deliver(results):
                await self._unstored.add(self._outbox.done, mark, store)
            self._schedule_mark()
        elif results:
            while len(data := batch.encode_entries(cast(list[Entry], results))) > MAX_BATCH_BYTES:
                results, mark = self._next_results(len(results) // 2)
            await self._append(mark, data, results)
        self._outbox.advance(mark)
        if results:
            self._note_written(results, oldest_at)
        if self._outlet is not None:  # another instance may group an input's results otherwise
            mark = Mark(self._unstored.limit(mark).through)
        if mark_is_due and mark > self._writer.mark:
            await self._writer.write(mark)

    def _next_results(self, most: int) -> tuple[list[Result], Mark]:
        return self._outbox.peek(most, self.position)

    async def _append(self, mark: Mark, data: bytes, results: list[Result]) -> None:
        await self._writer.write(mark, data)

    def _note_written(self, results: list[Result], oldest_at: int) -> None:
        self._status.written += len(results)
        counted = self._status.rejected
        has_refusals = not set(_REFUSALS).isdisjoint(map(type, results))
        for refusal in [r for r in results if isinstance(r, _REFUSALS)] if has_refusals else ():
            is_countable = refusal.reason in counted or len(counted) < MAX_REASONS
            counted[refusal.reason if is_countable else "other"] += 1
        self._note_latency(oldest_at)

    def _note_latency(self, oldest_at: int) -> None:
        at = self._clock()
        self._status.latency.observe(max(0, at - oldest_at) / times.SECOND)
        self._oldest_at = at - int(self._status.lag_s * times.SECOND)

    def snapshot(self) -> Snapshot:
        version, state = self.logic.snapshot_version, self.logic.snapshot()
        origin = self._writer.stretch, self._matcher_results, self.marks
        return Snapshot(version, self.position, self._seen, state, *origin)

    async def secure(self, position: int) -> None:
        """Wait until a restart from a snapshot that was taken there would lose nothing."""
        await self._journaled(position)
