"""The sell side of the Book, where short sales follow the last sale (§3.2).

A short sale whose limit is below the last sale is *pegged*: it stands at the last sale. Short
sales are filed under their limits and never moved, so a new last sale costs one step for each
limit that it passes, however many orders stand at it.
"""

from collections.abc import Iterator
from itertools import chain, islice, takewhile

from msgspec import structs
from sortedcontainers import SortedList

from atx.journal.entry import Record
from atx_book.ladder import ANY_OFFER, Ladder, Resting


class Peg(Record):
    """Where the pegged short sales stand. An order that changes its price loses its place."""

    price: int = 0
    since: int = 0
    """The time stamp of the last move."""
    unpegged: dict[int, int] = {}
    """For each limit that the price has fallen to or below, the time stamp of that move."""


class Offers:
    def __init__(self, board_lot: int, peg: Peg) -> None:
        self.peg = peg
        self._longs, self._shorts = Ladder(False, board_lot), Ladder(False, board_lot)
        self._pegged: SortedList[tuple[int, int]] = SortedList()
        """For each limit below the peg, its earliest order's time stamp, and the limit."""
        self._pegged_volume = 0
        self._first_short: Resting | None = None
        self._short_quote: tuple[int, int] | None = None
        """Caches of the best short sale and their quote, kept until one or the peg changes."""

    def __iter__(self) -> Iterator[Resting]:
        return chain(self._longs, self._shorts)

    def standing(self, highest: int = ANY_OFFER) -> Iterator[Resting]:
        """Copies of the orders up to that price, each with the price at which it stands now."""
        for ladder in (self._longs, self._shorts):
            for order in takewhile(lambda order: self.price_of(order) <= highest, ladder):
                yield structs.replace(order, price=self.price_of(order))

    def market_orders(self) -> list[Resting]:
        return self._longs.market_orders() + self._shorts.market_orders()

    def price_of(self, order: Resting) -> int:
        return max(order.price, self.peg.price) if order.terms.side == "short" else order.price

    def best(self) -> Resting | None:
        long, levels = self._longs.best(), self._shorts.levels
        if not levels:
            return long
        if (short := self._first_short) is None:
            limits = [self._pegged[0][1]] if self._pegged else []
            limits += islice(levels.irange(self.peg.price), 1)
            short = min((levels[limit].first() for limit in limits), key=self._priority)
            self._first_short = short
        if long is None or long.price > (price := self.price_of(short)):
            return short
        return long if long.price < price else min(long, short, key=self._priority)

    def add(self, order: Resting) -> None:
        if order.terms.side != "short":
            return self._longs.add(order)
        self._uncount(order.price)
        self._shorts.add(order)
        return self._count(order.price)

    def remove(self, order: Resting) -> None:
        if order.terms.side != "short":
            return self._longs.remove(order)
        self._uncount(order.price)
        self._shorts.remove(order)
        if order.price not in self._shorts.levels:
            self.peg.unpegged.pop(order.price, None)
        return self._count(order.price)

    def reduce(self, order: Resting, quantity: int) -> None:
        if order.terms.side != "short":
            return self._longs.reduce(order, quantity)
        self._uncount(order.price)
        self._shorts.reduce(order, quantity)
        return self._count(order.price)

    def repeg(self, price: int, stamp: int) -> None:
        peg, self._first_short, self._short_quote = self.peg, None, None
        low, high = sorted((peg.price, price))
        passed = list(self._shorts.levels.irange(low, high - 1))
        for limit in passed:
            self._uncount(limit)
        peg.price, peg.since = price, stamp
        for limit in passed:
            self._count(limit)
            if limit < price:
                peg.unpegged.pop(limit, None)
            else:
                peg.unpegged[limit] = stamp

    def set_board_lot(self, board_lot: int) -> None:
        if board_lot != self._shorts.board_lot:
            self._longs.set_board_lot(board_lot)
            self._shorts.set_board_lot(board_lot)
            levels, self._short_quote = self._shorts.levels, None
            self._pegged_volume = sum(levels[limit].displayed for _, limit in self._pegged)

    def quote(self) -> tuple[int, int]:
        if not self._shorts.levels:
            return self._longs.quote()
        if self._short_quote is None:
            pegged = self.peg.price, self._pegged_volume
            self._short_quote = _lower(pegged, self._shorts.quote(self.peg.price))
        return _lower(self._longs.quote(), self._short_quote)

    def _priority(self, order: Resting) -> tuple[int, int, int]:
        peg, moved = self.peg, 0
        if order.terms.side == "short":
            moved = peg.since if order.price < peg.price else peg.unpegged.get(order.price, 0)
        return self.price_of(order), max(order.stamp, moved), order.stamp

    def _count(self, limit: int) -> None:
        """Count the short sales at that limit among the pegged, if they are."""
        self._first_short = self._short_quote = None
        if limit < self.peg.price and (level := self._shorts.levels.get(limit)):
            self._pegged.add((level.first().stamp, limit))
            self._pegged_volume += level.displayed

    def _uncount(self, limit: int) -> None:
        if limit < self.peg.price and (level := self._shorts.levels.get(limit)):
            self._pegged.remove((level.first().stamp, limit))
            self._pegged_volume -= level.displayed


def _lower(one: tuple[int, int], other: tuple[int, int]) -> tuple[int, int]:
    """The better of two offers, each a price and a volume. One with no volume is none."""
    if not one[1] or not other[1]:
        return one if one[1] else other
    return (one[0], one[1] + other[1]) if one[0] == other[0] else min(one, other)
