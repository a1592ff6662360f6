"""A live intent or order, and where each of its shares is."""

from typing import final

from atx.errors import AtxError
from atx.journal.book import RoutedReplace
from atx.journal.entry import Record
from atx.journal.requests import NewIntent, NewOrder, Replace, with_more
from atx.journal.waiting import Ending, Waiting


class SharesDoNotAddUp(AtxError):
    """The matcher has lost count. The text says nothing of whose shares they are (R10)."""

    def __init__(self) -> None:
        super().__init__("the shares of an intent or order do not add up; this is a fault in ATX")


@final
class LiveIntent(Record, tag=1):
    terms: NewIntent
    open: int
    closes: int
    """The number of closes before its entry. Its id stays used up until one more."""
    stamp: int
    pending: int = 0
    filled: int = 0
    ending: Ending | None = None
    withdrawn: int = 0

    @property
    def leaves(self) -> int:
        return self.open + self.pending

    @property
    def smallest_match(self) -> int:
        """Its minimum fill, or its last remainder if that is smaller."""
        return min(self.terms.min_fill, self.open) or 1

    def check_shares(self) -> None:
        total = self.open + self.pending + self.filled + self.withdrawn
        if total != self.terms.quantity or self.open < 0 or self.pending < 0:
            raise SharesDoNotAddUp

    def waiting(self, at: int) -> Waiting:
        terms = self.terms
        return Waiting(at, terms.user, terms.id, terms.symbol, self.ending, self.withdrawn)


@final
class LiveOrder(Record, tag=2):
    """An order that has not ended. `Waiting` explains the fields from `ending` to `held`."""

    terms: NewOrder
    """The order's terms, as the Book last confirmed them."""
    open: int
    closes: int
    pending: int = 0
    filled: int = 0
    routed: int = 0
    """What the Book holds now."""
    filled_in_book: int = 0
    ended: int = 0
    """The part of the total that was reported as cancelled or expired."""
    parts: int = 0
    """How many times some of it was routed."""
    fingerprints: bytes = b""
    """The fingerprints of the external Book's reports on this order, joined end to end."""
    ending: Ending | None = None
    withdrawn: int = 0
    next_ending: Ending | None = None
    book_ending: Ending | None = None
    released: int = 0
    replaces: tuple[RoutedReplace, ...] = ()
    held: tuple[Replace, ...] = ()
    undone: int = 0
    """The shares that rulings took out of its total. What the Book is sent still counts them."""

    @property
    def leaves(self) -> int:
        return self.open + self.pending + self.routed

    def possible_terms(self) -> list[NewOrder]:
        """The terms that the Book may have, since it may have taken a replace and not said so."""
        return [self.terms, *(with_more(sent.order, -self.undone) for sent in self.replaces)]

    def check_shares(self) -> None:
        gone = self.filled + self.withdrawn + self.released + self.ended
        total = self.open + self.pending + self.routed + gone
        if total != self.terms.quantity or self.open < 0 or self.pending < 0 or self.routed < 0:
            raise SharesDoNotAddUp

    def waiting(self, at: int) -> Waiting:
        return Waiting(
            at,
            self.terms.user,
            self.terms.id,
            self.terms.symbol,
            self.ending,
            self.withdrawn,
            self.next_ending,
            self.book_ending,
            self.released,
            self.replaces,
            self.held,
        )


Interest = LiveIntent | LiveOrder
