"""The public feeds, the off-market reports, and the orders for an external Book."""

from datetime import datetime
from decimal import Decimal

from atx.messages.message import Message
from atx.terms import AccountType, Duration, Settlement, Side


class Trade(Message, tag="trade"):
    seq: int
    at: datetime
    symbol: str
    trade_id: str
    venue: str
    quantity: int
    price: Decimal
    buyer: int
    seller: int
    sets_last_sale: bool


class Cbbo(Message, tag="cbbo"):
    at: datetime
    symbol: str
    bid: Decimal | None
    bid_size: int
    offer: Decimal | None
    offer_size: int


class OffMarketTrade(Message, tag="off_market_trade"):
    """§2.24. It leaves the venue only inside a SealedReport."""

    seq: int
    shard: int
    at: datetime
    symbol: str
    trade_id: str
    quantity: int
    price: Decimal
    subscriber: str
    broker: int
    buyer: str
    buy_id: str
    seller: str
    sell_id: str


class SealedReport(Message, tag="off_market"):
    seq: int
    shard: int
    at: datetime
    ciphertext: bytes


class ForBook(Message):
    seq: int
    shard: int
    at: datetime
    subscriber: str
    user: str
    id: str
    symbol: str


class RoutedOrder(ForBook, tag="order"):
    """A second one with the same id adds to the first: its match was rejected."""

    side: Side
    quantity: int
    broker: int
    account: AccountType
    duration: Duration
    settlement: Settlement
    anonymous: bool
    limit: Decimal | None = None
    expires: str | None = None
    jitney: int | None = None
    stp_key: str | None = None
    stp_mode: str | None = None


class RoutedCancel(ForBook, tag="cancel"):
    """As in a request, `id` is the cancel's own. If the venue itself cancels, it is the order's."""

    target: str


class RoutedReplace(ForBook, tag="replace"):
    target: str
    quantity: int
    """The Book's new total, counting what it has filled."""
    duration: Duration
    limit: Decimal | None = None
    expires: str | None = None
