"""The markets' gate: checks quotes, sales and heartbeats, and stamps them."""

from typing import assert_never

from atx import subjects
from atx.errors import Refused
from atx.gate import Admission, Gate, Placed
from atx.inbound import BodyReader, InvalidMessage, field, read_symbol, read_tick_price, remembering
from atx.journal import batch, market
from atx.messages import Heartbeat, Level, MarketData, Quote, Received, Sale
from atx.prices import parse_price
from atx.subjects import shard_of
from atx.times import SECOND
from atx.venue import Venue

_OF_A_SYMBOL = Quote, Sale
_read_price = remembering(parse_price)


class Feeds(Gate):
    writer = batch.FEEDS
    listens_to = (subjects.MARKET + "*",)
    reader = BodyReader(MarketData)

    def __init__(self, resolution: int = SECOND // 20) -> None:
        """`resolution` is how often other shards are told that a market busy in one is alive."""
        self._resolution = resolution
        self._told_at: dict[tuple[str, int], int] = {}

    def configure(self, at: int, venue: Venue, after_outage: bool) -> list[Placed]:
        markets = venue.venue.markets
        self._senders = {subjects.MARKET + m: subjects.MARKET_ACCOUNT + m for m in markets}
        self._markets = {subjects.MARKET_ACCOUNT + name: name for name in markets}
        self._timeout = int(venue.venue.quote_timeout * SECOND)
        return super().configure(at, venue, after_outage)

    def sender(self, subject: str) -> str | None:
        return self._senders.get(subject)

    def take(self, at: int, subject: str, body: bytes) -> Admission | None:
        admission = super().take(at, subject, body)
        if admission is not None and self._timeout:
            self._spread_word(at, admission)
        return admission

    def admit(self, at: int, account: str, message: MarketData | InvalidMessage) -> Placed | None:
        if isinstance(message, _OF_A_SYMBOL):
            return self.entry_for(at, self._markets[account], message)
        if isinstance(message, InvalidMessage):
            raise Refused(message.reason, message.text)
        if not isinstance(message, Heartbeat):
            assert_never(message)
        return None

    def entry_for(
        self, at: int, name: str, message: Quote | Sale
    ) -> tuple[int, market.Quote | market.Sale]:
        """The shard and the entry for a message from the market of that name. Raises Refused."""
        symbol = field("symbol", read_symbol, message.symbol)
        shard = shard_of(symbol, self.shards)
        if isinstance(message, Quote):
            bids, offers = _regular("bids", message.bids), _regular("offers", message.offers)
            return shard, market.Quote(at, name, symbol, bids, offers)
        price = field("price", _read_price, message.price)
        return shard, market.Sale(at, name, symbol, price, message.size)

    def _spread_word(self, at: int, admission: Admission) -> None:
        """R2: tell the shards that a message did not reach that its market is alive."""
        if not any(isinstance(receipt, Received) for receipt in admission.receipts):
            return
        name = self._markets[admission.account]
        reached = {shard for shard, _, _ in admission.entries}
        pause = min(self._resolution, self._timeout // 20)
        for shard in range(self.shards):
            if shard not in reached:
                if reached and 0 <= at - self._told_at.get((name, shard), 0) < pause:
                    continue
                admission.entries.append((shard, market.Heard(at, name), -1 if reached else 0))
            self._told_at[name, shard] = at


def _regular(side: str, levels: list[Level]) -> list[tuple[int, int]]:
    """R2: the price and size of each regular level. Other kinds are checked, but never count."""
    regular = []
    try:
        for level in levels:
            price = read_tick_price(level.price)
            if level.kind == "regular":
                regular.append((price, level.size))
    except ValueError as error:
        raise Refused("invalid_field", f"`{side}[{levels.index(level)}].price` {error}") from None
    return regular
