"""Market data: what the feeds sent, and what the quote service made of it."""

from atx.journal.entry import Entry


class Quote(Entry, tag=30):
    """A market's regular orders, as (price, size)."""

    market: str
    symbol: str
    bids: list[tuple[int, int]]
    offers: list[tuple[int, int]]


class Sale(Entry, tag=31):
    market: str
    symbol: str
    price: int
    size: int


class Heard(Entry, tag=32):
    """The market sent something, if only a heartbeat or a quote for another shard."""

    market: str


class Cbbo(Entry, tag=33):
    """The CBBO, and the bid and offer on the Exchange's own feed (R2)."""

    symbol: str
    epoch: int
    """How often all quotes had been cleared. A reader with a higher count ignores this one."""
    bid: int = 0
    bid_size: int = 0
    offer: int = 0
    offer_size: int = 0
    exchange_bid: int = 0
    exchange_offer: int = 0
    actions: int = 0
    """The symbol's count of corporate actions when this was made (R12)."""


class Fresh(Entry, tag=34):
    """The quotes so far may be used until then, and no longer unless this is renewed."""

    until: int


class LastSale(Entry, tag=35):
    """A sale that sets the last sale (R9)."""

    symbol: str
    price: int
    closes: int
    """The number of closes before it. If it arrives after one more, it sets the previous close."""
    in_book: bool = False
    """Only in old journals, where the Book's sales went through the quote service."""
    actions: int = 0
    """The symbol's count of corporate actions when this was made (R12)."""


class LotMoved(Entry, tag=36):
    """The last sale or the previous close has crossed a price at which the board lot changes (R1).

    The quote service keeps the last sale only for the next board lot, so it reads no other trade.
    """

    symbol: str
    last_sale: int
    previous_close: int | None
    """The previous close, or None if the board lot that it gives has not changed."""
    sales: int
    """The listing's count of sales. It and the next two counts are as in `Validated`."""
    closes: int
    actions: int
