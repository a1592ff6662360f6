"""The venue's time, which the services keep together. docs/clocks.md gives the rules."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from statistics import median_low
from typing import NamedTuple

import msgspec
from msgspec import Struct

from atx.health import PartStatus
from atx.runtime.bus import Bus
from atx.runtime.clock_alarms import TOLERANCE, ClockAlarms, in_words
from atx.runtime.stopwatch import BEAT_S, LONGEST_STEP, Machine, Stopwatch
from atx.times import MILLISECOND, SECOND
from atx.waiting import Signal

SUBJECT = "atx.service.time"
ANNOUNCE_EVERY = SECOND
FORGET_AFTER = 3 * SECOND
QUORUM = 3
"""With the clocks of this many services, one wrong clock is never the median."""
LEAP_HOLD = 10 * SECOND
GAP_HOLD = 5 * SECOND
GAP_PER_HOLD = 5
"""A short gap can do little harm, so it is held for only a fifth of its length."""
SLEW_PER_BEAT = int(BEAT_S * SECOND) // 100

log = logging.getLogger(__name__)


class Reading(Struct):
    """What a process tells the others of its clocks."""

    service: str
    instance: str
    wall: int
    time: int | None
    """The venue's time, if it is sure of it."""
    era: int
    is_confirmed: bool = False


class LastKnown(NamedTuple):
    """Where the venue's time stood when it last ran."""

    at: int
    """The last time that it stamped, or 0 for a new venue."""
    era: int
    quote_timeout: int
    has_calendar: bool


class _Peer(NamedTuple):
    reading: Reading
    heard: int
    """When the reading came, by this process's stopwatch."""


