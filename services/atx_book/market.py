"""The orders in one symbol that settle on the same terms, and how they trade with each other."""

from itertools import takewhile
from operator import attrgetter
from typing import Protocol

from atx.prices import round_up
from atx.terms import subscriber_of
from atx_book.auction import opening_price
from atx_book.ladder import ANY_BID, ANY_OFFER, Ladder, Resting
from atx_book.offers import Offers, Peg


class BookContext(Protocol):
    """What a market needs of the Book around it."""

    def stamp(self) -> int: ...

    def last_sale(self, symbol: str) -> int: ...

    def short_sale_floor(self, symbol: str) -> int: ...

    def trade(self, buy: Resting, sell: Resting, quantity: int, price: int) -> None:
        """Report a trade. Both orders' `leaves` have already been reduced."""

    def cancel(self, order: Resting, reason: str) -> None:
        """Report an order as cancelled. It is already out of the ladder."""


class Market:
    def __init__(
        self, symbol: str, board_lot: int, book: BookContext, peg: Peg | None = None
    ) -> None:
        self.bids, self.offers = Ladder(True, board_lot), Offers(board_lot, peg or Peg())
        self.is_open = False
        self._symbol, self._book = symbol, book

    def enter(self, order: Resting) -> None:
        order.price = order.terms.limit or (ANY_OFFER if order.terms.side == "buy" else ANY_BID)
        if self.is_open:
            self._take(order)
        if not order.leaves:
            return
        if order.terms.duration == "ioc":
            self._book.cancel(order, "ioc")
        elif self.is_open and not self._may_rest(order):
            self._book.cancel(order, "no_liquidity")
        else:
            order.stamp = self._book.stamp()
            self.rest(order)

    def rest(self, order: Resting) -> None:
        self._side(order).add(order)

    def remove(self, order: Resting) -> None:
        self._side(order).remove(order)

    def reduce(self, order: Resting, quantity: int) -> None:
        self._side(order).reduce(order, quantity)
        if not order.leaves:
            self.remove(order)

    def repeg(self) -> None:
        """§3.2: the short sales follow the last sale, and take the bids that they then reach."""
        if not self._follow_last_sale() or not self.is_open:
            return
        while (buy := self.bids.best()) and (sell := self.offers.best()):
            if self.offers.price_of(sell) > buy.price:
                break
            self._cross(buy, sell, buy.price, newer=sell)
            self._follow_last_sale()
        if not self.offers.peg.price:  # the tick test was turned off
            self._drop_market_orders()

    def open(self) -> None:
        """Uncross, and cancel the market orders that are left."""
        bids, offers = self.bids, self.offers
        while price := self._opening_price():
            while (
                (buy := bids.best())
                and (sell := offers.best())
                and offers.price_of(sell) <= price <= buy.price
            ):
                self._cross(buy, sell, price, newer=max(buy, sell, key=attrgetter("stamp")))
            self._follow_last_sale()
        self._drop_market_orders()
        self.is_open = True

    def _opening_price(self) -> int:
        """The price at which to uncross, or 0. Only the orders that cross have a say in it."""
        buy, sell = self.bids.best(), self.offers.best()
        if buy is None or sell is None:
            return 0
        lowest = self.offers.price_of(sell)
        bids = takewhile(lambda order: order.price >= lowest, self.bids)
        last_sale = self._book.last_sale(self._symbol)
        return opening_price(bids, self.offers.standing(buy.price), last_sale)

    def _follow_last_sale(self) -> bool:
        """Move the short sales' peg to the last sale, and return whether it moved."""
        has_moved = (floor := self._floor()) != self.offers.peg.price
        if has_moved:
            self.offers.repeg(floor, self._book.stamp())
        return has_moved

    def _floor(self) -> int:
        return round_up(self._book.short_sale_floor(self._symbol))

    def _may_rest(self, order: Resting) -> bool:
        """A market order rests only if it is a short sale that the tick test keeps from a bid."""
        terms = order.terms
        return bool(terms.limit or (terms.side == "short" and self._floor() and self.bids.best()))

    def _drop_market_orders(self) -> None:
        for order in self.bids.market_orders() + self.offers.market_orders():
            if not self._may_rest(order):
                self._drop(order, "no_liquidity")

    def _cross(self, buy: Resting, sell: Resting, price: int, newer: Resting) -> None:
        if _is_self_trade(buy, sell):
            older = buy if newer is sell else sell
            self._drop(older if newer.terms.stp_mode == "cancel_oldest" else newer, "self_trade")
            return
        quantity = min(buy.leaves, sell.leaves)
        self.reduce(buy, quantity)
        self.reduce(sell, quantity)
        self._book.trade(buy, sell, quantity, price)

    def _take(self, order: Resting) -> None:
        buying, is_short = order.terms.side == "buy", order.terms.side == "short"
        contra = self.offers if buying else self.bids
        while order.leaves and (resting := contra.best()):
            # A short sale's own trades move its floor.
            limit = max(order.price, self._floor()) if is_short else order.price
            price = self.offers.price_of(resting) if buying else resting.price
            if price > limit if buying else price < limit:
                return
            if not _is_self_trade(order, resting):
                quantity = min(order.leaves, resting.leaves)
                order.leaves -= quantity
                self.reduce(resting, quantity)
                buy, sell = (order, resting) if buying else (resting, order)
                self._book.trade(buy, sell, quantity, price)
            elif order.terms.stp_mode == "cancel_oldest":
                self._drop(resting, "self_trade")
            else:  # a visible order cannot be passed over, so `skip` cancels the newer too
                self._book.cancel(order, "self_trade")

    def _drop(self, order: Resting, reason: str) -> None:
        self.remove(order)
        self._book.cancel(order, reason)

    def _side(self, order: Resting) -> Ladder | Offers:
        return self.bids if order.terms.side == "buy" else self.offers


def _is_self_trade(one: Resting, other: Resting) -> bool:
    if not one.terms.stp_key or one.terms.stp_key != other.terms.stp_key:
        return False
    return subscriber_of(one.terms.user) == subscriber_of(other.terms.user)
