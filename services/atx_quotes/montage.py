"""R2: what every market shows in one symbol, and the best of it."""

from atx.journal.book import BookQuote
from atx.journal.entry import Record
from atx.journal.market import Quote

Top = tuple[int, int, int, int]
"""The best bid and its volume, then the best offer and its volume."""

Best = tuple[int, int, int, int, int, int]
"""The CBBO, as a top, and then the bid and offer on the Exchange's own feed."""

BUILT_IN_BOOK = ""
NO_TOP = (0, 0, 0, 0)
NOTHING = (0, 0, 0, 0, 0, 0)


def top_of(quote: Quote, board_lot: int) -> Top:
    """A quote's best bid and offer. Only orders of a board lot or more count, each judged alone."""
    bid = bid_size = offer = offer_size = 0
    for price, size in quote.bids:
        if size >= board_lot and price >= bid:
            bid, bid_size = price, size + (bid_size if price == bid else 0)
    for price, size in quote.offers:
        if size >= board_lot and (price <= offer or not offer):
            offer, offer_size = price, size + (offer_size if price == offer else 0)
    return bid, bid_size, offer, offer_size


class Montage(Record):
    quotes: dict[str, Quote] = {}
    """Each market's latest quote, kept whole since a new board lot changes which orders count."""
    tops: dict[str, Top] = {}
    announced: Best = NOTHING
    book: Top | None = None
    """The built-in Book's quote, which is kept but not shown while the market is closed."""

    def show(self, quote: Quote, board_lot: int) -> bool:
        """Store a market's quote, and return whether its best bid or offer changed."""
        old, new = self.tops.get(quote.market), top_of(quote, board_lot)
        self.quotes[quote.market], self.tops[quote.market] = quote, new
        return new != old

    def best_with(self, quote: Quote, board_lot: int, exchange: str) -> Best:
        """Show the quote, and work out the best from what was announced before it.

        The other markets are looked at only if this one was alone at a best price, and has left it.
        """
        market, tops = quote.market, self.tops
        old, new = tops.get(market, NO_TOP), top_of(quote, board_lot)
        self.quotes[market], tops[market] = quote, new
        if new == old:
            return self.announced
        bid, bid_size, offer, offer_size, _, _ = self.announced
        its_bid, its_bid_size, its_offer, its_offer_size = new
        if old[0] == bid:
            bid_size -= old[1]
        if its_bid >= bid:
            bid, bid_size = its_bid, its_bid_size + (bid_size if its_bid == bid else 0)
        if old[2] == offer:
            offer_size -= old[3]
        if its_offer and (its_offer <= offer or not offer):
            offer, offer_size = (
                its_offer,
                its_offer_size + (offer_size if its_offer == offer else 0),
            )
        if (bid and not bid_size) or (offer and not offer_size):
            return self.best(exchange)
        own = tops.get(exchange, NO_TOP)
        return bid, bid_size, offer, offer_size, own[0], own[2]

    def show_book(self, quote: BookQuote | None = None, is_closed: bool = False) -> None:
        """Show the Book's new quote, or else the one that it had."""
        if quote is not None:
            self.book = (quote.bid, quote.bid_size, quote.offer, quote.offer_size)
        if self.book and not is_closed:
            self.tops[BUILT_IN_BOOK] = self.book

    def forget(self, market: str) -> None:
        self.quotes.pop(market, None)
        self.tops.pop(market, None)

    def best(self, exchange: str) -> Best:
        bid = bid_size = offer = offer_size = exchange_bid = exchange_offer = 0
        for market, (its_bid, its_bid_size, its_offer, its_offer_size) in self.tops.items():
            if its_bid > bid:
                bid, bid_size = its_bid, its_bid_size
            elif its_bid == bid:
                bid_size += its_bid_size
            if its_offer == offer:
                offer_size += its_offer_size
            elif its_offer and (its_offer < offer or not offer):
                offer, offer_size = its_offer, its_offer_size
            if market == exchange:
                exchange_bid, exchange_offer = its_bid, its_offer
        return bid, bid_size, offer, offer_size, exchange_bid, exchange_offer
