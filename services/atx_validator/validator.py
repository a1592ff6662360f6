"""The Exchange: it judges each match (§2.20), and hosts the built-in Book.

Matches and routed orders come in the order that the matcher sent them, and meet one quote and one
last sale (R7).
"""

from collections.abc import Iterable
from hashlib import blake2b
from typing import ClassVar, Self

import msgspec

from atx.carryover import Carryover
from atx.journal import batch
from atx.journal.book import Acknowledged, AwaitingEffects, Routed, RoutedCancel, RoutedReplace
from atx.journal.controls import CorporateAction, ListSymbol, SetSession, Tick, TradingControl
from atx.journal.entry import Entry, Record
from atx.journal.market import Cbbo, LastSale
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Trade
from atx.journal.rulings import Ruling
from atx.logic import Logic, by_type, ignore
from atx.rules.trades import is_off_market, sets_last_sale
from atx.rules.trading import Listing, Trading
from atx.terms import subscriber_of
from atx.times import SECOND
from atx_book import BookState, VisibleBook
from atx_validator.lots import note_trade, watching_lots

MISSED_AFTER = SECOND
"""A planned change that is overdue by more than this counts as having fallen in an outage."""


class ValidatorState(Record):
    trading: Trading = msgspec.field(default_factory=Trading)
    quotes: dict[str, Cbbo] = {}
    public_trades: dict[str, int] = {}
    off_market_trades: dict[str, tuple[int, int]] = {}
    """For each subscriber and symbol, its latest off-market trade's time, and a count within it."""
    book: BookState = msgspec.field(default_factory=BookState)
    unacknowledged: dict[str, int] = {}
    """For each symbol, the last ticket that came while its Book was not open."""
    trade_ids_from: int = 0
    priced_at: dict[str, int] = {}
    """When the operator last listed each symbol with a previous close."""


