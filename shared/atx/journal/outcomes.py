"""Entries from the matcher: what became of each request."""

from atx.journal.controls import RosterControl, TradingControl
from atx.journal.entry import Entry
from atx.journal.market import LastSale
from atx.journal.requests import Cancel, CancelAll, NewIntent, NewOrder, Replace
from atx.journal.rulings import Ruling


class Accepted(Entry, tag=60):
    terms: NewIntent | NewOrder
    in_full: bool = False
    """Whether its report has every term. Release 0.1.0 left some out, and its reports stay so."""


class Taken(Entry, tag=61):
    """A cancel or replace was accepted. Its report may come later, or from the Book."""

    request: Cancel | CancelAll | Replace


class Progress(Entry):
    user: str
    id: str
    symbol: str
    filled: int
    leaves: int
    quantity: int


class Filled(Progress, tag=62):
    price: int
    trade_id: str
    contra_broker: int
    venue: str
    match: int = 0
    off_market: bool = False
    bid: int = 0
    offer: int = 0
    limit: int | None = None
    """The side's limit, for a correction to stay within (R11). Release 0.1.0 did not record it."""


class MatchRejected(Progress, tag=63):
    price: int
    reason: str
    match: int


class Cancelled(Progress, tag=64):
    request_id: str | None
    reason: str | None


class Expired(Progress, tag=65):
    pass


class Replaced(Entry, tag=66):
    terms: NewIntent | NewOrder
    request_id: str
    filled: int
    leaves: int
    in_full: bool = False


class Trade(Entry, tag=67):
    """A public trade, in ATX or in the built-in Book."""

    symbol: str
    quantity: int
    price: int
    trade_id: str
    venue: str
    buyer: int
    seller: int
    sets_last_sale: bool
    sales: int = 0
    """The Book's trades carry this count and the next two, as `Validated` does."""
    closes: int = 0
    actions: int = 0


class OffMarketTrade(Entry, tag=68):
    symbol: str
    quantity: int
    price: int
    trade_id: str
    broker: int
    buyer: str
    buy_id: str
    seller: str
    sell_id: str


class FillRuled(Progress, tag=79):
    """What a ruling means for one side. `quantity` is what stands of its fill."""

    ruling: Ruling
    ended_at: int
    """The time of the side's final report, as in `TradeSide`, or 0 if it is still live."""


class Ruled(Entry, tag=80):
    """All that a ruling did. It is one entry, so that no record can end in the middle of it."""

    ruling: Ruling
    sides: list[FillRuled]
    last_sale: int
    previous_close: int


class Applied(Entry, tag=69):
    """A change as the matcher met it, so that its readers see each one in the same place."""

    change: TradingControl | RosterControl | LastSale


_FILLS = frozenset({Filled, Trade, OffMarketTrade})


def restates_a_trade(result: Entry) -> bool:
    """Whether a result is a fill, trade or last sale, which may be reported before it is stored."""
    return type(result) in _FILLS or (type(result) is Applied and type(result.change) is LastSale)
