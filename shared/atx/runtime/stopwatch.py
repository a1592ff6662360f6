"""A machine's clocks, and the elapsed time that can be believed from them."""

import asyncio
import select
import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from atx import times
from atx.times import SECOND

BEAT_S = 0.25
"""How often a running process reads its clocks."""
LONGEST_STEP = 2 * SECOND
"""Readings further apart than this mean that the process slept, or that the clock is wrong."""

# Linux's monotonic clock stops while the machine sleeps. On macOS it goes on.
_COUNTS_SLEEP = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


class Machine(NamedTuple):
    """A machine's wall clock and elapsed clock, both in microseconds, and its way to sleep."""

    wall: Callable[[], int]
    elapsed: Callable[[], int]
    sleep: Callable[[float], Awaitable[object]] = asyncio.sleep

    @classmethod
    def with_wall_clock(cls, wall: Callable[[], int]) -> "Machine":
        """Make the real machine or, given any other wall clock, one on the event loop's time."""
        if wall is times.now:
            return cls(wall, lambda: time.clock_gettime_ns(_COUNTS_SLEEP) // 1000, _sleep)
        loop = asyncio.get_running_loop()
        return cls(wall, lambda: int(loop.time() * SECOND))


async def _sleep(seconds: float) -> None:
    """Sleep on a kernel timer, since the event loop's hang if the monotonic clock goes back."""
    await asyncio.to_thread(select.select, [], [], [], seconds)


class Stopwatch:
    """Adds up the small steps of the elapsed clock, and holds back a large one."""

    def __init__(self, elapsed: Callable[[], int]) -> None:
        self._elapsed, self._last = elapsed, elapsed()
        self._total = 0
        self._went_back = 0
        self.pause = 0
        """The large step forward that has been held back. Its owner accepts or drops it."""
        self.skipped = 0
        """All the large steps forward so far."""
        self.faults = 0
        """Counts the times that the clock went back."""

    def read(self) -> int:
        reading = self._elapsed()
        step, self._last = reading - self._last, reading
        if 0 <= step <= LONGEST_STEP:
            self._total += step
        elif step < 0:
            self.faults += 1
            self._total += int(BEAT_S * SECOND)  # the most that can have passed unseen
            undone = min(self.pause, -step)
            self.pause, self._went_back = self.pause - undone, self._went_back - step - undone
            if self.pause <= LONGEST_STEP:
                self.pause = 0
        elif abs(step - self._went_back) <= LONGEST_STEP and self._went_back > LONGEST_STEP:
            self._total += max(0, step - self._went_back)
            self._went_back = 0
        else:
            self.pause += step
            self.skipped += step
        return self._total
