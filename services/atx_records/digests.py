"""A digest of each closed day, which a regulator can keep and later hold the record to.

It is SHA-256 over the day's messages, each as its sequence, subject and length in a line of text,
and then its bytes. So it is the same from the journal, the archive or a restored backup.
"""

from datetime import date
from hashlib import sha256
from typing import Literal, NamedTuple

from atx.journal import batch
from atx.journal.controls import SetSession
from atx.journal.outcomes import Applied
from atx_carryover.chain import Read


class DayDigest(NamedTuple):
    day: date
    until: Literal["close", "midnight"]
    first: int
    last: int
    digest: str


class DayDigests:
    def __init__(self) -> None:
        self.found: list[DayDigest] = []
        self._sum = sha256()
        self._first = self._last = 0
        self._is_whole = True

    def follow(self, read: Read, day_before: date | None, is_resumed: bool) -> None:
        """Add a message to its day's digest, and finish the day before if the date has changed.

        `is_resumed` says that older files are gone, so reading may have begun in mid-day.
        """
        stored = read.stored
        if day_before is not None and read.day != day_before:
            self._note(day_before, "midnight")
            self._sum, self._first, self._is_whole = sha256(), 0, True
        elif is_resumed:
            self._is_whole = False
        self._sum.update(f"{stored.seq} {stored.subject} {len(stored.data)}\n".encode())
        self._sum.update(stored.data)
        self._first, self._last = self._first or stored.seq, stored.seq

    def note_close(self, parts: list[Read]) -> None:
        """Record the digest if the last message's `parts` hold a close, where that first landed."""
        for part in parts:
            if part.writer == batch.MATCHER and part.day and any(map(_is_close, part.entries)):
                self._note(part.day, "close")

    def _note(self, day: date, until: Literal["close", "midnight"]) -> None:
        if self._first and self._is_whole:
            self.found.append(DayDigest(day, until, self._first, self._last, self._sum.hexdigest()))


def _is_close(entry: object) -> bool:
    change = entry.change if type(entry) is Applied else None
    return type(change) is SetSession and change.state == "closed"
