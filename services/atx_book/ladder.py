"""One side of the Book: orders by price, then by time."""

from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedDict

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
    """Where it stands: at its limit, at the last sale if it is short, or beyond all limits."""
    stamp: int = 0


class Level:
    __slots__ = ("displayed", "orders")

    def __init__(self) -> None:
        self.orders: OrderedDict[int, Resting] = OrderedDict()
        self.displayed = 0


class Ladder:
    def __init__(self, buying: bool, board_lot: int) -> None:
        self._sign = -1 if buying else 1
        self._board_lot = board_lot
        self._levels: SortedDict[int, Level] = SortedDict()

    def __iter__(self) -> Iterator[Resting]:
        for level in self._levels.values():
            yield from level.orders.values()

    def best(self) -> Resting | None:
        return next(iter(self._levels.peekitem(0)[1].orders.values())) if self._levels else None

    def add(self, order: Resting) -> None:
        level = self._levels.get(self._sign * order.price)
        if level is None:
            level = self._levels[self._sign * order.price] = Level()
        level.orders[order.stamp] = order
        level.displayed += self._displayed(order)

    def remove(self, order: Resting) -> None:
        level = self._levels[self._sign * order.price]
        level.displayed -= self._displayed(order)
        del level.orders[order.stamp]
        if not level.orders:
            del self._levels[self._sign * order.price]

    def reduce(self, order: Resting, quantity: int) -> None:
        """It keeps its place."""
        level = self._levels[self._sign * order.price]
        level.displayed -= self._displayed(order)
        order.leaves -= quantity
        level.displayed += self._displayed(order)

    def set_board_lot(self, board_lot: int) -> None:
        if board_lot != self._board_lot:
            self._board_lot = board_lot
            for level in self._levels.values():
                level.displayed = sum(map(self._displayed, level.orders.values()))

    def quote(self) -> tuple[int, int]:
        for key in self._levels:
            if displayed := self._levels[key].displayed:
                return self._sign * key, displayed
        return 0, 0

    def _displayed(self, order: Resting) -> int:
        """R2: only an order of at least a board lot counts. A market order has no price to show."""
        return order.leaves if order.leaves >= self._board_lot and order.terms.limit else 0
