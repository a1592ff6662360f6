"""When the Book's orders end (R8), kept so that the close looks only at those that it ends."""

from itertools import count

from sortedcontainers import SortedDict

from atx.journal.book import RoutedCancel
from atx.journal.requests import NewOrder
from atx.rules.durations import deadline, ends_at_close
from atx.times import NEVER, date_of, end_of
from atx_book.ladder import Resting

Key = tuple[str, str, str]
Numbered = tuple[int, Resting]
"""An order's number in the sequence in which orders were added, and the order."""


def key_of(terms: NewOrder | RoutedCancel) -> Key:
    return terms.user, terms.id, terms.symbol


class Expiries:
    def __init__(self) -> None:
        self._day: dict[Key, Numbered] = {}
        self._dated: SortedDict[tuple[int, Key], Numbered] = SortedDict()
        self._places = count()
        self.due_at = NEVER

    def next_due(self) -> Resting:
        return self._dated.peekitem(0)[1][1]

    def at_close(self, at: int) -> list[Resting]:
        """The orders that end at this close, in the order in which they were added."""
        tonight = self._dated.irange(maximum=(end_of(date_of(at)) + 1, ("", "", "")))
        numbered = sorted([*self._day.values(), *(self._dated[key] for key in tonight)])
        return [order for _, order in numbered if ends_at_close(order.terms, at)]

    def add(self, key: Key, order: Resting) -> None:
        if (at := deadline(order.terms)) == NEVER:
            self._day[key] = next(self._places), order
        else:
            self._dated[at, key] = next(self._places), order
            self.due_at = min(self.due_at, at)

    def remove(self, key: Key, order: Resting) -> None:
        if self._day.pop(key, None) is None:
            del self._dated[deadline(order.terms), key]
            self.due_at = self._dated.peekitem(0)[0][0] if self._dated else NEVER
