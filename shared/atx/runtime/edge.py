"""Runs a gate: takes messages from core NATS into the journals, and answers with receipts."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial

import msgspec

from atx import times
from atx.errors import NoAnswer
from atx.gate import Admission, Gate, Placed
from atx.health import PartStatus
from atx.journal import batch
from atx.journal.controls import ConfirmClock
from atx.messages import Refusal
from atx.runtime.appender import Downstream, PendingReceipts
from atx.runtime.backlog import Backlog
from atx.runtime.broadcasts import broadcast_subject, decode_broadcast, read_broadcast
from atx.runtime.bus import Bus, NotStored
from atx.runtime.deployment import Deployment, DeploymentWatch
from atx.runtime.distributor import Distributor
from atx.runtime.lease import Lease
from atx.runtime.stamps import last_known
from atx.runtime.stopwatch import Machine
from atx.runtime.timekeeper import Timekeeper
from atx.runtime.writer import mark_of
from atx.subjects import is_own_inbox
from atx.waiting import Signal

FAULT_ALARM_LASTS = 15 * 60 * times.SECOND
STORE_POLL_S = 1.0
MAX_INBOX_BYTES = 32 << 20
MESSAGE_OVERHEAD_BYTES = 300
MAX_AT_ONCE = 500
"""After so many messages, the appends and receipts of the earlier ones get a turn."""
STORE_HEADROOM = 0.1
MAX_HANDOVER_LEAD = 60 * times.SECOND
"""A stamp further ahead than this came from a wrong clock that has since been corrected."""
LONGEST_TICK = times.SECOND // 2
"""If ticks are further apart than this, the edge was stalled or another instance was serving."""
SET_BACK_PAUSE_S = 2.0
"""Time for entries with the old stamps to land, before the calendar is planned again."""

_encode_json = msgspec.json.Encoder().encode


class Edge:
    def __init__(
        self,
        bus: Bus,
        gate: Gate,
        deployments: DeploymentWatch,
        instance: str,
        downstream: Callable[[int], Downstream] | None = None,
        clock: Timekeeper | Callable[[], int] = times.now,
    ) -> None:
        """Set up an edge. Without a `downstream`, no backlog or full store turns a message away.

        That suits the operator's edge. Given a wall clock in place of its process's timekeeper, it
        runs a timekeeper of its own.
        """
        self.lease = Lease(bus, gate.writer)
        self._bus, self._gate, self._deployments = bus, gate, deployments
        deployments.needs_in_force = True
        venue = deployments.latest.venue
        self._owns_clock = not isinstance(clock, Timekeeper)
        if not isinstance(clock, Timekeeper):
            machine, name = Machine.with_wall_clock(clock), f"{instance} {gate.writer}"
            clock = Timekeeper(bus, gate.writer, name, machine, partial(last_known, bus, venue))
        self._clock = clock
        self._shards = range(venue.venue.shards)
        self._downstreams = [downstream(shard) for shard in self._shards] if downstream else []
        self._journals = Distributor(
            bus, gate, instance, self._downstreams, self._answer_when_stored
        )
        self._deployment: Deployment | None = None
        self._inbox: deque[tuple[str, str, bytes]] = deque()
        self._inbox_bytes = 0
        self._unanswered = 0
        self._changed = Signal()
        self._tick_is_due = False
        self._ticked_at = 0
        self._is_draining = False
        self._status = PartStatus(gate.writer)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            if self._owns_clock:
                tasks.create_task(self._clock.run())
            await self._clock.changed.until(lambda: self._clock.is_sure)
            await self._deployments.changed.until(self._knows_deployment)
            self._status.is_ready = True
            for downstream in self._downstreams:
                tasks.create_task(downstream.run())
            await self.lease.keep(self._claim, self._serve)

    async def drain(self) -> None:
        self._is_draining = True
        await self._changed.until(
            lambda: not self.lease.is_held or not (self._inbox or self._unanswered)
        )

    def status(self) -> PartStatus:
        status = self._status
        status.is_active, status.takeovers = self.lease.is_held, self.lease.takeovers
        objections = (self._journals.objection(n) for n in self._shards if status.is_active)
        status.alarm = next(filter(None, objections), None)
        at, fault = self._gate.fault or (0, "")
        status.alarms = [fault] if fault and self._clock.now() < at + FAULT_ALARM_LASTS else []
        if backlogs := [one.requests for one in self._downstreams if isinstance(one, Backlog)]:
            status.gauges["backlog_requests"] = max(backlogs)
        return status

    def _wanted(self) -> Deployment | None:
        """The deployment to work under. Control puts the latest in force, and the others follow."""
        watch = self._deployments
        return watch.latest if self._gate.writer == batch.CONTROL else watch.in_force

    def _knows_deployment(self) -> bool:
        """Whether its deployment is at least as new as the one in the edge's record.

        It must not undo a venue file that the last holder heard of first.
        """
        deployment = self._wanted()
        return deployment is not None and deployment.revision >= self._journals.record.revision

    async def _claim(self) -> int:
        journals, clock = self._journals, self._clock
        await journals.read_record()
        await self._deployments.changed.until(self._knows_deployment)
        # A record that is still of the era before must not be given a time of this one.
        at = clock.now() if journals.record.era == clock.era else journals.record.at
        stamped = await journals.claim(len(self._shards), at)
        if journals.record.era == clock.era and stamped < clock.now() + MAX_HANDOVER_LEAD:
            clock.reach(stamped)
        self._deployment = None
        self._inbox.clear()
        self._inbox_bytes = self._unanswered = 0
        return journals.record_seq

    async def _serve(self) -> None:
        with ExitStack() as listening:
            async with asyncio.TaskGroup() as tasks:
                for subject in self._gate.listens_to:
                    listening.callback(await self._bus.listen(subject, self._arrive))
                for appender in self._journals.appenders:
                    tasks.create_task(appender.run())
                tasks.create_task(self._tick_on(self._clock.changed))
                tasks.create_task(self._tick_on(self._deployments.changed))
                if self._downstreams:
                    tasks.create_task(self._watch_store())
                await self._dispatch()

    def _arrive(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if self._is_draining or self._inbox_bytes > MAX_INBOX_BYTES:
            self._turn_away(subject, reply, body, "the service is overloaded or stopping")
            return
        self._inbox.append((subject, reply, body))
        self._inbox_bytes += len(body) + MESSAGE_OVERHEAD_BYTES
        self._changed.notify()

    def _turn_away(self, subject: str, reply: str, body: bytes, why: str) -> None:
        text = f"{why}; send it again"
        if self._deployment and (admission := self._gate.turn_away(subject, body, text)):
            self._answer(admission, reply)

    async def _tick_on(self, signal: Signal) -> None:
        def call_for_tick() -> None:
            self._tick_is_due = True
            self._changed.notify()

        await signal.until(call_for_tick)  # never true, so it is called at every signal

    async def _watch_store(self) -> None:
        while True:
            with suppress(NotStored, NoAnswer):
                used, allowed = await self._bus.store_usage()
                chosen = self._deployments.latest.venue.storage.max_megabytes << 20
                limits = (chosen, allowed * (1 - STORE_HEADROOM))  # room for what is under way
                filled = max([used / limit for limit in limits if limit], default=0)
                self._journals.store_is_full = filled >= 1
                self._status.gauges |= {"store_bytes": used, "store_used_ratio": filled}
            await asyncio.sleep(STORE_POLL_S)

    async def _dispatch(self) -> None:
        """Take the ticks and the queued messages in turn.

        It is one task, so none overtakes a broadcast.
        """
        while True:
            await self._changed.until(lambda: self._inbox or self._tick_is_due)
            if self._tick_is_due:
                self._tick_is_due = False
                await self._tick()
            at = self._stamp()  # messages that have arrived together share a stamp
            for _ in range(min(len(self._inbox), MAX_AT_ONCE)):
                subject, reply, body = self._inbox.popleft()
                self._inbox_bytes -= len(body) + MESSAGE_OVERHEAD_BYTES
                if self._deployment and self._gate.needs_control(subject, body):
                    is_heard, at = await self._hear_control(), self._stamp()
                    if not is_heard:
                        self._turn_away(subject, reply, body, "the store cannot be read just now")
                        continue
                if (broadcast := self._take(at, subject, reply, body)) is not None:
                    await self._submit(broadcast)
                    at = self._stamp()
            if self._inbox:
                await asyncio.sleep(0)

    def _stamp(self) -> int:
        """The time, or 0 while it is in doubt."""
        clock = self._clock
        at = clock.now()
        return at if clock.is_sure and clock.era == self._journals.record.era else 0

    async def _hear_control(self) -> bool:
        try:
            stored = await self._bus.last(broadcast_subject(batch.CONTROL))
        except (NotStored, NoAnswer):
            return False
        self._gate.hear_control(decode_broadcast(stored.data if stored else None).memo)
        return True

    def _take(self, at: int, subject: str, reply: str, body: bytes) -> PendingReceipts | None:
        """Send the message on its way. If it has a broadcast, which takes time, return it."""
        if not at or not self._deployment:
            self._turn_away(subject, reply, body, "the venue is making sure of the time")
        elif (admission := self._gate.take(at, subject, body)) is not None:
            receipts_due = PendingReceipts(admission, reply, at)
            if admission.has_broadcast:
                self._confirm_clock(admission)
                return receipts_due
            self._unanswered += 1
            self._journals.send_to_own_shards(receipts_due, admission.entries)
            self._answer_when_stored(receipts_due)
        return None

    def _confirm_clock(self, admission: Admission) -> None:
        """Carry out any `ConfirmClock`, and record how far the time moved. A gate has no clock."""
        for _, entry, _ in admission.entries:
            if isinstance(entry, ConfirmClock):
                entry.moved = self._clock.confirm()

    async def _tick(self) -> None:
        if self._clock.era > self._journals.record.era:
            await self._set_back()
        elif at := self._stamp():
            await self._configure(at)
            self._excuse_deafness(at)
            if placed := self._gate.advance(at):
                await self._submit(PendingReceipts(Admission.unasked(placed), "", at))

    def _excuse_deafness(self, at: int) -> None:
        passed, self._ticked_at = at - (self._ticked_at or at), at
        if passed < 0 or not self._bus.is_connected:
            self._gate.excuse(at, passed)
        elif passed > LONGEST_TICK:
            self._gate.excuse(at, passed - LONGEST_TICK)

    async def _set_back(self) -> None:
        """The operator has set the time back. Control goes first, since it clears the quotes."""
        era = self._clock.era
        if self._gate.writer == batch.CONTROL:
            await asyncio.sleep(SET_BACK_PAUSE_S)
        elif not await self._control_has_begun(era):
            return
        at = self._clock.now()
        if self._clock.is_sure:
            await self._configure(at)
            await self._announce(at, self._gate.set_back(at), era=era)

    async def _control_has_begun(self, era: int) -> bool:
        control = await read_broadcast(self._bus, batch.CONTROL)
        subjects = [batch.journal_subject(shard, batch.CONTROL) for shard in self._shards]
        marks = [await mark_of(self._bus, subject) for subject in subjects]
        return control.era >= era and min(marks).through >= control.number

    async def _configure(self, at: int) -> None:
        wanted, last = self._wanted(), self._journals.record
        if wanted is None or wanted is self._deployment:
            return
        placed = self._gate.configure(at, wanted.venue, wanted.outages > last.outages)
        placed += self._gate.audit(at, wanted.register)
        if placed or wanted.revision > last.revision:
            revision, outages, number = wanted.revision, wanted.outages, last.number + 1
            await self._announce(at, placed, revision=revision, outages=outages, configured=number)
        self._deployment = wanted

    async def _announce(self, at: int, placed: list[Placed], **changes: int) -> None:
        receipts_due = PendingReceipts(Admission.unasked(placed), "", at)
        self._unanswered += 1
        await self._journals.announce(receipts_due, **changes)
        self._answer_when_stored(receipts_due)

    async def _submit(self, receipts_due: PendingReceipts) -> None:
        self._unanswered += 1
        await self._journals.send(receipts_due)
        self._answer_when_stored(receipts_due)

    def _answer_when_stored(self, receipts_due: PendingReceipts) -> None:
        receipts_due.appends -= 1
        if receipts_due.appends:
            return
        self._unanswered -= 1
        admission = receipts_due.admission
        if admission.receipts:
            self._gate.settle(admission)
            self._status.latency.observe(max(0, self._clock.now() - receipts_due.at) / times.SECOND)
            self._answer(admission, receipts_due.reply)
        if self._is_draining:
            self._changed.notify()

    def _answer(self, admission: Admission, reply: str) -> None:
        receipts = admission.receipts
        self._status.taken += len(receipts)
        for receipt in receipts:
            if type(receipt) is Refusal:
                self._status.rejected[receipt.reason] += 1
        if reply and is_own_inbox(reply, admission.account):
            self._bus.publish(reply, _encode_json(receipts if admission.is_array else receipts[0]))
