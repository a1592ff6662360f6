"""Reads the quotes and sales that are most of a day, with a cache since markets repeat them."""

from msgspec import structs

from atx import messages, subjects
from atx.errors import Refused
from atx.journal.market import Quote, Sale
from atx.venue import Venue
from atx_quotes import Feeds

BODIES_KEPT = 16_384
LONGEST_BODY_KEPT = 512

MarketEntry = tuple[int, Quote | Sale, str | None]
"""The shard that an entry is for, the entry, and its message's id."""

_QUOTE_OR_SALE = messages.Quote, messages.Sale


class MarketReader:
    def __init__(self, venue: Venue) -> None:
        self._gate = Feeds()
        self._gate.configure(0, venue, after_outage=False)
        # R2: with a timeout, each message also tells the other shards that its market is alive.
        makes_one_entry = venue.venue.shards == 1 or not venue.venue.quote_timeout
        markets = venue.venue.markets if makes_one_entry else []
        self._markets = {subjects.MARKET + market: market for market in markets}
        self._known: dict[bytes, MarketEntry] = {}

    def read(self, at: int, subject: str, body: bytes) -> MarketEntry | None:
        """Return the body's entry, or None unless it is one quote or sale that the gate takes."""
        if (market := self._markets.get(subject)) is None:
            return None
        if (known := self._known.get(body)) is not None:
            shard, entry, id = known
            if type(entry) is Quote:  # much quicker than `replace`
                return shard, Quote(at, market, entry.symbol, entry.bids, entry.offers), id
            return shard, structs.replace(entry, at=at, market=market), id
        if not body.startswith(b"{"):
            return None
        message = self._gate.reader.read_one(body)
        if not isinstance(message, _QUOTE_OR_SALE):
            return None
        try:
            shard, entry = self._gate.entry_for(at, market, message)
        except Refused:
            return None
        if len(self._known) >= BODIES_KEPT:
            self._known.clear()
        known = shard, entry, message.id
        if len(body) <= LONGEST_BODY_KEPT:
            self._known[body] = known
        return known
