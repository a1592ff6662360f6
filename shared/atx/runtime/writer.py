"""Fenced appends: a subject has one writer at a time, and each message lands once."""

import asyncio
import logging

from atx.errors import AtxError, NoAnswer
from atx.journal.batch import (
    Batch,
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
_NO_LINK = (0, b"")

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
        """Raises Fenced. Without `keep_trying`, also NotStored if it surely did not land.

        A writer whose own subject is a wildcard names the one that this message goes to.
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
        self._subjects = subjects_behind(subject)
        self._links = dict.fromkeys(self._subjects, _NO_LINK)

    async def read_batch(self) -> Batch | None:
        """Read the subject's last batch; the next append must follow it."""
        data = await self.read_last()
        last = decode_batch(data) if data else None
        self.mark = last.mark if last else Mark()
        if self._subjects == [self.subject]:
            self._links[self.subject] = (self.last_seq, digest(data)) if data else _NO_LINK
            return last
        for subject in self._subjects:  # if one has moved on since, the fence stops the next append
            stored = await last_of(self._bus, subject)
            self._links[subject] = (stored.seq, digest(stored.data)) if stored else _NO_LINK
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
        previous, link = self._links[subject := subject or self._subjects[0]]
        origin = link, self.stretch, self.build
        data = encode_batch(self._instance, previous, mark, entries, *origin, span, carried)
        seq = await self.append(data, keep_trying, subject)
        self.mark, self._links[subject] = mark, (seq, digest(data))
        return seq
