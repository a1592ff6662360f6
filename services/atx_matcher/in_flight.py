"""R5: the prices at which the matcher's own earlier work could make the Exchange reject a match.

A rejected match shows each side the other's size for nothing, so the matcher proposes no such
match. Whatever could move the Exchange's quote or last sale is sent with a *ticket*, a rising
number, and stays in flight until the Exchange has answered that ticket.
"""

from collections import deque
from collections.abc import Iterable

from sortedcontainers import SortedList

from atx.journal.entry import Record
from atx.journal.requests import NewOrder
from atx.prices import MAX_PRICE, round_up

ANY_PRICE = MAX_PRICE + 1

Ticketed = tuple[int, int]
"""A ticket and a price."""

Bound = deque[Ticketed]
"""Prices in flight, the most extreme first. A price is dropped when a later one reaches it."""


def _add_to_highest(bound: Bound, ticket: int, price: int) -> None:
    while bound and bound[-1][1] <= price:
        bound.pop()
    bound.append((ticket, price))


def _add_to_lowest(bound: Bound, ticket: int, price: int) -> None:
    while bound and bound[-1][1] >= price:
        bound.pop()
    bound.append((ticket, price))


class InFlightState(Record):
    book_bid: int = 0
    book_offer: int = 0
    market_buy: int = 0
    sell: int = 0
    bounds: tuple[list[Ticketed], ...] = ([], [], [], [])


class InFlight:
    """The prices in flight for one symbol. With an external Book, only matches are in flight."""

    def __init__(self, saved: InFlightState | None = None) -> None:
        saved = saved or InFlightState()
        self.book_bid, self.book_offer = saved.book_bid, saved.book_offer
        """The built-in Book's public quote, which gets here before the CBBO that includes it."""
        self._market_buy, self._sell = saved.market_buy, saved.sell
        """The tickets of the latest market buy and the latest sell, or 0 once answered."""
        self._bounds = tuple(map(deque, saved.bounds))
        self._bids, self._offers, self._high_sales, self._low_sales = self._bounds
        self._short_orders: dict[tuple[str, str], int] = {}
        self._short_limits: SortedList[int] = SortedList()

    def save(self) -> InFlightState:
        """The state for a snapshot. The short orders are left out, and rebuilt from the orders."""
        bounds = tuple(map(list, self._bounds))
        return InFlightState(self.book_bid, self.book_offer, self._market_buy, self._sell, bounds)

    def add_match(self, ticket: int, price: int) -> None:
        """Put in flight the price of a match that would set the last sale."""
        _add_to_highest(self._high_sales, ticket, price)
        _add_to_lowest(self._low_sales, ticket, price)

    def add_order(self, ticket: int, terms: NewOrder) -> None:
        if terms.side == "buy":
            if terms.limit:
                _add_to_highest(self._bids, ticket, terms.limit)
            else:
                self._market_buy = ticket
            return
        self._sell = ticket
        if terms.limit:
            _add_to_lowest(self._offers, ticket, terms.limit)
        else:  # a market sell can sell at any bid, but a short one never lowers the last sale
            _add_to_lowest(self._low_sales, ticket, ANY_PRICE if terms.side == "short" else 0)

    def release(self, ticket: int) -> None:
        """Take out of flight everything up to this ticket, since it has had its effect."""
        for bound in self._bounds:
            while bound and bound[0][0] <= ticket:
                bound.popleft()
        if self._market_buy <= ticket:
            self._market_buy = 0
        if self._sell <= ticket:
            self._sell = 0

    def note_short_order(self, terms: NewOrder, limits: Iterable[int]) -> None:
        """Note the limits that a short order may have in the Book: none once it has left."""
        key = terms.user, terms.id
        if key in self._short_orders:
            self._short_limits.remove(self._short_orders.pop(key))
        if (lowest := min(limits, default=None)) is not None:
            self._short_orders[key] = lowest
            self._short_limits.add(lowest)

    def allows(self, price: int, last_sale: int, tick_test: bool) -> bool:
        """Whether the price will be within the Book's quote when the match gets there."""
        if price < self.book_bid or price > self.book_offer > 0:
            return False
        if (self._bids and price < self._bids[0][1]) or (
            self._offers and price > self._offers[0][1]
        ):
            return False
        if tick_test and self._short_limits and self._low_sales:
            # A lower last sale takes the short orders, and so the offer, down with it.
            lowest_sale = min(self._low_sales[0][1], last_sale or ANY_PRICE)
            return price <= max(self._short_limits[0], round_up(lowest_sale))
        return True

    def short_sale_floor(self, last_sale: int) -> int:
        """How high the last sale may go, beyond the bids that `allows` already respects."""
        if self._market_buy and (self.book_offer or self._sell):
            return ANY_PRICE
        if self._high_sales and (highest := self._high_sales[0][1]) > last_sale:
            return highest
        return last_sale
