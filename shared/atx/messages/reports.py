"""What a user is told of its requests."""

from datetime import datetime
from decimal import Decimal

from atx.messages.message import Message
from atx.terms import AccountType, Duration, Side


class Numbered(Message):
    seq: int
    """Counts this user's reports on this shard, from 1 and without gaps."""
    shard: int
    at: datetime
    user: str


class Rejected(Numbered, tag="rejected"):
    id: str | None
    reason: str
    text: str
    symbol: str | None = None


class Progress(Numbered):
    id: str
    symbol: str
    filled: int
    leaves: int
    quantity: int


class WithTerms(Progress):
    kind: str
    """`intent` or `order`."""
    side: Side
    account: AccountType
    duration: Duration
    limit: Decimal | None = None
    expires: str | None = None
    min_spread: Decimal | None = None
    min_volume: int | None = None
    min_fill: int | None = None


class Accepted(WithTerms, tag="accepted"):
    pass


class Replaced(WithTerms, tag="replaced"):
    request_id: str = ""


class Filled(Progress, tag="filled"):
    price: Decimal
    trade_id: str
    contra_broker: int
    venue: str
    off_market: bool = False
    bid: Decimal | None = None
    offer: Decimal | None = None
    """With `bid`, the CBBO when ATX made the match."""


class MatchRejected(Progress, tag="match_rejected"):
    price: Decimal
    reason: str


class Routed(Progress, tag="routed"):
    reason: str


class Cancelled(Progress, tag="cancelled"):
    request_id: str | None = None
    reason: str | None = None


class Expired(Progress, tag="expired"):
    pass


Report = Accepted | Rejected | Filled | MatchRejected | Routed | Replaced | Cancelled | Expired