class Timekeeper:
    """Keeps one process's copy of the venue's time in step with the others'.

    With `last_known`, it may set the time when the whole venue starts.
    """

    def __init__(
        self,
        bus: Bus,
        service: str,
        instance: str,
        machine: Machine,
        last_known: Callable[[], Awaitable[LastKnown]] | None = None,
    ) -> None:
        self.era = 0
        """Counts the times that the operator has set the time back."""
        self.beats = 0
        self.changed = Signal()
        self._bus, self._service, self._instance = bus, service, instance
        self._machine, self._read_last_known = machine, last_known
        self._stopwatch = Stopwatch(machine.elapsed)
        self._alarms = ClockAlarms(service)
        self._peers: dict[str, _Peer] = {}
        self._last_known: LastKnown | None = None
        self._is_set = False
        self._offset = self._latest = 0
        self._skew = self._lead = self._held_lead = self._held_since = self._announced = 0
        self._status = PartStatus(f"time.{service}", is_active=True)

    @property
    def is_sure(self) -> bool:
        """Whether the time that `now` last gave may be stamped on an entry."""
        return self._is_set and not self._stopwatch.pause

    def now(self) -> int:
        """The venue's time, which never goes back within an era.

        Until set, it is the wall clock.
        """
        ticked = self._stopwatch.read()
        if not self._is_set:
            return self._machine.wall()
        self._latest = max(self._latest, ticked + self._offset)
        return self._latest

    def reach(self, at: int) -> None:
        """Move on to a time that the venue has reached already."""
        self._offset = max(self._offset, at - self._stopwatch.read())

    def confirm(self) -> int:
        """Take the services' wall clocks as right, and return how far that moves the time."""
        ticked = self._stopwatch.read()
        lead = self._agreed_lead(ticked, self._machine.wall() - ticked - self._offset)
        if abs(lead) <= TOLERANCE:
            lead = 0
        elif lead < 0:
            self.era, self._latest = self.era + 1, 0
        self._alarms.forget_leap()
        self._move(lead, "the operator confirmed it", is_confirmed=True)
        return lead

    async def run(self) -> None:
        stop = await self._bus.listen(SUBJECT, self._hear)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._recall())
                while True:
                    self._beat()
                    self.beats += 1
                    self.changed.notify()
                    await self._machine.sleep(BEAT_S)
        finally:
            stop()

    async def drain(self) -> None:
        """It has nothing to finish."""

    def status(self) -> PartStatus:
        status, ticked = self._status, self._stopwatch.read()
        status.is_ready = self._is_set or self._read_last_known is None
        if self._is_set:
            status.gauges["clock_skew_seconds"] = self._skew / SECOND
            status.alarm = self._alarms.alarm(ticked, self._skew, self._lead, self._stopwatch.pause)
        return status

    async def _recall(self) -> None:
        if self._read_last_known is not None:
            last = await self._read_last_known()
            if not self._is_set:
                self._last_known, self.era = last, last.era
                self._offset = last.at - self._stopwatch.read()
                self._beat()

    def _beat(self) -> None:
        before, wall, ticked = self._stopwatch.read(), self._machine.wall(), self._stopwatch.read()
        if ticked - before > 50 * MILLISECOND:
            return  # interrupted, so the two clocks were not read together
        has_leapt = self._alarms.watch(ticked, wall, self._stopwatch)
        self._skew = wall - ticked - self._offset
        lead = self._lead = self._agreed_lead(ticked, self._skew)
        if abs(lead - self._held_lead) > TOLERANCE or not self._bus.is_connected:
            self._held_lead, self._held_since = lead, ticked
        held = ticked - self._held_since
        if not self.is_sure:
            if (self._is_set or self._last_known) and held >= self._hold_for_gap(lead):
                self._pass_gap(lead)
        elif lead <= TOLERANCE:
            self._offset += max(-SLEW_PER_BEAT, min(lead, SLEW_PER_BEAT))
        elif held >= LEAP_HOLD:
            self._move(lead, "the clocks leapt, and have held")
        if has_leapt or not self.is_sure or ticked - self._announced >= ANNOUNCE_EVERY:
            self._announce()

    def _agreed_lead(self, ticked: int, own: int) -> int:
        """How far the median wall clock is ahead of the venue's time."""
        self._peers = {k: p for k, p in self._peers.items() if ticked - p.heard < FORGET_AFTER}
        leads = [peer.reading.wall - peer.heard - self._offset for peer in self._peers.values()]
        median = median_low([own, *leads])
        return own if abs(own - median) <= TOLERANCE else median  # its own came with no delay

    def _hold_for_gap(self, lead: int) -> int:
        services = {self._service, *(peer.reading.service for peer in self._peers.values())}
        if len(services) < QUORUM:
            return LEAP_HOLD
        last = self._last_known
        if last and not (last.at or last.has_calendar or self._is_set):
            return 0  # a new venue without a calendar has nothing to lose
        return min(GAP_HOLD, max(abs(lead), self._stopwatch.pause) // GAP_PER_HOLD)

    def _pass_gap(self, lead: int) -> None:
        """Move on over time that passed unseen, while the venue was down or this process slept."""
        gap = max(0, lead)
        if not any(peer.reading.time for peer in self._peers.values()):
            gap = max(gap, self._stopwatch.pause)
        if self._last_known and not self._is_set and lead < -TOLERANCE:
            gap = self._last_known.quote_timeout  # its length is unknown, so no quote outlives it
        self._stopwatch.pause, self._is_set = 0, True
        self._move(gap)

    def _move(self, step: int, why: str = "", is_confirmed: bool = False) -> None:
        if why and step:
            way = "forward" if step > 0 else "back"
            log.warning("the venue's time moves %s by %s: %s", way, in_words(step), why)
        self._shift(step)
        self._announce(is_confirmed)

    def _shift(self, step: int) -> None:
        self._offset += step
        self._skew, self._lead = self._skew - step, self._lead - step
        self.changed.notify()

    def _announce(self, is_confirmed: bool = False) -> None:
        at, self._announced = self.now(), self._stopwatch.read()
        time, wall = at if self.is_sure else None, self._machine.wall()
        reading = Reading(self._service, self._instance, wall, time, self.era, is_confirmed)
        self._bus.publish(SUBJECT, msgspec.json.encode(reading))

    def _hear(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        with suppress(msgspec.DecodeError):
            reading = msgspec.json.decode(body, type=Reading)
            if reading.instance == self._instance:
                return
            is_new = reading.instance not in self._peers
            self._peers[reading.instance] = _Peer(reading, self._stopwatch.read())
            if reading.time is not None:
                self._follow(reading.time, reading.era)
            elif is_new:
                self._announce()  # so that a process that has just started need not wait
            if reading.is_confirmed:
                self._alarms.forget_leap()

    def _follow(self, time: int, era: int) -> None:
        """Move forward to another instance's reading.

        It arrives late, so it is a lower bound on the venue's time.
        """
        ahead, pause = time - self._stopwatch.read() - self._offset, self._stopwatch.pause
        if era > self.era or (era == self.era and not self._is_set):
            if self._last_known and era == self.era:
                ahead = max(ahead, 0)
            self.era, self._latest, self._is_set, self._stopwatch.pause = era, 0, True, 0
            self._shift(ahead)
        elif era == self.era and ahead > 0 and ahead >= pause - LONGEST_STEP:
            self._stopwatch.pause = 0  # the others ran through the pause, so it was real
            self._shift(max(ahead, pause))
