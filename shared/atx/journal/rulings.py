"""R11: the operator's rulings on trades. A ruling busts a trade, or corrects it.

No service remembers a trade, so it is looked up in the history, and the facts go in the entry.
"""

from typing import Self

from msgspec import structs

from atx.journal.entry import Entry, Record
from atx.journal.requests import Terms


class TradeSide(Record):
    """The intent or order on one side of a trade."""

    user: str
    id: str
    broker: int
    """The broker number, as the print shows it."""
    limit: int
    """Its limit at the time of the trade."""
    filled: int
    ended_at: int = 0
    """The time of its final report, which also tells it from a later one with the same id."""


class FoundTrade(Record):
    """A trade as any earlier rulings have left it."""

    at: int
    venue: str
    off_market: bool
    quantity: int
    price: int
    buy: TradeSide
    sell: TradeSide


class Inquiry(Entry, tag=77):
    """A ruling is about to follow. Trading goes on while its facts are looked up.

    So from here on, the matcher notes how these sides end, and dissemination adds up new prints.
    """

    symbol: str
    traded_at: int
    sides: list[TradeSide]

    def noting_end(self, terms: Terms, filled: int, at: int) -> Self:
        """A copy that says how the intent or order has ended, if it is one of the sides."""
        sides = [
            structs.replace(side, filled=filled, ended_at=at)
            if (side.user, side.id, side.ended_at) == (terms.user, terms.id, 0)
            else side
            for side in self.sides
        ]
        return structs.replace(self, sides=sides) if terms.symbol == self.symbol else self


class Ruling(Entry, tag=78):
    symbol: str
    trade_id: str
    id: str
    """The operator's own name for it, if it gave one."""
    text: str
    quantity: int
    """What stands of the trade, which is 0 if it is busted."""
    price: int
    trade: FoundTrade
    seq: int = 0
    """The `seq` of the trade's print. This field and the rest are for a public trade only."""
    sets_last_sale: bool = False
    last_sale: int = 0
    """What the last sale becomes, if the trade is still the last."""
    last_trade: str = ""
    """The id of the trade that has that price, if one of the day's does."""
    summary: str = ""
    """The summary of the trade's day up to the inquiry, as it now is, in dissemination's JSON."""

    @property
    def shares_undone(self) -> int:
        return self.trade.quantity - self.quantity
