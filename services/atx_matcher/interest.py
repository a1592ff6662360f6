"""A live intent or order, and where each of its shares is."""

from typing import Literal

from atx.journal.book import RoutedReplace
from atx.journal.entry import Record
from atx.journal.requests import Cancel, CancelAll, NewIntent, NewOrder


class Ending(Record):
    """Why it is ending. Its report waits until nothing of it is pending (R8)."""

    report: Literal["cancelled", "expired"]
    request: Cancel | CancelAll | None = None
    reason: str | None = None
    withdrawn: int = 0


class Intent(Record, tag=1):
    terms: NewIntent
    open: int
    closes: int
    """Counts the closes before its entry, after the next of which its id is free once it ends."""
    stamp: int
    pending: int = 0
    filled: int = 0
    ending: Ending | None = None

    @property
    def leaves(self) -> int:
        return self.open + self.pending


class Order(Record, tag=2):
    terms: NewOrder
    open: int
    closes: int
    pending: int = 0
    filled: int = 0
    routed: int = 0
    """What the Book holds now."""
    filled_in_book: int = 0
    ending: Ending | None = None
    replaces: tuple[RoutedReplace, ...] = ()
    """Those that the Book has yet to answer."""

    @property
    def leaves(self) -> int:
        return self.open + self.pending + self.routed


Interest = Intent | Order