class Validator(Logic[Entry]):
    name = batch.VALIDATOR
    sources = ("atx_book",)
    reads: ClassVar[tuple[str, ...]] = (batch.CLOCK, batch.CONTROL, batch.QUOTES, batch.MATCHER)

    def __init__(self, shard: int, known: ValidatorState | None = None) -> None:
        super().__init__(shard)
        self._known = known or ValidatorState()
        self._trading = self._known.trading
        self._book = VisibleBook(self._trading, self._known.book, self._report)
        self._reschedule()

    @property
    def _hosts_book(self) -> bool:
        return self._trading.settings.book == "builtin"

    def _report(self, result: Entry) -> None:
        self.results.append(result)
        if type(result) is Trade:
            note_trade(self._trading, result, self._report)

    def _judge(self, match: Match) -> None:
        listing = self._trading.listings[match.symbol]
        if reason := self._objection(match, listing):
            self.results.append(Invalidated(match.at, match.number, reason))
        else:
            self._validate(match, listing)
        if self._hosts_book:
            self._settle(match.symbol, match.at, match.ticket)

    def _objection(self, match: Match, listing: Listing) -> str | None:
        if not self._trading.is_trading(listing) or match.actions < listing.actions:
            return "not_trading"
        # 4-108(5)(e): at the quote is valid. A missing side sets no bound.
        price, feed = match.price, self._known.quotes.get(match.symbol)
        if feed and (price < feed.exchange_bid or price > feed.exchange_offer > 0):
            return "outside_quote"
        book_bid, _, book_offer, _ = self._book.quote(match.symbol)
        if price < book_bid or price > book_offer > 0:
            return "outside_quote"
        if match.sell_side == "short" and price < self._trading.short_sale_floor(listing):
            return "short_sale"
        return None

    def _validate(self, match: Match, listing: Listing) -> None:
        off_market = is_off_market(match)
        trade = Validated(
            match.at,
            match.number,
            match.symbol,
            match.price,
            self._off_market_id(match) if off_market else self._public_id(match.symbol),
            off_market,
            sets_last_sale(match, listing.board_lot),
            listing.sales,
            self._trading.closes,
            listing.actions,
        )
        self.results.append(trade)
        note_trade(self._trading, trade, self._report)
        self._trading.record_trade(trade)

    def _public_id(self, symbol: str) -> str:
        """Make a trade's id. R10: it counts the symbol's public trades, and nothing hidden."""
        counts = self._known.public_trades
        count = counts[symbol] = counts.get(symbol, self._known.trade_ids_from) + 1
        return f"{symbol}-A{count}"

    def _off_market_id(self, match: Match) -> str:
        """Make an off-market trade's id from its time, so that it counts no other trades (R10)."""
        key = f"{subscriber_of(match.buyer)} {match.symbol}"
        at, count = self._known.off_market_trades.get(key, (0, 0))
        stamp = self._known.off_market_trades[key] = max((at, count + 1), (match.at, 0))
        return f"{match.symbol}-X{blake2b(f'{key} {stamp}'.encode(), digest_size=8).hexdigest()}"

    def _enter_in_book(self, routed: Routed) -> None:
        if self._hosts_book:
            self._book.enter(routed)
            self._settle(routed.order.symbol, routed.at, routed.ticket)

    def _cancel(self, cancel: RoutedCancel) -> None:
        if self._hosts_book:
            self._book.withdraw(cancel)
            self._settle(cancel.symbol, cancel.at)

    def _replace(self, replace: RoutedReplace) -> None:
        if self._hosts_book:
            self._book.replace(replace)
            self._settle(replace.order.symbol, replace.at, replace.ticket)

    def _acknowledge(self, awaiting: AwaitingEffects) -> None:
        self._settle(awaiting.symbol, awaiting.at, awaiting.ticket)

    def _quote(self, cbbo: Cbbo) -> None:
        if self._trading.is_current(cbbo):
            self._known.quotes[cbbo.symbol] = cbbo

    def _sale(self, sale: LastSale) -> None:
        is_overtaken = sale.at <= self._known.priced_at.get(sale.symbol, 0)
        with watching_lots(self._trading, sale, self._report, is_overtaken):
            self._trading.record_sale(sale)
        self._settle(sale.symbol, sale.at)

    def _control(self, change: TradingControl) -> None:
        self._apply(change)
        symbol = getattr(change, "symbol", None)
        self._settle_each([symbol] if symbol else self._symbols(), change.at)

    def _rule(self, ruling: Ruling) -> None:
        with watching_lots(self._trading, ruling, self._report):
            self._apply(ruling)
        self._settle_each([ruling.symbol], ruling.at)

    handlers = by_type(
        {
            Match: _judge,
            Routed: _enter_in_book,
            RoutedCancel: _cancel,
            RoutedReplace: _replace,
            AwaitingEffects: _acknowledge,
            Cbbo: _quote,
            LastSale: _sale,
            TradingControl: _control,
            Ruling: _rule,
            Tick: ignore,
        }
    )

    def pass_time(self, at: int) -> None:
        """Apply the planned changes and the expiries that are due by `at`.

        R10: each bears its own time, since `at` may be that of an off-market match.
        """
        while (due_at := min(self._trading.due_at, self._book.due_at)) <= at:
            if self._book.due_at < self._trading.due_at:
                self._settle_each(self._book.expire_due(due_at), due_at)
            else:
                self._catch_up(at if at - due_at > MISSED_AFTER else due_at)
        self._reschedule()

    def _catch_up(self, at: int) -> None:
        """Apply all the changes due before the Book settles, so no missed session trades."""
        while self._trading.due_at <= at:
            self._apply(self._trading.next_planned)
        self._book.expire_due(at)
        self._settle_each(self._symbols(), at)

    def _apply(self, change: TradingControl) -> None:
        epoch = self._trading.epoch
        self._trading.apply(change)
        if self._trading.epoch != epoch:
            self._known.quotes.clear()
        if isinstance(change, SetSession):
            self._book.change_session(change)
        elif isinstance(change, ListSymbol) and change.previous_close:
            self._known.priced_at[change.symbol] = change.at
        elif isinstance(change, CorporateAction) and not change.is_ahead:
            self._known.quotes.pop(change.symbol, None)
            self._book.cancel_symbol(change)

    def _symbols(self) -> list[str]:
        return sorted({*self._book.symbols(), *self._known.unacknowledged})

    def _settle_each(self, symbols: Iterable[str], at: int) -> None:
        for symbol in symbols:
            self._settle(symbol, at)
        self._reschedule()

    def _settle(self, symbol: str, at: int, ticket: int = 0) -> None:
        """Let the Book act on a change, and then tell the matcher that all its effects are out.

        An order that rests in a Book that is not open has its effect in the uncrossing.
        """
        self._book.settle(symbol, at)
        if self._book.due_at != self._book_due_at:
            self._reschedule()
        held = self._known.unacknowledged
        if ticket := ticket or held.get(symbol, 0):
            if self._trading.is_trading(self._trading.listings[symbol]):
                held.pop(symbol, None)
                self.results.append(Acknowledged(at, symbol, ticket))
            else:
                held[symbol] = ticket

    def _reschedule(self) -> None:
        self._book_due_at = self._book.due_at
        self.due_at = min(self._trading.due_at, self._book_due_at)

    def snapshot(self) -> bytes:
        book = msgspec.structs.replace(self._known.book, orders=self._book.orders())
        return msgspec.msgpack.encode(msgspec.structs.replace(self._known, book=book))

    @classmethod
    def restore(cls, shard: int, snapshot: bytes) -> Self:
        return cls(shard, msgspec.msgpack.decode(snapshot, type=ValidatorState))

    @classmethod
    def resume(cls, shard: int, carryover: Carryover) -> Self:
        trading, cbbos, closed_at, _ = carryover.caught_up()
        tops = {
            s: (q.bid, q.bid_size, q.offer, q.offer_size) for s, q in carryover.book_quotes.items()
        }
        known = ValidatorState(
            trading,
            {symbol: cbbo for symbol, cbbo in cbbos.items() if trading.is_current(cbbo)},
            carryover.atx_trades,
            carryover.off_market_trades,
            BookState(quotes=tops, trades=carryover.book_trades, closed_at=closed_at),
        )
        known.trade_ids_from = known.book.trade_ids_from = carryover.trade_ids_from
        self, orders, at = cls(shard, known), carryover.book_orders, carryover.at
        entering = orders.pop(carryover.entering or "", None)
        self._book.take_up(orders.values(), at)
        self._settle_each(self._book.symbols(), at)
        if entering is not None:
            self._enter_in_book(msgspec.structs.replace(entering, at=at))
        return self
