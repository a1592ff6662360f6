"""Fenced appends: a subject has one writer at a time, and each message lands once."""

import asyncio
import logging

from atx.errors import AtxError, NoAnswer
from atx.journal.batch import (
    Batch,
    ChainLink,
    Mark,
    Relayed,
    Span,
    decode_batch,
    digest,
    encode_batch,
    encode_entries,
    subjects_behind,
)
from atx.runtime.bus import MAX_RETRY_S, RETRY_S, Bus, Conflict, NotStored, last_of

NO_ENTRIES = encode_entries([])

log = logging.getLogger(__name__)


class Fenced(AtxError):
    """Another instance has written to the subject since this one did."""


class Writer:
    def __init__(self, bus: Bus, subject: str) -> None:
        self._bus = bus
        self.subject = subject
        self.last_seq = 0

    async def read_last(self) -> bytes | None:
        """Read the subject's last message; the next append must follow it."""
        stored = await last_of(self._bus, self.subject)
        self.last_seq = stored.seq if stored else 0
        return stored.data if stored else None

    async def append(self, data: bytes, keep_trying: bool = True, subject: str = "") -> int:
        """Append a message exactly once, and return its stream sequence.

        Raises Fenced or, without `keep_trying`, NotStored if it surely did not land. A writer whose
        own subject is a wildcard names the one that this message goes to.
        """
        subject, pause_s = subject or self.subject, RETRY_S
        while True:
            try:
                self.last_seq = await self._bus.append(subject, data, after=self.last_seq)
                return self.last_seq
            except NotStored as error:
                if not keep_trying:
                    raise
                fault: AtxError = error
            except (Conflict, NoAnswer) as error:
                # An append that timed out may land yet, and the retry then conflicts with it.
                fault, keep_trying = error, True
                stored = await last_of(self._bus, self.subject)
                if stored is not None and stored.seq > self.last_seq:
                    if stored.data != data:
                        raise Fenced(self.subject) from None
                    self.last_seq = stored.seq
                    return stored.seq
            if pause_s < MAX_RETRY_S <= pause_s * 2:
                log.warning("cannot append to %s yet: %s", self.subject, fault)
            await asyncio.sleep(pause_s)
            pause_s = min(pause_s * 2, MAX_RETRY_S)


async def last_batch_of(bus: Bus, subject: str) -> Batch | None:
    stored = await last_of(bus, subject)
    return decode_batch(stored.data) if stored else None


async def mark_of(bus: Bus, subject: str) -> Mark:
    last = await last_batch_of(bus, subject)
    return last.mark if last else Mark()


class JournalWriter(Writer):
    """Writes batches, each of which names the one before it on its subject, and its digest."""

    def __init__(self, bus: Bus, subject: str, instance: str) -> None:
        super().__init__(bus, subject)
        self.mark = Mark()
        self.stretch = 0
        self.build = ""
        self._instance = instance
        self._usual_subject = subjects_behind(subject)[0]
        self._last_subject, self._link = self._usual_subject, ChainLink()
        self._other_link: ChainLink | None = None
        """For a writer with two subjects, the end of the one that it did not write to last."""

    async def read_batch(self) -> Batch | None:
        """Read the last batch behind the fence; the next append must follow it."""
        if (stored := await last_of(self._bus, self.subject)) is None:
            self.last_seq, self.mark, self._link, self._other_link = 0, Mark(), ChainLink(), None
            return None
        last = decode_batch(stored.data)
        self.last_seq, self.mark, self._last_subject = stored.seq, last.mark, stored.subject
        self._link, self._other_link = (
            ChainLink(stored.seq, digest(stored.data)),
            last.other_subject,
        )
        return last

    async def read_mark(self) -> Mark:
        await self.read_batch()
        return self.mark

    async def write(
        self,
        mark: Mark,
        entries: bytes = NO_ENTRIES,
        keep_trying: bool = True,
        span: Span | None = None,
        carried: Relayed | None = None,
        subject: str = "",
    ) -> int:
        subject, link, other = subject or self._usual_subject, self._link, self._other_link
        if subject != self._last_subject:
            link, other = other or ChainLink(), link
        origin = link.digest, self.stretch, self.build
        data = encode_batch(self._instance, link.seq, mark, entries, *origin, span, carried, other)
        seq = await self.append(data, keep_trying, subject)
        self.mark, self._last_subject = mark, subject
        self._link, self._other_link = ChainLink(seq, digest(data)), other
        return seq
