"""Keeps each symbol's CBBO, drops the markets that fall silent, and passes on last sales."""

from collections.abc import Iterable
from typing import Self

import msgspec

from atx.carryover import Carryover
from atx.journal import batch
from atx.journal.book import BookQuote
from atx.journal.controls import (
    Configure,
    CorporateAction,
    Delist,
    ListSymbol,
    Outage,
    SetSession,
    Tick,
    TradingControl,
)
from atx.journal.entry import Entry, Record
from atx.journal.market import Cbbo, Fresh, Heard, LastSale, LotMoved, Quote, Sale
from atx.logic import Logic, by_type
from atx.rules.trading import Trading
from atx.times import NEVER, SECOND
from atx_quotes.montage import NOTHING, Best, Montage

_UNKNOWN = (-1, 0, 0, 0, 0, 0)


class QuoteState(Record):
    trading: Trading = msgspec.field(default_factory=Trading)
    montages: dict[str, Montage] = {}
    heard_at: dict[str, int] = {}
    """When each market was last heard from, if it has quoted here since it last dropped out."""
    fresh_until: int = 0
    closing_sales: dict[str, int] = {}
    """Each listing's `sales` when its previous close was set."""


def _is_outdated(entry: Entry, trading: Trading, cleared_at: int) -> bool:
    """Whether it is a carryover's quote or sale that something since has done away with."""
    if not isinstance(entry, Quote | Sale):
        return False
    listing = trading.listings.get(entry.symbol)
    if listing is not None and entry.at <= listing.action_at:
        return True
    return isinstance(entry, Quote) and entry.at <= cleared_at


