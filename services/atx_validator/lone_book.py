"""The built-in Book as a logic by itself, for programs that ran release 0.1.0's `atx_book.Book`."""

from collections.abc import Sequence

from atx.journal import batch
from atx.journal.book import Acknowledged, Routed, RoutedCancel, RoutedReplace
from atx.journal.controls import Administration, Tick
from atx.journal.entry import Entry
from atx.journal.market import LastSale, LotMoved
from atx.journal.outcomes import Applied
from atx_validator.validator import Validator


class LoneBook(Validator):
    """A validator that only hosts the Book, and judges no match.

    Besides the clock, it reads only the matcher's results, which restate the controls.
    """

    name = batch.BOOK
    reads = (batch.CLOCK, batch.MATCHER)
    _hosts_book = True

    def apply(self, entries: Sequence[Entry], seq: int = 0, first: int = 0) -> list[Entry]:
        results = super().apply(entries, seq, first)
        return [result for result in results if not isinstance(result, Acknowledged | LotMoved)]

    def _applied(self, applied: Applied) -> None:
        if isinstance(change := applied.change, LastSale):
            self._sale(change)
        elif not isinstance(change, Administration):
            self._control(change)

    handlers = {
        **{kind: Validator.handlers[kind] for kind in (Routed, RoutedCancel, RoutedReplace, Tick)},
        Applied: _applied,
    }
