"""Follows the Exchange: which matches it has judged, and what the built-in Book holds."""

from collections.abc import Callable
from itertools import islice

from msgspec import structs

from atx.carryover import Carryover, Unread
from atx.journal.batch import MATCHER, Mark
from atx.journal.book import (
    BookEnded,
    BookFilled,
    BookQuote,
    BookRefused,
    BookReplaced,
    BookReport,
    Routed,
    RoutedCancel,
    RoutedReplace,
)
from atx.journal.entry import Entry
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Trade
from atx.journal.requests import Terms
from atx.terms import subscriber_of
from atx_carryover.unread import UnreadQueue


def book_key(about: Terms | BookReport) -> str:
    return f"{about.user} {about.symbol} {about.id}"


class ExchangeBooks:
    """Keeps the Exchange's part of a carryover up to date, from its recorded results.

    Matches and orders wait in two queues, since release 0.1.0 took them in two services.
    """

    def __init__(self, carryover: Carryover, unread: list[Unread]) -> None:
        self._carried = carryover
        self._unjudged: dict[int, Unread] = {}
        self._unbooked = UnreadQueue()
        for waiting in unread:
            self.receive(waiting)

    def unread(self) -> list[Unread]:
        return sorted([*self._unjudged.values(), *self._unbooked], key=lambda u: (u.seq, u.index))

    def receive(self, unread: Unread) -> None:
        if isinstance(unread.entry, Match):
            self._unjudged[unread.entry.number] = unread
        elif self._carried.trading.settings.book == "builtin":
            self._unbooked.append(unread)

    def took_early(self, relayed: list[Entry], mark: Mark) -> None:
        """Move relayed Book requests up in the queue, to where the Exchange took them.

        That was straight after the inputs in its mark, wherever they landed in the journal.
        """
        count = sum(isinstance(entry, Routed | RoutedCancel | RoutedReplace) for entry in relayed)
        for unread in list(islice((u for u in self._unbooked if u.seq > mark.through), count)):
            unread.seq = mark.through

    def note(self, result: Entry) -> None:
        carried = self._carried
        match result:
            case Validated() | Invalidated():
                self._judged(result)
            case BookFilled():
                order = self._take(result, result.quantity)
                carried.half_trade.append((result, order))
                carried.book_trades[result.symbol] = _number(result.trade_id, "-B")
            case Trade():
                carried.half_trade = []
            case BookEnded():
                self._take(result, result.quantity)
            case BookReplaced() | BookRefused():
                self._answered(result)
            case BookQuote():
                carried.book_quotes[result.symbol] = result

    def booked(self, mark: Mark) -> None:
        for unread in self._unbooked.done_by(mark, self._carried):
            self._book(unread.entry)
        if not mark.offset and mark.through >= self._carried.after:
            self._carried.entering = None

    def finish_trade(self) -> list[Entry]:
        """Make a Book trade's missing results, if the record ends after one or both fills.

        Only release 0.1.0 could end a batch there.
        """
        carried, rest = self._carried, list[Entry]()
        if not carried.half_trade:
            return rest
        bought, buy = carried.half_trade[0]
        trading = carried.caught_up().trading
        listing = trading.listings[bought.symbol]
        if len(carried.half_trade) == 1:
            sell = self._seller(bought, buy)
            about = {"user": sell.user, "id": sell.id, "contra_broker": buy.broker}
            rest.append(structs.replace(bought, **about))
            self.note(rest[0])
        sets_last_sale = bought.quantity >= listing.board_lot and buy.order.settlement == "regular"
        deal = (bought.at, bought.symbol, bought.quantity, bought.price, bought.trade_id)
        parties = (trading.settings.exchange, buy.broker, bought.contra_broker)
        counts = (listing.sales, trading.closes, buy.actions)
        rest.append(Trade(*deal, *parties, sets_last_sale, *counts))
        self.note(rest[-1])
        return rest

    def _seller(self, bought: BookFilled, buy: Routed) -> Terms:
        """The other side of the fill: the sell order that was arriving, or else the best offer."""
        carried, (floor, is_sure) = self._carried, self._floor_at(bought)
        is_buyer_arriving = carried.entering == book_key(bought)
        is_sure |= is_buyer_arriving and buy.quantity + bought.quantity == buy.order.quantity

        def possible() -> list[Routed]:
            orders = carried.book_orders.values()
            return [sell for sell in orders if _can_have_sold(sell, bought, buy)]

        def priority(sell: Routed) -> tuple[bool, int]:
            """A short sale that may have been barred comes after every other order."""
            terms = sell.order
            is_arriving = book_key(terms) == carried.entering and sell.at == bought.at
            stands_at = max(terms.limit, min(floor, bought.price) if terms.side == "short" else 0)
            may_be_barred = floor > bought.price or not (is_sure or is_arriving)
            return terms.side == "short" and may_be_barred, -1 if is_arriving else stands_at

        def is_found() -> bool:
            sells = possible()
            if not sells or not all(priority(sell)[0] for sell in sells):
                return bool(sells)
            # Only doubtful short sales so far. An arrival that made the fill bears its time.
            return is_buyer_arriving or not any(
                isinstance(sent := unread.entry, Routed)
                and sent.at == bought.at
                and _can_have_sold(sent, bought, buy)
                for unread in self._unbooked
            )

        self._book_until(is_found)
        return min(possible(), key=priority).order

    def _floor_at(self, fill: BookFilled) -> tuple[int, bool]:
        """The tick test's floor at a fill, and whether resting short sales surely stood by it.

        They do not follow the last sale while an arriving order or an uncrossing is trading. So
        the floor is in doubt if it may come from one of those trades: that is, from a Book trade
        at or above the offer that was last quoted.
        """
        carried = self._carried
        earlier = [
            u
            for u in carried.unread.get(MATCHER, ())
            if u.entry.at < fill.at or (u.entry.at == fill.at and not isinstance(u.entry, Trade))
        ]
        trading = structs.replace(carried, unread={MATCHER: earlier}).caught_up().trading
        listing = trading.listings.get(fill.symbol)
        if listing is None:
            return 0, True
        floor, quote = trading.short_sale_floor(listing), carried.book_quotes.get(fill.symbol)
        is_own = listing.last_trade.startswith(f"{fill.symbol}-B")
        return floor, not (is_own and quote and 0 < quote.offer <= floor)

    def _judged(self, verdict: Validated | Invalidated) -> None:
        match, carried = self._unjudged.pop(verdict.number).entry, self._carried
        assert isinstance(match, Match)
        if isinstance(verdict, Invalidated):
            return
        if verdict.off_market:
            key = f"{subscriber_of(match.buyer)} {match.symbol}"
            at, count = carried.off_market_trades.get(key, (0, 0))
            carried.off_market_trades[key] = max((at, count + 1), (match.at, 0))
        else:
            carried.atx_trades[match.symbol] = _number(verdict.trade_id, "-A")

    def _take(self, report: BookReport, quantity: int) -> Routed:
        """Take shares from a booked order, and return the order.

        If too few are booked, the Exchange had read further, so queued requests are booked first.
        """
        orders, key = self._carried.book_orders, book_key(report)
        self._book_until(lambda: key in orders and orders[key].quantity >= quantity)
        order = orders[key]
        order.quantity -= quantity
        if not order.quantity:
            del orders[key]
        return order

    def _answered(self, answer: BookReplaced | BookRefused) -> None:
        key, orders = book_key(answer), self._carried.book_orders
        while True:
            asked = self._unbooked.popleft().entry
            self._book(asked)
            is_replace = isinstance(asked, RoutedReplace) and book_key(asked.order) == key
            if is_replace and getattr(asked, "request_id", None) == answer.request_id:
                break
        assert isinstance(asked, RoutedReplace)
        if isinstance(answer, BookReplaced):
            order, terms = orders[key], asked.order
            more = terms.quantity - order.order.quantity
            if more > 0 or terms.limit != order.order.limit or terms.duration == "ioc":
                orders[key], self._carried.entering = orders.pop(key), key  # it loses its place
                order.at = asked.at
            order.order, order.quantity, order.closes = terms, order.quantity + more, asked.closes

    def _book_until(self, is_enough: Callable[[], bool]) -> None:
        while not is_enough():
            self._book(self._unbooked.popleft().entry)

    def _book(self, sent: Entry) -> None:
        self._carried.entering = None
        if isinstance(sent, Routed):
            key, orders = book_key(sent.order), self._carried.book_orders
            order = orders.pop(key, None) or structs.replace(sent, quantity=0, ticket=0)
            order.at, order.quantity = sent.at, order.quantity + sent.quantity
            orders[key], self._carried.entering = order, key


def _can_have_sold(sell: Routed, bought: BookFilled, buy: Routed) -> bool:
    return (
        sell.order.side != "buy"
        and (sell.order.symbol, sell.order.settlement) == (bought.symbol, buy.order.settlement)
        and sell.broker == bought.contra_broker
        and sell.quantity >= bought.quantity
        and sell.order.limit <= bought.price
    )


def _number(trade_id: str, mark: str) -> int:
    return int(trade_id.rpartition(mark)[2])