class Consolidator(Logic[Entry]):
    name = batch.QUOTES
    reads = (batch.CLOCK, batch.CONTROL, batch.FEEDS, batch.VALIDATOR)

    def __init__(self, shard: int, known: QuoteState | None = None) -> None:
        super().__init__(shard)
        self._known = known or QuoteState()
        self.trading = self._known.trading
        self._reschedule()

    @property
    def montages(self) -> dict[str, Montage]:
        return self._known.montages

    def _quote(self, quote: Quote) -> None:
        known, settings, at = self._known, self.trading.settings, quote.at
        montage = known.montages.get(quote.symbol)
        if quote.market in known.heard_at:
            known.heard_at[quote.market] = at
        elif montage is not None:
            known.heard_at[quote.market] = at
            self._reschedule()
        if settings.quote_timeout:
            self._vouch(quote)
        if montage is not None and at >= (listing := self.trading.listings[quote.symbol]).action_at:
            best = montage.best_with(quote, listing.board_lot, settings.exchange)
            if best != montage.announced:
                self._announce(quote.symbol, montage, at, best)

    def _book_quote(self, quote: BookQuote) -> None:
        montage = self._known.montages.get(quote.symbol)
        if montage is not None and quote.actions >= self.trading.listings[quote.symbol].actions:
            montage.show_book(quote, is_closed=self.trading.session == "closed")
            self._announce(quote.symbol, montage, quote.at)

    def _heard(self, entry: Heard | Sale) -> None:
        if entry.market in self._known.heard_at:
            self._known.heard_at[entry.market] = entry.at
        self._vouch(entry)

    def _sale(self, sale: Sale) -> None:
        """R9: only the Exchange's sales of at least a board lot set the last sale."""
        self._heard(sale)
        trading = self.trading
        if sale.market != trading.settings.exchange or not trading.is_listed(sale.symbol):
            return
        listing = trading.listings[sale.symbol]
        if sale.size >= listing.board_lot and sale.at >= listing.action_at:
            last_sale = LastSale(
                sale.at, sale.symbol, sale.price, trading.closes, actions=listing.actions
            )
            trading.record_sale(last_sale)
            self.results.append(last_sale)

    def _lot_moved(self, moved: LotMoved) -> None:
        """Take the validator's new last sale and previous close, which imply another board lot.

        If there is a sale that the validator had not heard of, that one is later, and stands.
        """
        listing = self.trading.listings[moved.symbol]
        if moved.actions != listing.actions:
            return
        if moved.sales == listing.sales:
            listing.last_sale = moved.last_sale
        close = moved.last_sale if moved.closes < self.trading.closes else moved.previous_close
        if close is not None and moved.sales >= self._known.closing_sales.get(moved.symbol, 0):
            listing.set_previous_close(close)

    def _note_previous_close(self, change: TradingControl) -> None:
        listings, closing_sales = self.trading.listings, self._known.closing_sales
        match change:
            case SetSession(state="closed"):
                closing_sales |= {symbol: listing.sales for symbol, listing in listings.items()}
            case ListSymbol() | CorporateAction(is_ahead=False) if (
                change.previous_close and change.symbol in listings
            ):
                closing_sales[change.symbol] = listings[change.symbol].sales

    def _control(self, change: TradingControl) -> None:
        known, epoch = self._known, self.trading.epoch
        self.trading.apply(change)
        self._note_previous_close(change)
        match change:
            case Configure():
                known.fresh_until = 0
                self._drop([m for m in known.heard_at if m not in change.markets], change.at)
            case ListSymbol():
                montage = known.montages.setdefault(change.symbol, Montage())
                for quote in montage.quotes.values():
                    montage.show(quote, self.trading.listings[change.symbol].board_lot)
                self._announce(change.symbol, montage, change.at)
            case SetSession() if change.state != "closed":
                for symbol, montage in known.montages.items():
                    montage.show_book()
                    self._announce(symbol, montage, change.at)
            case Delist() if change.symbol in known.montages:
                announced = known.montages.pop(change.symbol).announced
                self._announce(change.symbol, Montage(announced=announced), change.at)
            case CorporateAction(is_ahead=False) if change.symbol in known.montages:
                # Announced even if it had no quote, so that no reader is left before the action.
                montage = known.montages[change.symbol] = Montage(announced=_UNKNOWN)
                self._announce(change.symbol, montage, change.at)
        if self.trading.epoch != epoch:
            self._clear(change.at, keep_book=isinstance(change, Outage))
        self._reschedule()
        self._vouch(change)

    def _vouch(self, entry: Entry) -> None:
        """Extend the time until which the quotes count as fresh, once half of it is used up.

        If this service falls silent, the time runs out and nothing matches on them.
        """
        timeout, known = self.trading.settings.quote_timeout, self._known
        if timeout and known.fresh_until - entry.at <= timeout // 2:
            until = min(self._drops_at(), entry.at + timeout)
            if until > known.fresh_until:
                known.fresh_until = until
                self.results.append(Fresh(entry.at, until))

    handlers = by_type(
        {
            Quote: _quote,
            BookQuote: _book_quote,
            Heard: _heard,
            Sale: _sale,
            LotMoved: _lot_moved,
            TradingControl: _control,
            Tick: _vouch,
        }
    )

    def pass_time(self, at: int) -> None:
        """Apply the planned changes that are due by `at`, and drop the markets that fell silent.

        R10: each bears its own time, since `at` may be that of an off-market trade.
        """
        heard_at = self._known.heard_at
        while min(self.trading.due_at, drops_at := self._drops_at()) <= at:
            if self.trading.due_at <= drops_at:
                self._control(self.trading.next_planned)
            else:
                silent = min(heard_at, key=heard_at.__getitem__)
                self._drop([silent], max(drops_at, self.trading.settings.at))
        self._reschedule()

    def _announce(self, symbol: str, montage: Montage, at: int, best: Best | None = None) -> None:
        best = best or montage.best(self.trading.settings.exchange)
        if best != montage.announced:
            bid, bid_size, offer, offer_size, own_bid, own_offer = montage.announced = best
            epoch, actions = self.trading.epoch, self.trading.listings[symbol].actions
            self.results.append(
                Cbbo(
                    at, symbol, epoch, bid, bid_size, offer, offer_size, own_bid, own_offer, actions
                )
            )

    def _drop(self, markets: Iterable[str], at: int) -> None:
        for market in markets:
            del self._known.heard_at[market]
            for symbol, montage in self._known.montages.items():
                if market in montage.tops:
                    montage.forget(market)
                    self._announce(symbol, montage, at)

    def _clear(self, at: int, keep_book: bool) -> None:
        """Forget the markets' quotes. The readers do too, so whatever remains is announced anew."""
        self._known.heard_at.clear()
        for symbol, montage in self._known.montages.items():
            for market in list(montage.quotes if keep_book else montage.tops):
                montage.forget(market)
            if montage.best(self.trading.settings.exchange) != NOTHING:
                montage.announced = NOTHING
            self._announce(symbol, montage, at)

    def _drops_at(self) -> int:
        timeout = self.trading.settings.quote_timeout
        heard = self._known.heard_at.values()
        return min(heard) + timeout if timeout and heard else NEVER

    def _reschedule(self) -> None:
        self.due_at = min(self.trading.due_at, self._drops_at())

    def has_quote(self, symbol: str) -> bool:
        """Whether the symbol's CBBO has both a bid and an offer."""
        montage = self._known.montages.get(symbol, Montage())
        bid, _, offer, *_ = montage.announced
        return bool(bid and offer)

    def gauges(self, at: int) -> dict[str, float]:
        heard = self._known.heard_at.values()
        return {
            "session_is_regular": int(self.trading.session == "regular"),
            "markets_quoting": len(heard),
            "oldest_quote_seconds": max(0, at - min(heard, default=at)) / SECOND,
        }

    def snapshot(self) -> bytes:
        return msgspec.msgpack.encode(self._known)

    @classmethod
    def restore(cls, shard: int, snapshot: bytes) -> Self:
        return cls(shard, msgspec.msgpack.decode(snapshot, type=QuoteState))

    @classmethod
    def resume(cls, shard: int, carryover: Carryover) -> Self:
        """Start from a carryover. Announce every CBBO again, as readers may have missed some."""
        trading, cbbos, _, cleared_at = carryover.caught_up()
        self = cls(shard, QuoteState(trading))
        known = self._known
        for symbol, listing in trading.listings.items():
            listing.last_trade = listing.closing_trade = ""  # it is not told of the next trade
            montage = Montage(announced=_UNKNOWN if symbol in cbbos else NOTHING)
            if listing.listed:
                known.montages[symbol] = montage
                for market, quote in carryover.quotes.get(symbol, {}).items():
                    if (
                        not _is_outdated(quote, trading, cleared_at)
                        and market in trading.settings.markets
                    ):
                        known.heard_at[market] = carryover.heard_at.get(market, quote.at)
                        montage.show(quote, listing.board_lot)
                book_quote = carryover.book_quotes.get(symbol)
                if book_quote is not None and book_quote.actions >= listing.actions:
                    montage.show_book(book_quote, is_closed=trading.session == "closed")
            self._announce(symbol, montage, carryover.at)
        carryover.unread[cls.name] = [
            unread
            for unread in carryover.unread.get(cls.name, ())
            if not _is_outdated(unread.entry, trading, cleared_at)
        ]
        self._reschedule()
        return self
