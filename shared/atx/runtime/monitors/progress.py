"""Finds a part that answers for its health, but does not get on with its work."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from atx.errors import NoAnswer
from atx.health import Check, Part, ProcessStatus
from atx.runtime.bus import Bus, NotStored
from atx.runtime.monitors import Monitor, span
from atx.runtime.worker import Worker

STUCK_S = 10
"""Work is stuck after this long, which outlasts an election in NATS, as that ends by itself."""
BEHIND_S = 2
CATCH_UP_S = 60


class ConditionTimer:
    """Measures how long a condition has held without a break."""

    def __init__(self) -> None:
        self._since: float | None = None

    def note(self, holds: bool) -> None:
        if not holds:
            self._since = None
        elif self._since is None:
            self._since = asyncio.get_running_loop().time()

    @property
    def seconds(self) -> float:
        return 0 if self._since is None else asyncio.get_running_loop().time() - self._since


class ProgressMonitor(Monitor):
    """Reports a worker that has work waiting and does none. Having nothing to do is no fault."""

    def __init__(self, bus: Bus, worker: Worker[Any]) -> None:
        self._bus, self._worker = bus, worker
        self._position = self._written = -1
        self._still, self._not_reading = ConditionTimer(), ConditionTimer()
        self._not_writing, self._behind = ConditionTimer(), ConditionTimer()

    async def look(self) -> None:
        status, position = self._worker.status(), self._worker.position
        has_results = status.is_active and status.gauges.get("unwritten_results", 0) > 0
        self._not_writing.note(has_results and status.written == self._written)
        self._behind.note(status.is_active and status.lag_s > BEHIND_S)
        is_still = position == self._position
        self._position, self._written = position, status.written
        self._still.note(is_still)
        if not is_still:
            self._not_reading.note(False)
        elif not self._not_reading.seconds and self._still.seconds >= self.pause_s:
            self._still.note(False)  # so that an idle worker asks NATS only now and then
            self._not_reading.note(await self._has_unread(position))

    async def _has_unread(self, position: int) -> bool:
        with suppress(NotStored, NoAnswer):
            for subject in self._worker.subjects:
                last = await self._bus.last(subject)
                if last is not None and last.seq > position:
                    return True
        return False

    def report(self, status: ProcessStatus) -> None:
        part = self._worker.status()
        if part.has_stopped:
            return
        who = "it" if part.is_active else "an instance that is not active"
        for spell, text in (
            (self._not_writing, "has results, and has written none"),
            (self._not_reading, "has read nothing of what waits in the journal"),
            (self._behind, f"has been over {BEHIND_S} s behind the journal"),
        ):
            if spell.seconds > STUCK_S:
                text = f"{who} {text} for {span(spell.seconds)}"
                status.checks.append(Check("progress", part.job, "trouble", text))
                return


class CatchUpMonitor(Monitor):
    """Reports a part that is not ready soon after its process has started."""

    def __init__(self) -> None:
        self.parts: Sequence[Part] = ()
        self._waiting = ConditionTimer()

    async def look(self) -> None:
        self._waiting.note(not self.parts or not all(p.status().is_ready for p in self.parts))

    def report(self, status: ProcessStatus) -> None:
        if self._waiting.seconds <= CATCH_UP_S:
            return
        late = [part.job for part in status.parts if not part.is_ready and not part.has_stopped]
        what = "caught up" if status.parts else "been able to read the venue file from NATS"
        text = f"an instance has not {what} after {span(self._waiting.seconds)}"
        for job in late if status.parts else [status.service]:
            status.checks.append(Check("progress", job, "trouble", text))
