"""`atx archive` leaves its outcome in NATS's store, where a service reads it for the operator."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import msgspec
from msgspec import Struct

from atx import times
from atx.errors import FileError, NoAnswer
from atx.health import Check, Level, ProcessStatus
from atx.runtime.bus import Bus, NotStored, persistently
from atx.runtime.monitors import Monitor, span

SUBJECT = "atx.store.archive-outcome"
OVERDUE_S = 25 * 3600
"""Archiving is overdue after this long. Once a day is enough, and a run may take a while."""
FIRST_RUN_S = 1800
"""After a start, the archiver gets this long to make up for the time that the venue was down."""
STORE_S = 10


class ArchiveOutcome(Struct):
    ended_at: int = 0
    succeeded_at: int = 0
    failure: str | None = None


async def read_outcome(bus: Bus) -> ArchiveOutcome:
    stored = await bus.last(SUBJECT)
    try:
        return msgspec.json.decode(stored.data, type=ArchiveOutcome) if stored else ArchiveOutcome()
    except msgspec.DecodeError:
        return ArchiveOutcome(times.now(), failure="the record of its outcome is damaged")


@asynccontextmanager
async def leaving_outcome(bus: Bus) -> AsyncIterator[None]:
    """Store whether the archiving inside this block succeeded."""
    try:
        yield
    except Exception as error:
        # Any other error may quote a journal entry, which the operator must not see (R10).
        told = "the journal could not be verified or trimmed, and `atx archive` says why"
        await _store(bus, str(error) if isinstance(error, FileError) else told)
        raise
    await _store(bus, None)


async def _store(bus: Bus, failure: str | None) -> None:
    async def attempt() -> None:
        now = times.now()
        succeeded_at = (await read_outcome(bus)).succeeded_at if failure else now
        await bus.append(SUBJECT, msgspec.json.encode(ArchiveOutcome(now, succeeded_at, failure)))

    with suppress(TimeoutError):  # a store that takes no writes has an alarm of its own
        await asyncio.wait_for(persistently(attempt), STORE_S)


class ArchiveMonitor(Monitor):
    def __init__(self, bus: Bus, clock: Callable[[], int] = times.now) -> None:
        self._bus, self._clock = bus, clock
        self._outcome: ArchiveOutcome | None = None
        self._loop = asyncio.get_running_loop()
        self._started_at = self._loop.time()

    async def look(self) -> None:
        with suppress(NotStored, NoAnswer):
            self._outcome = await read_outcome(self._bus)

    def report(self, status: ProcessStatus) -> None:
        if (outcome := self._outcome) is None:
            return
        age_s = self._age_s(outcome.succeeded_at) if outcome.succeeded_at else None
        text = "it has not succeeded yet" if age_s is None else f"it succeeded {span(age_s)} ago"
        level: Level = "ok"
        is_due = age_s is None or age_s > OVERDUE_S
        if outcome.failure:
            level = "trouble"
            text = f"it failed {span(self._age_s(outcome.ended_at))} ago: {outcome.failure}"
        elif is_due and self._loop.time() - self._started_at > FIRST_RUN_S:
            level, text = "warning", f"it is overdue, so the journals only grow; {text}"
        status.checks.append(Check("archive", "", level, text, age_s))

    def _age_s(self, at: int) -> float:
        return max(0, self._clock() - at) / times.SECOND
