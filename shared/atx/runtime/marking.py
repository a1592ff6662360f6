"""One process's share in keeping the high-water marks, and its verdict on the streams."""

import asyncio
import logging
from collections.abc import Iterable
from contextlib import suppress

from msgspec import structs

from atx.errors import AtxError, NoAnswer
from atx.journal import batch
from atx.runtime.bus import Bus, Conflict, NotStored, Stored
from atx.runtime.high_water import HighWater, StreamMark, Tip, load_high_water, store_high_water
from atx.runtime.losses import DataLost, Loss, check_marks, survey
from atx.runtime.streams import HISTORY, MARKS, SESSIONS, fits, shard_of_stream, stream_of
from atx.waiting import Signal

ROUND_S = 0.3
LAST_ROUND_S = 1.0

_OWN_STREAM = {batch.DISSEMINATION: HISTORY, "gateway": SESSIONS}

log = logging.getLogger(__name__)


class MarkKeeper:
    """Checks the streams against the high-water marks each round, and raises the marks in turn.

    The process that raised them last does so again. If they stand still for a round, any other
    takes over, so they are kept for as long as anything runs that could write to a stream.
    """

    def __init__(self, bus: Bus, service: str, kept: HighWater | None = None) -> None:
        """`kept` is the data folder's copy of the marks. The gateway only checks its own stream."""
        self.identity = ""
        """The venue's identity as the deployment gives it, once that has been read."""
        self.known = kept
        self.losses: dict[str, list[Loss]] = {}
        self.checked: dict[str, int] = {}
        """For each stream, the bus's count of disconnects when it was last checked."""
        self.has_cleared = False
        """It has found all the streams whole once, and the process has gone to work on them."""
        self.changed = Signal()
        self._bus, self._own = bus, _OWN_STREAM.get(service)
        self._is_gateway = self._own == SESSIONS
        self._witnessed: dict[str, Stored] = {}
        self._reached: dict[str, int] = {}
        self._deferred: set[str] = set()
        self._marks_seq = -1
        self._rounds = 0

    def witness(self, stream: str, stored: Stored) -> None:
        """Note a message that this process wrote or read, which the marks may not show yet."""
        if stored.seq > self._reached.get(stream, 0):
            self._reached[stream] = stored.seq
        if stored.subject.startswith("atx.shard."):
            before = self._witnessed.get(stored.subject)
            if before is None or stored.seq > before.seq:
                self._witnessed[stored.subject] = stored

    def least_last_seq(self, pattern: str) -> int:
        """How far a journal's subject, or one that ends in a wildcard, is known to have got."""
        records = self.mark_of(stream_of(pattern)).tips, self._witnessed
        seqs = [record[name].seq for record in records for name in record if fits(name, pattern)]
        return max(seqs, default=0)

    def mark_of(self, stream: str) -> StreamMark:
        return (self.known and self.known.streams.get(stream)) or StreamMark()

    async def until_cleared(self, identity: str) -> None:
        """Wait for a round that begins after this call, and finds nothing lost."""
        self.identity, rounds = identity, self._rounds
        self.changed.notify()
        await self.changed.until(lambda: self._rounds > rounds + 1 and self._is_whole())
        self.has_cleared = True

    async def run(self) -> None:
        while True:
            with suppress(NotStored, NoAnswer, Conflict):
                await self._round()
                self._rounds += 1
                self.changed.notify()
            is_starting = self.identity and not self.has_cleared and self._is_whole()
            await asyncio.sleep(ROUND_S / (30 if is_starting else 1))

    async def finish(self) -> None:
        """Mark exactly where this process stopped."""
        with suppress(AtxError, TimeoutError):
            async with asyncio.timeout(LAST_ROUND_S):
                while self.has_cleared:
                    with suppress(Conflict):
                        await self._round(is_last=True)
                        return

    async def check(self, stream: str, *more: StreamMark) -> None:
        disconnects = self._bus.disconnects
        marks = [self.mark_of(stream), self._own_mark(stream), *more]
        found = await survey(self._bus, stream, marks, may_read=self._may_read(stream))
        self.judge(stream, found.losses)
        self.checked[stream] = disconnects
        self._deferred.discard(stream)

    def defer(self, stream: str) -> None:
        """Let the stream be used now, and check it as soon as NATS answers."""
        self.checked[stream] = self._bus.disconnects
        self._deferred.add(stream)

    def judge(self, place: str, losses: list[Loss]) -> None:
        if losses:
            if place not in self.losses:
                log.error("%s", DataLost(losses))
            self.losses[place] = losses
        elif self.losses.pop(place, None):
            log.warning("%s is whole again", place)
        self.changed.notify()

    def _may_read(self, stream: str) -> bool:
        """Whether this process may read the stream.

        Only its writer may read history or sessions.
        """
        return stream not in (HISTORY, SESSIONS) or stream == self._own

    def _is_whole(self) -> bool:
        return not self.losses and self.checked.keys() >= set(self._streams(self.known))

    def _streams(self, marks: HighWater | None) -> list[str]:
        names = marks.streams if marks else ()
        return [name for name in names if name == self._own or not self._is_gateway]

    def _own_mark(self, stream: str) -> StreamMark:
        witnessed = self._witnessed.items() if shard_of_stream(stream) is not None else ()
        tips = {s: Tip.of(stored) for s, stored in witnessed if stream_of(s) == stream}
        return StreamMark(self._reached.get(stream, 0), tips)

    async def _round(self, is_last: bool = False) -> None:
        seq, stored = await load_high_water(self._bus)
        is_my_turn, self._marks_seq = is_last or seq == self._marks_seq, seq
        if stored is not None and self.known is not None and stored.replaces(self.known):
            if self.has_cleared:
                raise AtxError("the venue was restored, or a loss accepted; starting again")
            self.known, self.checked = None, {}
            for stream in list(self.losses):
                self.judge(stream, [])
        self.judge(MARKS, check_marks(stored, self.known, self.identity))
        if stored is None or MARKS in self.losses:
            await self._check_doubted(self._streams(self.known), None)
            return
        self.known = self.known or stored
        await self._check_doubted(self._streams(stored), stored)
        whole = {name: mark for name, mark in stored.streams.items() if name not in self.losses}
        self.known = self.known.raised_to(whole)
        if not self._is_gateway and (self.losses or (is_my_turn and self.has_cleared)):
            raised = self._with_doubts(stored) if self.losses else await self._raised(stored)
            if raised != stored:
                self._marks_seq = await store_high_water(self._bus, raised, after=seq)

    async def _check_doubted(self, streams: Iterable[str], stored: HighWater | None) -> None:
        async def check(stream: str) -> None:
            with suppress(NotStored, NoAnswer):  # an election in one stream holds up no other
                await self.check(stream, *([stored.streams[stream]] if stored else []))

        doubted = {*self.losses, *self._deferred, *(stored.doubted if stored else ())}
        disconnects = self._bus.disconnects
        due = [name for name in streams if name in doubted or self.checked.get(name) != disconnects]
        await asyncio.gather(*map(check, due))

    def _with_doubts(self, stored: HighWater) -> HighWater:
        """Return the marks with each damaged stream doubted, and raised to what this process saw.

        A loss that this process alone knows of must outlast it.
        """
        known = {name: self.mark_of(name).raised_to(self._own_mark(name)) for name in self.losses}
        return structs.replace(stored.raised_to(known), doubted=sorted({*stored.doubted, *known}))

    async def _raised(self, stored: HighWater) -> HighWater:
        marks, doubted = dict(stored.streams), set(stored.doubted)

        async def raise_mark(stream: str) -> None:
            with suppress(NotStored, NoAnswer):
                may_read = self._may_read(stream)
                found = await survey(
                    self._bus, stream, [marks[stream]], stream not in doubted, may_read
                )
                if found.losses:
                    self.judge(stream, found.losses)
                else:
                    marks[stream] = found.mark
                    doubted.discard(stream)

        await asyncio.gather(*map(raise_mark, stored.streams))
        return structs.replace(stored, streams=marks, doubted=sorted(doubted))
