"""How control has dissemination look a trade up in the history, for a ruling on it (R11)."""

from msgspec import Struct

from atx.journal.rulings import FoundTrade, Ruling
from atx.messages import Refusal


class Finding(Struct):
    """What the audit trail has told of a trade so far."""

    trade: FoundTrade
    opened_at: int
    """When the trading day began in which it was found."""
    ruling_ids: list[str] = []
    read_to: int | None = None
    """How far the audit trail of the symbol's present shard is read."""


class RulingSearch(Struct):
    """The ruling that the operator asks for. None leaves the quantity or the price as it is."""

    symbol: str
    trade_id: str
    id: str
    text: str
    quantity: int | None
    price: int | None
    finding: Finding | None = None
    """What an earlier search found, to go on from."""
    since: int | None = None
    """For a shard that had the symbol before a reshard: when the trading day began."""


class SearchResult(Struct):
    """What a search found, or why it refuses. It is empty if the ruling has been made already."""

    finding: Finding | None = None
    ruling: Ruling | None = None
    """The ruling, from the second search, which follows the inquiry. Its time is yet to be set."""
    refusal: Refusal | None = None
