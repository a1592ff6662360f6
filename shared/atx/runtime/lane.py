"""An edge's way into one shard: one append in flight, and a receipt for each once it is in."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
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


class Ticket:
    """A message whose receipts wait for its parcels."""

    __slots__ = ("admission", "at", "parcels", "reply")

    def __init__(self, admission: Admission, reply: str, at: int) -> None:
        self.admission, self.reply, self.at = admission, reply, at
        self.parcels = 1  # the edge's own hold, until it has handed out the others


class Parcel(NamedTuple):
    """One message's entries for one shard."""

    ticket: Ticket
    entries: Sequence[Entry | Raw]
    places: Sequence[int]
    broadcast: int = 0


class Downstream(Protocol):
    """The services that read a lane."""

    async def run(self) -> None: ...

    def objection(self) -> str | None:
        """Why they should be sent no more just now."""

    async def take(self, seq: int, parcels: list[Parcel]) -> None:
        """A batch has landed. Its receipts wait for this, which may change them."""


class Lane:
    def __init__(
        self, writer: JournalWriter, downstream: Downstream | None, done: Callable[[Ticket], None]
    ) -> None:
        self.writer = writer
        self.changed = Signal()
        self.waiting: deque[Parcel] = deque()
        self._downstream, self._done = downstream, done
        self._waiting_entries = 0
        self._loop = asyncio.get_running_loop()
        self._busy_since: float | None = None

    def objection(self) -> str | None:
        if self._busy_since is not None and self._loop.time() - self._busy_since > STUCK_S:
            return "the journal cannot be written just now"
        if self._waiting_entries > MAX_WAITING_ENTRIES:
            return "too much is waiting for the journal"
        return self._downstream.objection() if self._downstream else None

    def add(self, parcel: Parcel) -> None:
        parcel.ticket.parcels += 1
        self.waiting.append(parcel)
        self._waiting_entries += len(parcel.entries)
        self.changed.notify()

    async def run(self) -> None:
        while True:
            await self.changed.until(lambda: self.waiting)
            self._busy_since = self._loop.time()
            parcels, data = self._gather()
            await self._append(parcels, data)
            self._busy_since = None
            for parcel in parcels:
                self.waiting.popleft()
                self._waiting_entries -= len(parcel.entries)
                self._done(parcel.ticket)
            self.changed.notify()

    def _gather(self) -> tuple[list[Parcel], bytes]:
        """A broadcast's copy goes alone: it alone may never be refused."""
        parcels = [self.waiting[0]]
        size = len(parcels[0].entries)
        for parcel in islice(self.waiting, 1, None):
            size += len(parcel.entries)
            if size > MAX_BATCH_ENTRIES or parcel.broadcast or parcels[0].broadcast:
                break
            parcels.append(parcel)
        while True:
            data = encode_entries([entry for parcel in parcels for entry in parcel.entries])
            if len(data) <= MAX_BATCH_BYTES or len(parcels) == 1:
                return parcels, data
            del parcels[len(parcels) // 2 :]

    async def _append(self, parcels: list[Parcel], data: bytes) -> None:
        broadcast = parcels[0].broadcast
        mark = Mark(broadcast) if broadcast else self.writer.mark
        try:
            seq = await self.writer.write(mark, data, insist=bool(broadcast))
        except NotStored as error:
            for parcel in parcels:
                for place in parcel.places:
                    text = f"the journal cannot be written just now ({error}); send it again"
                    parcel.ticket.admission.refuse(place, "unavailable", text)
        else:
            if self._downstream is not None:
                await self._downstream.take(seq, parcels)
