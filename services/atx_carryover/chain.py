"""Reads a journal's messages, and checks that none is missing or changed."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from datetime import date
from typing import NamedTuple

import msgspec
from msgspec import Struct, structs

from atx.journal import batch
from atx.journal.batch import JournalError, TooOld
from atx.journal.controls import Outage
from atx.journal.entry import Entry
from atx.journal.stretches import NewStretch
from atx.runtime.bus import Bus, Stored, last_seq_of
from atx.times import date_of


class BrokenChain(JournalError):
    """A message of the journal is missing, or is not as it was written."""


class Read(NamedTuple):
    """One message of a journal, decoded."""

    stored: Stored
    writer: str
    batch: batch.Batch
    entries: list[Entry]
    day: date | None
    """Toronto's date by the journal's clock, which goes back only if the operator sets it back."""
    skipped: int = 0
    """How many of the message's entries are left out, since an earlier message had them."""

    @property
    def accepts_loss(self) -> bool:
        """Whether the journal starts afresh here, after a loss that the operator accepted."""
        first = self.entries[0] if self.entries else None
        return self.writer == batch.OPENING and type(first) is NewStretch and first.reason == "loss"


def place_of(stored: Stored) -> str:
    return f"shard {stored.subject.split('.')[2]}, message {stored.seq} on {stored.subject}"


def decode(stored: Stored, day_before: date | None = None) -> Read:
    try:
        read = batch.decode_batch(stored.data)
        entries = batch.entry_decoder().decode(read.entries)
    except TooOld:
        raise
    except (JournalError, msgspec.DecodeError) as error:
        raise BrokenChain(f"{place_of(stored)}: {error}") from None
    writer = batch.writer_of(stored.subject)
    day = max(day_before or date.min, date_of(entries[0].at)) if entries else day_before
    for entry in entries if writer == batch.CONTROL else ():
        if type(entry) is Outage:  # the first entry with the new time, once that is set back
            day = date_of(entry.at)
    return Read(stored, writer, read, entries, day)


def without_repeats(read: Read, recorded: int) -> list[Read]:
    """Split a message into one batch for each writer, without results that were read before.

    Those results count where they first land, which may be in a message of the validator.
    """
    own, relayed = read.batch, read.batch.carried
    if own.span is not None:
        return [_after(read, own.span, recorded)]
    if relayed is None or relayed.span.end <= recorded:
        return [read]
    head = structs.replace(
        own, mark=relayed.mark, build=relayed.build, span=relayed.span, carried=None
    )
    carried = Read(read.stored, batch.MATCHER, head, carried_entries(read), read.day)
    return [_after(carried, relayed.span, recorded), read]


def carried_entries(read: Read) -> list[Entry]:
    try:
        return (
            batch.entry_decoder().decode(read.batch.carried.entries) if read.batch.carried else []
        )
    except msgspec.DecodeError as error:
        raise BrokenChain(f"{place_of(read.stored)}: {error}") from None


def _after(read: Read, span: batch.Span, recorded: int) -> Read:
    if span.first > recorded or span.end - span.first != len(read.entries):
        raise BrokenChain(f"{place_of(read.stored)}: some of the matcher's results are missing")
    skipped = recorded - span.first
    return read._replace(entries=read.entries[skipped:], skipped=skipped)


class Chain(Struct):
    position: int = 0
    seen: dict[str, int] = {}
    """The stream sequence of the last message on each subject."""
    digests: dict[str, bytes] = {}
    """The digest of each subject's last message, unless reading began at a checkpoint with none."""

    def extend(self, read: Read) -> None:
        """Add the next message. If it does not follow, raise BrokenChain and leave it out."""
        stored, subject = read.stored, read.stored.subject
        if read.accepts_loss and not read.batch.previous:
            self.position, self.seen, self.digests = stored.seq - 1, {}, {}
        try:
            if stored.seq != self.position + 1:
                raise JournalError(f"messages {self.position + 1} to {stored.seq - 1} are missing")
            if read.batch.previous != (seen := self.seen.get(subject, 0)):
                raise JournalError(f"it follows message {read.batch.previous}, but {seen} was last")
            if subject in self.digests:
                batch.check_link(read.batch, self.digests[subject])
        except JournalError as error:
            raise BrokenChain(f"{place_of(stored)}: {error}") from None
        self.position = self.seen[subject] = stored.seq
        self.digests[subject] = batch.digest(stored.data)


async def stored_after(
    bus: Bus, shard: int, position: int, writer: str = ">"
) -> AsyncGenerator[Stored, None]:
    """Yield the messages that the journal now holds after `position`, of all writers or of one."""
    subject = batch.journal_subject(shard, writer)
    if position < (end := await last_seq_of(bus, subject)):
        async with aclosing(bus.read([subject], position)) as journal:
            async for stored in journal:
                yield stored
                if stored.seq >= end:
                    return
