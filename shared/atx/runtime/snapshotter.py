"""Takes a writing worker's snapshots: when one is asked for, and before a restart would be slow."""

import logging
from collections.abc import Awaitable, Callable
from time import perf_counter
from typing import Protocol

from atx.runtime.bus import Bus
from atx.runtime.forking import in_place
from atx.runtime.snapshots import Snapshot, Snapshots, pack, snapshot_request_subject
from atx.waiting import Signal

# A snapshot is due when a restart would spend this long reading the journal: four times as
# long as the last snapshot took, within these bounds.
REPLAY_S = 1.0
REPLAY_PER_SNAPSHOT = 4
MAX_REPLAY_S = 5.0
READ_COST_S = 0.00005
MAX_ASKERS = 10

log = logging.getLogger(__name__)


class SnapshotSource(Protocol):
    position: int

    def snapshot(self) -> Snapshot: ...

    async def secure(self, position: int) -> None:
        """Wait until a restart from a snapshot that was taken there would lose nothing."""


class Snapshotter:
    def __init__(self, bus: Bus, shard: int, service: str) -> None:
        self.stored = Snapshots(bus, shard, service)
        self.encode_apart: Callable[[Callable[[], bytes]], Awaitable[bytes]] = in_place
        """Runs the encoding of a snapshot, either in place or in a fork."""
        self._bus, self._requests = bus, snapshot_request_subject(shard, service)
        self._job = f"{service}.{shard}"
        self._replay_s, self._due_s = 0.0, REPLAY_S
        self._askers: list[str] = []
        self._wanted = Signal()

    def note_read(self, spent_s: float) -> None:
        """Add the time spent on a batch to a restart's cost, which may call for a snapshot."""
        self._replay_s += spent_s + READ_COST_S
        if self._replay_s > self._due_s:
            self._wanted.notify()

    async def run(self, source: SnapshotSource) -> None:
        def asked(subject: str, reply: str, body: bytes, headers: bytes) -> None:
            self._askers = [*self._askers, reply][-MAX_ASKERS:]
            self._wanted.notify()

        stop = await self._bus.listen(self._requests, asked)
        try:
            while True:
                await self._wanted.until(lambda: self._askers or self._replay_s > self._due_s)
                askers, self._askers = self._askers, []
                position = await self._take(source)
                for reply in filter(None, askers):
                    self._bus.publish(reply, b"%d" % position)
        finally:
            stop()

    async def _take(self, source: SnapshotSource) -> int:
        started, position, self._replay_s = perf_counter(), source.position, 0
        try:
            packed = await self.encode_apart(lambda: pack(source.snapshot()))
        except OSError as error:
            log.warning("%s pauses for a snapshot, since a fork failed: %s", self._job, error)
            position, packed = source.position, pack(source.snapshot())
        due_s = REPLAY_PER_SNAPSHOT * (perf_counter() - started)
        self._due_s = min(max(REPLAY_S, due_s), MAX_REPLAY_S)
        await source.secure(position)
        await self.stored.store(packed, position)
        return position
