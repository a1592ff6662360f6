"""An edge's way into one shard: one append in flight, and a receipt for each once it is in."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

from msgspec import Raw

from atx.gate import Admission
from atx.journal.batch import MAX_BATCH_BYTES, MAX_BATCH_ENTRIES, Mark, encode_entries
from atx.journal.entry import Entry
from atx.runtime.bus import NotStored
from atx.runtime.writer import JournalWriter
from atx.waiting import Signal

MAX_WAITING_ENTRIES = 100_000
STUCK_S = 2.0


class PendingReceipts:
    """A message whose receipts wait until its entries are in every shard that they concern."""

    __slots__ = ("admission", "appends", "at", "refused_in", "reply", "store_failed")

    def __init__(self, admission: Admission, reply: str, at: int) -> None:
        self.admission, self.reply, self.at = admission, reply, at
        self.appends = 1  # the edge's own hold, until it has handed out the others
        self.refused_in: set[int] = set()
        """The shards in which the rest of the message would overtake a refused object."""
        self.store_failed = False

    def turn_down(self, shards: Iterable[int], places: Iterable[int], objection: str) -> None:
        self.refused_in.update(shards)
        for place in places:
            self.admission.refuse(place, "unavailable", f"{objection}; send it again")


class PendingEntries(NamedTuple):
    """One message's entries for one shard."""

    receipts_due: PendingReceipts
    entries: Sequence[Entry | Raw]
    places: Sequence[int]
    broadcast: int = 0


class Downstream(Protocol):
    """The services that read what an edge appends to one shard."""

    async def run(self) -> None: ...

    def objection(self) -> str | None:
        """Why these services should be sent no more just now, or None."""

    async def take(self, seq: int, group: list[PendingEntries]) -> None:
        """A batch has landed. Its receipts wait for this, which may change them."""


class ShardAppender:
    def __init__(
        self,
        writer: JournalWriter,
        downstream: Downstream | None,
        done: Callable[[PendingReceipts], None],
        shard: int = 0,
    ) -> None:
        self.writer, self._shard = writer, shard
        self.changed = Signal()
        self.waiting: deque[PendingEntries] = deque()
        self._downstream, self._done = downstream, done
        self._waiting_entries = 0
        self._loop = asyncio.get_running_loop()
        self._busy_since: float | None = None

    @property
    def is_stuck(self) -> bool:
        return self._busy_since is not None and self._loop.time() - self._busy_since > STUCK_S

    def objection(self) -> str | None:
        if self.is_stuck:
            return "the journal cannot be written just now"
        if self._waiting_entries > MAX_WAITING_ENTRIES:
            return "too much is waiting for the journal"
        return self._downstream.objection() if self._downstream else None

    def add(self, pending: PendingEntries) -> None:
        pending.receipts_due.appends += 1
        self.waiting.append(pending)
        self._waiting_entries += len(pending.entries)
        if len(self.waiting) == 1:
            self.changed.notify()

    async def run(self) -> None:
        while True:
            await self.changed.until(lambda: self.waiting)
            self._busy_since = self._loop.time()
            group, data = self._gather()
            await self._append(group, data)
            self._busy_since = None
            for pending in group:
                self.waiting.popleft()
                self._waiting_entries -= len(pending.entries)
                self._done(pending.receipts_due)
            self.changed.notify()

    def _gather(self) -> tuple[list[PendingEntries], bytes]:
        """Choose and encode the waiting entries that fit in the next batch.

        A broadcast's copy gets a batch to itself, since unlike the others it may never be refused.
        """
        group = [self.waiting[0]]
        size = len(group[0].entries)
        for pending in islice(self.waiting, 1, None):
            size += len(pending.entries)
            if size > MAX_BATCH_ENTRIES or pending.broadcast or group[0].broadcast:
                break
            group.append(pending)
        while True:
            data = encode_entries([entry for pending in group for entry in pending.entries])
            if len(data) <= MAX_BATCH_BYTES or len(group) == 1:
                return group, data
            del group[len(group) // 2 :]

    async def _append(self, group: list[PendingEntries], data: bytes) -> None:
        broadcast = group[0].broadcast
        mark = Mark(broadcast) if broadcast else self.writer.mark
        try:
            seq = await self.writer.write(mark, data, keep_trying=bool(broadcast))
        except NotStored as error:
            objection = f"the journal cannot be written just now ({error})"
            for pending in group:
                pending.receipts_due.turn_down([self._shard], pending.places, objection)
        else:
            if self._downstream is not None:
                await self._downstream.take(seq, group)
