"""Hands an edge's entries to the shards, and keeps each message's objects in order."""

from collections.abc import Callable, Sequence
from itertools import count, groupby
from typing import Any

import msgspec
from msgspec import Raw, structs

from atx.gate import Gate, Item
from atx.journal import batch
from atx.journal.controls import KillSwitch
from atx.journal.entry import Entry
from atx.journal.requests import LifelineLost
from atx.runtime.appender import Downstream, PendingEntries, PendingReceipts, ShardAppender
from atx.runtime.broadcasts import Broadcast, broadcast_subject, decode_broadcast, encode_broadcast
from atx.runtime.bus import Bus, NotStored
from atx.runtime.stamps import last_stamp
from atx.runtime.writer import JournalWriter, Writer

FLUSH_POLL_S = 0.25
MAX_UNCOPIED = 100
"""So many kill switches can wait for a shard whose journal cannot be written."""
BEHIND_REFUSAL = "an earlier object of this message was refused, and this one must follow it"


class Distributor:
    def __init__(
        self,
        bus: Bus,
        gate: Gate,
        instance: str,
        downstreams: Sequence[Downstream],
        release: Callable[[PendingReceipts], None],
    ) -> None:
        self.record = Broadcast()
        """The edge's record as it was last stored."""
        self.appenders: list[ShardAppender] = []
        self.store_is_full = False
        self._bus, self._gate, self._instance = bus, gate, instance
        self._downstreams, self._release = downstreams, release
        self._store = Writer(bus, broadcast_subject(gate.writer))
        self._writes = count()

    @property
    def record_seq(self) -> int:
        return self._store.last_seq

    async def read_record(self) -> None:
        self.record = decode_broadcast(await self._store.read_last())

    async def claim(self, shards: int, at: int) -> int:
        """Fence the last holder out of every shard, and finish the broadcasts that it began.

        Returns the latest time that it stamped.
        """
        await self._store_record(structs.replace(self.record, at=at), keep_trying=True)
        self.appenders, stamped = [], 0
        for shard in range(shards):
            subject = batch.journal_subject(shard, self._gate.writer)
            writer = JournalWriter(self._bus, subject, self._instance)
            stamped = max(stamped, last_stamp(await writer.read_batch(), self.record))
            copied = writer.mark.through
            missing = batch.encode_entries(self.record.entries_since(copied, shard))
            await writer.write(batch.Mark(max(copied, self.record.number)), missing)
            downstream = self._downstreams[shard] if self._downstreams else None
            self.appenders.append(ShardAppender(writer, downstream, self._release, shard))
        self._gate.recall(self.record.memo)
        return stamped

    def objection(self, shard: int) -> str | None:
        if self.store_is_full:
            return "the venue's store is full"
        return self.appenders[shard].objection()

    async def send(self, receipts_due: PendingReceipts) -> None:
        """Hand a message's entries to their shards in order, and broadcast those that need it.

        Only an urgent object may overtake a refused one in a shard that both concern.
        """
        admission, gate = receipts_due.admission, self._gate
        if not admission.has_broadcast:
            self.send_to_own_shards(receipts_due, admission.entries)
            return
        memos = [*admission.memos, gate.memo()][::-1]
        for is_broadcast, run in groupby(admission.entries, lambda i: gate.is_broadcast(*i[:2])):
            if is_broadcast:
                await self._send_to_all(receipts_due, list(run), memos.pop())
            else:
                self.send_to_own_shards(receipts_due, list(run))
        if admission.stores_memo:
            await self._send_to_all(receipts_due, [], gate.memo())

    async def announce(self, receipts_due: PendingReceipts, **changes: Any) -> None:
        """Broadcast entries that may not be refused, with these changes to the edge's record."""
        for appender in self.appenders:
            await appender.changed.until(lambda: not appender.waiting)  # noqa: B023
        items = receipts_due.admission.entries
        await self._broadcast(receipts_due, items, True, memo=self._gate.memo(), **changes)

    def send_to_own_shards(self, receipts_due: PendingReceipts, items: list[Item]) -> None:
        if len(items) == 1 and not receipts_due.refused_in:  # a short cut for the usual case
            [(shard, entry, place)] = items
            if not self.objection(shard):
                self.appenders[shard].add(
                    PendingEntries._make((receipts_due, (entry,), (place,), 0))
                )
                return
        by_shard: dict[int, tuple[list[Entry], list[int]]] = {}
        for shard, entry, place in items:
            if shard not in by_shard:
                by_shard[shard] = [], []
            entries, places = by_shard[shard]
            entries.append(entry)
            places.append(place)
        for shard, (entries, places) in by_shard.items():
            objection = self.objection(shard)
            if objection or shard in receipts_due.refused_in:
                receipts_due.turn_down([shard], places, objection or BEHIND_REFUSAL)
            else:
                self.appenders[shard].add(PendingEntries(receipts_due, entries, places))

    async def _send_to_all(
        self, receipts_due: PendingReceipts, items: list[Item], memo: bytes
    ) -> None:
        objection = await self._flush(receipts_due)
        if receipts_due.refused_in:
            kills = _urgent(items, receipts_due.admission.entries)
            if receipts_due.store_failed or len(self._uncopied()) >= MAX_UNCOPIED:
                kills = []
            passing = {place for _, _, place in kills}
            held = [item for item in items if item[2] not in passing]
            self._refuse(receipts_due, held, objection or BEHIND_REFUSAL)
            if not kills:
                return
            for _, entry, _ in kills:
                self._gate.remember(entry)
            items, memo = kills, self._gate.memo()
        try:
            await self._broadcast(receipts_due, items, False, memo=memo)
        except NotStored as error:
            receipts_due.store_failed = True
            self._refuse(receipts_due, items, str(error))

    def _refuse(self, receipts_due: PendingReceipts, items: list[Item], objection: str) -> None:
        """Refuse these items and all that follows them in the message, and have the gate forget."""
        self._gate.recall(self.record.memo)
        if items:
            receipts_due.turn_down(range(len(self.appenders)), [i[2] for i in items], objection)
            receipts_due.admission.doubt_rates_after(items[0][2], BEHIND_REFUSAL)

    async def _flush(self, receipts_due: PendingReceipts) -> str | None:
        """Wait until all that came before is in, and say why not if a journal is stuck."""
        objection = None
        for shard, appender in enumerate(self.appenders):
            while appender.waiting and not appender.is_stuck:
                await appender.changed.within(FLUSH_POLL_S, lambda: not appender.waiting)  # noqa: B023
            if appender.waiting:
                objection = appender.objection()
                receipts_due.refused_in.add(shard)
        return objection

    def _uncopied(self) -> list[tuple[int, list[tuple[int, Raw]]]]:
        last = self.record
        copied = min(appender.writer.mark.through for appender in self.appenders)
        return [each for each in (*last.uncopied, (last.number, last.entries)) if each[0] > copied]

    async def _broadcast(
        self, receipts_due: PendingReceipts, items: list[Item], keep_trying: bool, **changes: Any
    ) -> None:
        record = structs.replace(
            self.record,
            number=self.record.number + 1,
            entries=[(shard, Raw(msgspec.msgpack.encode(entry))) for shard, entry, _ in items],
            uncopied=self._uncopied(),
            at=receipts_due.at,
            **changes,
        )
        await self._store_record(record, keep_trying)
        for shard, appender in enumerate(self.appenders):
            appender.add(PendingEntries(receipts_due, record.entries_for(shard), (), record.number))

    async def _store_record(self, record: Broadcast, keep_trying: bool) -> None:
        record.claim = f"{self._instance} {next(self._writes)}"
        await self._store.append(encode_broadcast(record), keep_trying)
        self.record = record


def _urgent(run: list[Item], message: list[Item]) -> list[Item]:
    """Lost lifelines, kills, and any release that a kill would otherwise overtake."""
    last_engaged = {
        entry.party: place
        for _, entry, place in message
        if isinstance(entry, KillSwitch) and entry.engaged
    }
    return [
        (shard, entry, place)
        for shard, entry, place in run
        if isinstance(entry, LifelineLost)
        or (isinstance(entry, KillSwitch) and place <= last_engaged.get(entry.party, -1))
    ]
