"""The bus that a service works through. It lets nothing be done on streams that are not whole."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import AsyncGenerator, Callable, Sequence
from contextlib import aclosing
from functools import partial

from atx.connection import Handler
from atx.errors import NoAnswer
from atx.health import PartStatus
from atx.runtime.bus import MAX_RETRY_S, RETRY_S, Bus, NotStored, Stored, StreamState, persistently
from atx.runtime.losses import DataLost, Loss, archived_through, is_unreadable
from atx.runtime.marking import MarkKeeper
from atx.runtime.streams import fits, stream_of, subjects_of

JOB = "integrity"
CLUSTER_CHECK_S = 0.3
TRIES_AT_A_HOLE = 25  # in a cluster, each has one chance in three of meeting the same replica

# A subscriber may be shown this, so it has no sequence number.
_STOPPED = "the venue has stopped until its data is whole"

log = logging.getLogger(__name__)


class GuardedBus:
    """A bus that refuses appends and holds up reads while any stream has lost data.

    While all is well, an append or a read costs it a few comparisons and no request.
    """

    def __init__(self, bus: Bus, keeper: MarkKeeper) -> None:
        self._bus, self._keeper = bus, keeper
        self._checking: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._holes: dict[str, Loss] = {}
        """The hole that each reader is waiting at, by the subjects that it reads."""

    def refusal(self) -> PartStatus | None:
        """The alarm, for as long as anything is missing."""
        losses = [loss for found in self._keeper.losses.values() for loss in found]
        losses = losses or list(dict.fromkeys(self._holes.values()))
        return PartStatus(JOB, alarm=str(DataLost(losses))) if losses else None

    @property
    def is_connected(self) -> bool:
        return self._bus.is_connected

    @property
    def disconnects(self) -> int:
        return self._bus.disconnects

    async def listen(self, subject: str, handler: Handler) -> Callable[[], None]:
        return await self._bus.listen(subject, handler)

    def publish(self, subject: str, body: bytes) -> None:
        self._bus.publish(subject, body)

    async def request(self, subject: str, body: bytes, timeout_s: float) -> bytes:
        return await self._bus.request(subject, body, timeout_s)

    async def store_usage(self) -> tuple[int, int]:
        return await self._bus.store_usage()

    async def describe(self, stream: str, subjects: str | None = None) -> StreamState:
        return await self._bus.describe(stream, subjects)

    async def get(self, stream: str, seq: int) -> Stored | None:
        return await self._bus.get(stream, seq)

    async def append(self, subject: str, data: bytes, after: int | None = None) -> int:
        if not self._is_clear(stream := stream_of(subject)):
            await self._clear(stream)
        seq = await self._bus.append(subject, data, after)
        self._keeper.witness(stream, Stored(seq, subject, data))
        return seq

    async def last(self, subject: str) -> Stored | None:
        """Fetch the last message on a subject, as `Bus.last` does.

        It also raises NotStored if the answer contradicts the marks or the stream's own count.
        """
        await self._clear(stream := stream_of(subject))
        least = self._keeper.least_last_seq(subject)
        found = await self._bus.last(subject)
        if (found.seq if found else 0) < least:
            await self._keeper.check(stream)
            raise NotStored(_STOPPED)
        is_spare = subject.startswith("atx.store.snapshot.")  # a service can do without one
        if not (found or is_spare) and (state := await is_unreadable(self._bus, stream, subject)):
            self._meet_hole(subject, Loss(stream, "hole", subject=subject, node=state.node))
            raise NotStored(_STOPPED)
        self._holes.pop(subject, None)
        return found

    async def read(self, subjects: Sequence[str], after: int) -> AsyncGenerator[Stored, None]:
        stream = stream_of(subjects[0])
        while True:
            async with aclosing(self._read_stored(stream, subjects, after)) as journal:
                async for stored in journal:
                    after = stored.seq
                    if any(fits(stored.subject, pattern) for pattern in subjects):
                        yield stored
            disconnects = self._bus.disconnects
            async with aclosing(self._bus.read(subjects, after)) as journal:
                async for stored in journal:
                    is_alone = self._keeper.mark_of(stream).replicas == 1
                    if is_alone and self._bus.disconnects != disconnects:
                        break  # the server may have restarted, and be reading from its disk
                    if not self._is_clear(stream):
                        await persistently(partial(self._clear, stream))
                    self._keeper.witness(stream, stored)
                    after = stored.seq
                    yield stored

    async def _read_stored(
        self, stream: str, subjects: Sequence[str], after: int
    ) -> AsyncGenerator[Stored, None]:
        """Yield what is on the disk now, on every subject, as only then does a hole show at once.

        NATS skips a damaged message in silence. The next batch of that subject would give it away,
        but by then a service would have acted on the other subjects without it.
        """
        await persistently(partial(self._clear, stream))
        state = await persistently(partial(self._bus.describe, stream))
        after, tries, reader = max(after, state.first_seq - 1), 0, " ".join(subjects)
        while after < state.last_seq:
            async with aclosing(self._bus.read([subjects_of(stream)], after)) as journal:
                async for stored in journal:
                    if stored.seq > after + 1:
                        trimmed = await persistently(partial(archived_through, self._bus, stream))
                        if stored.seq > trimmed + 1:
                            hole = Loss(stream, "hole", state.last_seq, max(after, trimmed) + 1)
                            break
                    if not self._is_clear(stream):
                        await persistently(partial(self._clear, stream))
                    self._holes.pop(reader, None)
                    self._keeper.witness(stream, stored)
                    after, tries = stored.seq, 0
                    yield stored
                    if after >= state.last_seq:
                        return
            if (tries := tries + 1) >= (TRIES_AT_A_HOLE if state.replicas > 1 else 1):
                self._meet_hole(reader, hole)
            await asyncio.sleep(MAX_RETRY_S if reader in self._holes else RETRY_S)

    def _meet_hole(self, place: str, hole: Loss) -> None:
        if hole not in self._holes.values():
            log.error("%s", DataLost([hole]))
        self._holes[place] = hole

    def _is_clear(self, stream: str) -> bool:
        keeper = self._keeper
        return not keeper.losses and keeper.checked.get(stream) == self._bus.disconnects

    async def _clear(self, stream: str) -> None:
        """Check the stream once on each connection. Raises NotStored if it is not whole."""
        async with self._checking[stream]:
            while not self._is_clear(stream):
                if self._keeper.losses or not self._bus.is_connected:
                    raise NotStored(_STOPPED if self._keeper.losses else "NATS is not connected")
                is_replicated = self._keeper.mark_of(stream).replicas > 1
                try:
                    async with asyncio.timeout(CLUSTER_CHECK_S if is_replicated else None):
                        await self._keeper.check(stream)
                except (NotStored, NoAnswer, TimeoutError) as error:
                    if not is_replicated:
                        raise NotStored(str(error)) from None
                    # A cluster answers no question while it elects its metadata leader, though
                    # it takes appends. The fence guards those, and the check comes a little later.
                    self._keeper.defer(stream)
