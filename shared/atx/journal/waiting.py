"""What the matcher remembers of an intent or an order, but has told nobody yet.

With these entries, the matcher's state can be rebuilt from its results by bookkeeping alone.
"""

from hashlib import blake2b
from typing import Literal

import msgspec

from atx.journal.book import AboutOrder, BookReport, RoutedReplace
from atx.journal.entry import Entry, Record
from atx.journal.requests import Cancel, CancelAll, Replace


class Ending(Record):
    """Why an intent or an order is ending. It is never changed, since entries share it."""

    report: Literal["cancelled", "expired"]
    request: Cancel | CancelAll | None = None
    reason: str | None = None


class Waiting(Entry, tag=70):
    """All that a live intent or order waits for. It replaces the last such entry about it."""

    user: str
    id: str
    symbol: str
    ending: Ending | None
    """It is ending, once its matches are judged and the Book has answered."""
    withdrawn: int
    """The shares that the ending took out of ATX, and that no report has stated yet."""
    next_ending: Ending | None = None
    """The cancel to send if the Book refuses the one that it has."""
    book_ending: Ending | None = None
    """Why the Book gave up the `released` shares."""
    released: int = 0
    """The shares that the Book cancelled or expired, and that no report has stated yet."""
    replaces: tuple[RoutedReplace, ...] = ()
    """The replaces that the Book has yet to answer."""
    held: tuple[Replace, ...] = ()
    """The replaces that are not sent yet, because their result depends on those answers."""


class BookReportTaken(AboutOrder, tag=71):
    """An external Book's report was accepted, so a retry of it is a duplicate."""

    report_id: str
    fingerprint: bytes


def fingerprint(report: BookReport) -> bytes:
    """Hash a Book's report, without its time, so that a retry can be recognized.

    The hash covers the content as well as the id, since a Book may number from 1 each day.
    """
    timeless = msgspec.structs.replace(report, at=0)
    return blake2b(msgspec.msgpack.encode(timeless), digest_size=8).digest()
