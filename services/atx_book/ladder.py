"""One side of the Book: orders by price, then by time."""

from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedDict, SortedList

from atx.journal.entry import Record
from atx.journal.requests import NewOrder
from atx.prices import MAX_PRICE

ANY_OFFER = MAX_PRICE + 1
ANY_BID = 0


class Resting(Record):
    terms: NewOrder
    broker: int
    leaves: int
    price: int = 0
    """Its limit, or for a market order a price beyond all limits."""
    stamp: int = 0


class PriceLevel:
    __slots__ = ("displayed", "orders")

    def __init__(self) -> None:
        self.orders: OrderedDict[int, Resting] = OrderedDict()
        self.displayed = 0

    def first(self) -> Resting:
        return next(iter(self.orders.values()))


class Ladder:
    def __init__(self, buying: bool, board_lot: int) -> None:
        self._sign = -1 if buying else 1
        self.board_lot = board_lot
        self.levels: SortedDict[int, PriceLevel] = SortedDict()
        self._best: PriceLevel | None = None
        self._best_key = 0
        self._quoted: SortedList[int] = SortedList()
        """The keys of the levels that may be the quote, so that finding it skips odd lots."""
        self._quote: tuple[int, int] | None = None
        """The cached quote, kept until a level that could affect it changes."""

    def __iter__(self) -> Iterator[Resting]:
        for level in self.levels.values():
            yield from level.orders.values()

    def best(self) -> Resting | None:
        return self._best.first() if self._best else None

    def market_orders(self) -> list[Resting]:
        level = self.levels.get(-ANY_OFFER if self._sign < 0 else ANY_BID)
        return list(level.orders.values()) if level else []

    def add(self, order: Resting) -> None:
        level = self.levels.get(key := self._sign * order.price)
        if level is None:
            level = self.levels[key] = PriceLevel()
            if self._best is None or key < self._best_key:
                self._best_key, self._best = key, level
        level.orders[order.stamp] = order
        self._display(level, order.price, level.displayed + self._displayed(order))

    def remove(self, order: Resting) -> None:
        level = self.levels[self._sign * order.price]
        self._display(level, order.price, level.displayed - self._displayed(order))
        del level.orders[order.stamp]
        if not level.orders:
            del self.levels[self._sign * order.price]
            if level is self._best:
                self._best_key, self._best = self.levels.peekitem(0) if self.levels else (0, None)

    def reduce(self, order: Resting, quantity: int) -> None:
        """Take shares off an order, which keeps its place in the queue."""
        level = self.levels[self._sign * order.price]
        others = level.displayed - self._displayed(order)
        order.leaves -= quantity
        self._display(level, order.price, others + self._displayed(order))

    def set_board_lot(self, board_lot: int) -> None:
        if board_lot != self.board_lot:
            self.board_lot = board_lot
            for level in self.levels.values():
                displayed = sum(map(self._displayed, level.orders.values()))
                self._display(level, level.first().price, displayed)

    def quote(self, lowest: int = 0) -> tuple[int, int]:
        """The best price and its volume, among offers from `lowest` up. Market orders show none."""
        if self._quote is None:
            self._quote = self._quote_at(self._quoted[0] if self._quoted else None)
        if 0 < self._quote[0] < lowest:
            return self._quote_at(next(self._quoted.irange(lowest), None))
        return self._quote

    def _quote_at(self, key: int | None) -> tuple[int, int]:
        return (0, 0) if key is None else (self._sign * key, self.levels[key].displayed)

    def _display(self, level: PriceLevel, price: int, volume: int) -> None:
        if (not volume) != (not level.displayed) and ANY_BID < price < ANY_OFFER:
            (self._quoted.add if volume else self._quoted.remove)(self._sign * price)
        if self._quote and (not self._quote[0] or self._sign * (price - self._quote[0]) <= 0):
            self._quote = None
        level.displayed = volume

    def _displayed(self, order: Resting) -> int:
        """R2: the shares that an order adds to the quote. One under a board lot adds none."""
        return order.leaves if order.leaves >= self.board_lot else 0
