"""R11: the steps from the operator's `bust` or `correct` to its entry in the journal.

The caller does the I/O, and takes one ruling at a time. A crash between any two steps does no
harm, since only the last one changes anything.
"""

from typing import Protocol

from msgspec import UNSET

from atx import messages
from atx.errors import Refused
from atx.inbound import field, read_symbol
from atx.journal.rulings import Inquiry, Ruling
from atx.prices import parse_price
from atx.searches import RulingSearch, SearchResult

RULINGS = (messages.Bust, messages.Correct)


class Registry(Protocol):
    """A shard's history and its journal. Both methods raise Refused if it is unavailable."""

    async def search(self, search: RulingSearch) -> SearchResult:
        """Search the history for a trade. The result reflects all that `store` has stored."""

    async def store(self, entry: Inquiry | Ruling) -> None:
        """Stamp the entry with the time, and append it."""


async def rule(message: messages.Bust | messages.Correct, registry: Registry) -> None:
    """Look the trade up, and store the ruling on it. Raises Refused, with nothing changed."""
    search = _search_for(message)
    search.finding = _unless_refused(await registry.search(search)).finding
    if search.finding is None:
        return
    trade = search.finding.trade
    live = [side for side in (trade.buy, trade.sell) if not side.ended_at]
    await registry.store(Inquiry(0, search.symbol, trade.at, live))
    if ruling := _unless_refused(await registry.search(search)).ruling:
        await registry.store(ruling)


def _search_for(message: messages.Bust | messages.Correct) -> RulingSearch:
    symbol = field("symbol", read_symbol, message.symbol)
    about = (symbol, message.trade_id, message.id or "", message.text)
    if isinstance(message, messages.Bust):
        return RulingSearch(*about, 0, None)
    if message.quantity is UNSET and message.price is UNSET:
        raise Refused("invalid_field", "give `price`, `quantity` or both")
    return RulingSearch(
        *about,
        None if message.quantity is UNSET else message.quantity,
        None if message.price is UNSET else field("price", parse_price, message.price),
    )


def _unless_refused(result: SearchResult) -> SearchResult:
    if result.refusal is not None:
        raise Refused(result.refusal.reason, result.refusal.text)
    return result
