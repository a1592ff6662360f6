"""Follows one shard's journal, and checks all that can be checked of it.

The chain and the balance of shares hold under any logic. Each recorded result is also derived again
from the recorded inputs, where this release's logic is the one that decided it.
"""

from datetime import date
from itertools import takewhile, zip_longest
from typing import NamedTuple, Self

import msgspec
from msgspec import Raw

from atx.carryover import encode_carryover
from atx.journal import batch
from atx.journal.batch import LOGIC_VERSION, JournalError
from atx.runtime.bus import Stored
from atx.runtime.stretches import release_of
from atx.venue import Venue
from atx_carryover.bookkeeper import DECIDERS, Bookkeeper, Opened
from atx_carryover.chain import Read, decode, place_of
from atx_carryover.checkpoints import Checkpoint, decode_checkpoint
from atx_dissemination import Publication
from atx_records.balance import Balance
from atx_replay.replica import Replica

__all__ = ["Checkpoint", "JournalChecker", "NotDerived", "Read"]


class NotDerived(NamedTuple):
    """A run of messages whose results were decided by other logic than this release's."""

    first: int
    last: int
    results: int
    release: str


class JournalChecker:
    def __init__(self, shard: int, venue: Venue) -> None:
        self.shard = shard
        self.day: date | None = None
        self.keeper = Bookkeeper(shard)
        self.replica = Replica(shard, venue, disseminator=None)
        self.file_digest = b""
        """The digest of the last archive file before the checker's position."""
        self.derived = 0
        """How many results were derived again, and agreed with the record."""
        self.not_derived: list[NotDerived] = []
        self.parts: list[Read] = []
        """What the last message added to the record, writer by writer."""
        self.exchange_order = 0, 0
        """The validator's counts at its last batch: inputs not read, and inputs had by relay."""
        self._is_external = venue.venue.book == "external"
        self._balance = Balance()
        self._continues_run = False

    @property
    def position(self) -> int:
        return self.keeper.chain.position

    def open(self, stored: Stored) -> Read:
        return decode(stored, self.day)

    def follow(self, read: Read) -> list[Publication]:
        """Check the next message, and raise JournalError if it is wrong.

        Return the pages of history that dissemination has now stored.
        """
        self.keeper.chain.extend(read)
        self.parts = self.keeper.parts_of(read)
        for part in self.parts:
            try:
                if self.keeper.is_results(part) and part.writer in DECIDERS:
                    self._check_results(part)
                if part.writer == batch.MATCHER:
                    for entry in part.entries:
                        self._balance.note(entry, self._is_external)
            except JournalError as error:
                raise JournalError(f"{place_of(read.stored)}: {error}") from None
            self.replica.read(part.writer, part.entries, read.stored.seq)
        pages, self.day = self.keeper.note(read), read.day
        if (opened := self.keeper.opened) is not None:
            self._begin_stretch(opened, read)
        return pages

    def save(self) -> bytes:
        chain, keeper = self.keeper.chain, self.keeper
        checkpoint = Checkpoint(
            chain.position,
            self.day,
            chain.seen,
            Raw(msgspec.msgpack.encode(self._balance)),
            self.replica.save(),
            encode_carryover(keeper.save()),
            chain.digests,
            keeper.since_notice,
            self.file_digest,
        )
        return msgspec.msgpack.encode(checkpoint)

    def load(self, data: bytes) -> Self:
        saved = decode_checkpoint(data)
        self.day, self.file_digest = saved.day, saved.file_digest
        self.keeper = saved.bookkeeper(self.shard)
        self._balance = msgspec.msgpack.decode(saved.balance, type=Balance)
        self._continues_run = False
        self.replica.load(saved.replica)
        return self

    def _begin_stretch(self, opened: Opened, read: Read) -> None:
        self._continues_run = False
        if opened.reason in ("loss", "reshard"):  # intents came or went without a report
            self._balance = Balance.of(self.keeper.carryover)
        if read.batch.logic < LOGIC_VERSION:
            self.replica.stop_deriving()
            return
        self.replica.open_stretch(opened.carryover, opened.after)
        for late in opened.late:
            self.replica.read(late.writer, late.entries, late.stored.seq)

    def _check_results(self, read: Read) -> None:
        replica = self.replica
        if read.batch.logic < LOGIC_VERSION:
            replica.stop_deriving()
        if replica.is_deriving:
            replica.is_foreign |= read.batch.build != replica.logics[read.writer].build()
            fault = self._difference(read)
            if fault is None:
                self.derived += len(read.entries)
                return
            if not replica.is_foreign:
                raise JournalError(fault)
            replica.stop_deriving()
        seq, results = read.stored.seq, len(read.entries)
        if self._continues_run:
            run = self.not_derived[-1]
            self.not_derived[-1] = run._replace(last=seq, results=run.results + results)
        else:
            self.not_derived.append(NotDerived(seq, seq, results, release_of(read.batch)))
            self._continues_run = True

    def _difference(self, read: Read) -> str | None:
        if read.writer == batch.VALIDATOR:
            self._advance_exchange(read.batch)
        computed = self.replica.take(read.writer, len(read.entries))
        waiting = self.replica.unlanded[read.writer]
        if waiting and waiting[0][0] <= read.batch.mark.through:
            computed.append(waiting[0][1])  # its mark claims this one too
        for recorded, due in zip_longest(read.entries, computed, fillvalue="nothing"):
            if recorded != due:
                return (
                    f"a result does not follow from the inputs\n  recorded: {recorded}\n"
                    f"  computed: {due}"
                )
        return None

    def _advance_exchange(self, own: batch.Batch) -> None:
        through, queue = own.mark.through + bool(own.mark.offset), self.replica.exchange_unread
        unread = len(queue) - sum(
            1 for _ in takewhile(lambda waiting: waiting[0] <= through, queue)
        )
        self.exchange_order = (
            unread,
            own.carried.span.end - own.carried.span.first if own.carried else 0,
        )
        self.replica.advance_exchange(*self.exchange_order)
