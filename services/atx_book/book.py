"""The Book of one shard. The validator hosts it, and gives it routed orders but never an intent."""

from collections.abc import Callable, Iterable

from msgspec import structs

from atx.journal.book import (
    BookEnded,
    BookFilled,
    BookQuote,
    BookRefused,
    BookReplaced,
    Routed,
    RoutedCancel,
    RoutedReplace,
)
from atx.journal.controls import CorporateAction, SetSession
from atx.journal.entry import Entry, Record
from atx.journal.outcomes import Trade
from atx.journal.requests import NewOrder
from atx.rules.durations import deadline, ends_at_close
from atx.rules.trading import Trading
from atx.terms import Settlement
from atx_book.expiries import Expiries, Key, key_of
from atx_book.ladder import Resting
from atx_book.market import Market
from atx_book.offers import Peg

Top = tuple[int, int, int, int]
NO_QUOTE = (0, 0, 0, 0)


class BookState(Record):
    orders: list[Resting] = []
    """The resting orders, in a snapshot."""
    quotes: dict[str, Top] = {}
    trades: dict[str, int] = {}
    stamps: int = 0
    closed_at: int = 0
    pegs: dict[str, dict[Settlement, Peg]] = {}
    trade_ids_from: int = 0


class VisibleBook:
    """The built-in Book. It shares its host's `Trading`. The host calls `settle` after a change."""

    def __init__(self, trading: Trading, known: BookState, report: Callable[[Entry], None]) -> None:
        self._trading, self._known, self._report = trading, known, report
        self._markets: dict[str, dict[Settlement, Market]] = {}
        """Each symbol's markets, in the order in which they settle: the regular one first."""
        self._orders: dict[Key, Resting] = {}
        self._expiries = Expiries()
        self._at = 0
        for symbol, pegs in known.pegs.items():
            for settlement in pegs:
                self._market_for(symbol, settlement)
        orders, known.orders = known.orders, []
        for order in orders:
            self._remember(order)
        for order in sorted(orders, key=lambda order: order.stamp):
            self._market(order.terms).rest(order)

    @property
    def due_at(self) -> int:
        return self._expiries.due_at

    def orders(self) -> list[Resting]:
        return list(self._orders.values())

    def symbols(self) -> list[str]:
        return sorted(self._markets)

    def quote(self, symbol: str) -> Top:
        return self._known.quotes.get(symbol, NO_QUOTE)

    def enter(self, routed: Routed) -> None:
        self._at, terms = routed.at, routed.order
        if (order := self._orders.get(key_of(terms))) is not None:
            self._market(terms).remove(order)  # more of it has come, so it loses its place
            order.leaves += routed.quantity
        else:
            order = Resting(terms, routed.broker, routed.quantity)
            self._remember(order)
        if self._is_over(terms, routed.closes):
            self._end(order, expired=True)
        elif routed.actions < self._trading.listings[terms.symbol].actions:
            self.cancel(order, "corporate_action")
        else:
            self._market(terms).enter(order)

    def take_up(self, orders: Iterable[Routed], at: int) -> None:
        """Rest the orders of a carryover. If they cross, the next `settle` uncrosses them."""
        for symbol in self._known.quotes:
            self._market_for(symbol, "regular")
        for routed in orders:
            self._market(routed.order).is_open = False
            self.enter(structs.replace(routed, at=at))

    def withdraw(self, cancel: RoutedCancel) -> None:
        """Cancel an order. If it has just ended, the matcher will see that the cancel was late."""
        self._at = cancel.at
        if (order := self._orders.get(key_of(cancel))) is not None:
            self._market(order.terms).remove(order)
            self._end(order, expired=False)

    def replace(self, replace: RoutedReplace) -> None:
        self._at, terms = replace.at, replace.order
        if (order := self._orders.get(key_of(terms))) is None:
            return
        about = (replace.at, *key_of(terms), "", replace.request_id)
        more = terms.quantity - order.terms.quantity
        if order.leaves + more <= 0:
            text = "the total must exceed the shares that are filled"
            self._report(BookRefused(*about, "too_late", text))
            return
        self._report(BookReplaced(*about))
        market = self._market(terms)
        keeps_place = more <= 0 and terms.limit == order.terms.limit and terms.duration != "ioc"
        is_over = self._is_over(terms, replace.closes)
        if keeps_place and not is_over:
            market.reduce(order, -more)
        else:
            market.remove(order)
            order.leaves += more
        self._forget(order)
        order.terms = terms
        self._remember(order)
        if is_over:
            self._end(order, expired=True)
        elif not keeps_place:
            market.enter(order)

    def change_session(self, change: SetSession) -> None:
        """Stop trading outside the regular session, and expire orders at the close.

        Opening is left to `settle`, since the session may be one that the venue has missed.
        """
        self._at = change.at
        if change.state != "regular":
            for markets in self._markets.values():
                for market in markets.values():
                    market.is_open = False
        if change.state == "closed":
            self._known.closed_at = change.at
            self._expire(self._expiries.at_close(change.at))

    def cancel_symbol(self, action: CorporateAction) -> None:
        """R12: cancel all the symbol's orders for a corporate action.

        The matcher's own cancels would be too late to stop an uncrossing at old prices.
        """
        self._at = action.at
        markets = self._markets.get(action.symbol, {}).values()
        orders = [order for market in markets for order in (*market.bids, *market.offers)]
        for order in sorted(orders, key=lambda order: order.stamp):
            self._market(order.terms).remove(order)
            self.cancel(order, "corporate_action")

    def expire_due(self, at: int) -> list[str]:
        """Expire the orders whose time has come, and return their symbols."""
        symbols = set()
        while self.due_at <= at:
            self._at, order = self.due_at, self._expiries.next_due()
            self._expire([order])
            symbols.add(order.terms.symbol)
        return sorted(symbols)

    def settle(self, symbol: str, at: int) -> None:
        """Open or stop trading, follow the last sale, and quote."""
        markets = self._markets.get(symbol)
        if markets is None:
            return
        self._at, listing = at, self._trading.listings[symbol]
        is_trading = self._trading.is_trading(listing)
        for market in markets.values():
            market.is_open &= is_trading
            market.repeg()
            if is_trading and not market.is_open:
                market.open()
        top = NO_QUOTE
        if "regular" in markets and listing.listed:
            bids, offers = markets["regular"].bids, markets["regular"].offers
            if bids.board_lot != listing.board_lot:
                bids.set_board_lot(listing.board_lot)
                offers.set_board_lot(listing.board_lot)
            top = bids.quote() + offers.quote()
        if top != self._known.quotes.get(symbol, NO_QUOTE):
            bid, bid_size, offer, offer_size = self._known.quotes[symbol] = top
            self._report(BookQuote(at, symbol, bid, bid_size, offer, offer_size, listing.actions))

    def stamp(self) -> int:
        self._known.stamps += 1
        return self._known.stamps

    def last_sale(self, symbol: str) -> int:
        return self._trading.listings[symbol].last_sale

    def short_sale_floor(self, symbol: str) -> int:
        return self._trading.short_sale_floor(self._trading.listings[symbol])

    def trade(self, buy: Resting, sell: Resting, quantity: int, price: int) -> None:
        trading, symbol, at = self._trading, buy.terms.symbol, self._at
        made = self._known.trades
        number = made[symbol] = made.get(symbol, self._known.trade_ids_from) + 1
        trade_id = f"{symbol}-B{number}"
        for order, contra in ((buy, sell.broker), (sell, buy.broker)):
            user, id = order.terms.user, order.terms.id
            self._report(BookFilled(at, user, id, symbol, "", quantity, price, trade_id, contra))
            if not order.leaves:
                self._forget(order)
        listing = trading.listings[symbol]
        sets_last_sale = quantity >= listing.board_lot and buy.terms.settlement == "regular"
        parties = (trading.settings.exchange, buy.broker, sell.broker)
        counts = (listing.sales, trading.closes, listing.actions)
        trade = Trade(at, symbol, quantity, price, trade_id, *parties, sets_last_sale, *counts)
        self._report(trade)  # first, since the validator compares its price with the last sale
        trading.record_trade(trade)

    def cancel(self, order: Resting, reason: str) -> None:
        self._end(order, expired=False, reason=reason)

    def _is_over(self, terms: NewOrder, closes: int) -> bool:
        """Whether its time ran out on the way here, even if another day has opened since."""
        missed_close = closes < self._trading.closes and ends_at_close(terms, self._known.closed_at)
        return missed_close or deadline(terms) <= self._at

    def _expire(self, orders: Iterable[Resting]) -> None:
        for order in orders:
            self._market(order.terms).remove(order)
            self._end(order, expired=True)

    def _end(self, order: Resting, expired: bool, reason: str | None = None) -> None:
        self._report(BookEnded(self._at, *key_of(order.terms), "", expired, order.leaves, reason))
        order.leaves = 0
        self._forget(order)

    def _remember(self, order: Resting) -> None:
        self._orders[key := key_of(order.terms)] = order
        self._expiries.add(key, order)

    def _forget(self, order: Resting) -> None:
        del self._orders[key := key_of(order.terms)]
        self._expiries.remove(key, order)

    def _market(self, terms: NewOrder) -> Market:
        """The order's market. Special terms trade only with the same terms, and are in no quote."""
        try:
            return self._markets[terms.symbol][terms.settlement]
        except KeyError:
            return self._market_for(terms.symbol, terms.settlement)

    def _market_for(self, symbol: str, settlement: Settlement) -> Market:
        markets = self._markets.setdefault(symbol, {})
        if settlement not in markets:
            listing = self._trading.listings[symbol]
            peg = self._known.pegs.setdefault(symbol, {}).setdefault(settlement, Peg())
            market = markets[settlement] = Market(symbol, listing.board_lot, self, peg)
            market.is_open = self._trading.is_trading(listing)
            market.repeg()
            in_turn = sorted(markets, key=lambda terms: (terms != "regular", terms))
            self._markets[symbol] = {terms: markets[terms] for terms in in_turn}
        return markets[settlement]
