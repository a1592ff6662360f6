"""What every service knows of the market: the session, the rules, the listings, the last sales."""

from bisect import insort
from typing import assert_never

from msgspec import Struct, field, structs

from atx import prices
from atx.journal.controls import (
    Configure,
    ConfirmClock,
    CorporateAction,
    Delist,
    ListSymbol,
    Outage,
    PlanAgain,
    PlanSessions,
    SetRules,
    SetSession,
    Status,
    TradingControl,
)
from atx.journal.entry import Record
from atx.journal.market import Cbbo, LastSale
from atx.journal.matches import Validated
from atx.journal.outcomes import Trade
from atx.journal.rulings import Inquiry, Ruling
from atx.terms import SessionState, SymbolState
from atx.times import NEVER
from atx.venue import Rules

Planned = SetSession | SetRules | CorporateAction


class Listing(Record):
    listed: bool = True
    status: SymbolState = "trading"
    stated_lot: int = 0
    board_lot: int = 100
    previous_close: int = 0
    last_sale: int = 0
    sales: int = 0
    """How often the Exchange's feed or the operator has set the last sale since `action_at`."""
    actions: int = 0
    """Counts its corporate actions. An entry with a lower count is at the old prices (R12)."""
    action_at: int = 0
    """When the last of them took effect."""
    last_trade: str = ""
    """The id of the trade that is the last sale, if one is. A ruling on it moves that (R11)."""
    closing_trade: str = ""
    """Likewise for the previous close."""

    def set_previous_close(self, price: int) -> None:
        self.previous_close = price
        self.board_lot = self.stated_lot or prices.board_lot(price)

    def adjust(self, action: CorporateAction) -> None:
        """Apply a corporate action, whose price becomes the last sale and the previous close.

        The count of sales restarts, since each service may count other sales before a planned
        action.
        """
        self.actions, self.action_at, self.sales = self.actions + 1, action.at, 0
        self.last_sale = action.previous_close
        self.set_previous_close(action.previous_close)
        self.last_trade = self.closing_trade = ""

    def follow(self, ruling: Ruling) -> None:
        """Move the last sale and the previous close, if they come from the trade that was ruled on.

        The validator may have made a later trade already. The other services get that trade next.
        """
        if self.last_trade == ruling.trade_id:
            self.last_sale, self.last_trade = ruling.last_sale, ruling.last_trade
        if self.closing_trade == ruling.trade_id:
            self.closing_trade = ruling.last_trade
            self.set_previous_close(ruling.last_sale)


class Trading(Struct):
    settings: Configure = field(
        default_factory=lambda: Configure(0, "", [], 1, "manual", "external", 0)
    )
    rules: Rules = field(default_factory=Rules)
    session: SessionState = "closed"
    closes: int = 0
    epoch: int = 0
    """Counts the times that all quotes were cleared."""
    listings: dict[str, Listing] = {}
    """The listings, by symbol. A delisted one stays, since entries about it may be on their way."""
    planned: list[Planned] = []
    closed_at: int = 0
    """When it last closed, or 0."""

    @property
    def due_at(self) -> int:
        return self.planned[0].at if self.planned else NEVER

    @property
    def next_planned(self) -> Planned:
        """The earliest planned change. It is applied like any control once its time has come."""
        return self.planned[0]

    def is_listed(self, symbol: str) -> bool:
        return symbol in self.listings and self.listings[symbol].listed

    def is_trading(self, listing: Listing) -> bool:
        return self.session == "regular" and listing.status == "trading" and listing.listed

    def is_current(self, cbbo: Cbbo) -> bool:
        """Whether it was made since the symbol's quotes were last cleared."""
        return cbbo.epoch >= self.epoch and cbbo.actions >= self.listings[cbbo.symbol].actions

    def short_sale_floor(self, listing: Listing) -> int:
        """§3.2: no short sale below this price."""
        return listing.last_sale if self.rules.short_sale_tick_test else 0

    def apply(self, control: TradingControl) -> None:
        if self.planned and control == self.planned[0]:
            del self.planned[0]
        match control:
            case Configure():
                if control.schedule != self.settings.schedule:
                    self._drop_calendar()
                self.settings = control
            case SetSession():
                self.session = control.state
                self.closed_at = min(self.closed_at, control.at)
                if control.state == "closed":
                    self.closed_at = control.at
                    self._close()
            case PlanSessions():
                if isinstance(control, PlanAgain):
                    self._drop_calendar()
                for at, state in control.sessions:
                    self._plan(SetSession(at, state))
            case SetRules() if control.effective_at > control.at:
                self._plan(SetRules(control.effective_at, control.changes, announce=False))
            case SetRules():
                self.rules = structs.replace(self.rules, **control.changes)
            case Status() if control.symbol in self.listings:
                self.listings[control.symbol].status = control.state
            case ListSymbol():
                self._list(control)
            case Delist() if control.symbol in self.listings:
                self.listings[control.symbol].listed = False
            case CorporateAction() if control.is_ahead:
                at = control.effective_at
                self._plan(CorporateAction(at, control.symbol, control.previous_close))
            case CorporateAction() if control.symbol in self.listings:
                self.listings[control.symbol].adjust(control)
            case Ruling() if control.symbol in self.listings:
                self.listings[control.symbol].follow(control)
            case Status() | Delist() | CorporateAction() | Ruling():
                pass  # the symbol is not listed in this shard
            case Inquiry():
                pass  # only the matcher and dissemination act on it
            case ConfirmClock():
                self.closed_at = min(self.closed_at, control.at)  # the edges move the time itself
            case Outage():
                self.epoch += 1
                self.closed_at = min(self.closed_at, control.at)
                for listing in self.listings.values():  # the time may have been set back
                    listing.action_at = min(listing.action_at, control.at)
            case _:
                assert_never(control)

    def record_sale(self, sale: LastSale) -> None:
        listing = self.listings[sale.symbol]
        if sale.actions >= listing.actions:
            listing.sales += 1
            trade_id = listing.last_trade if sale.in_book else ""
            self._set_last_sale(listing, sale.price, sale.closes, trade_id)

    def record_trade(self, trade: Validated | Trade) -> bool:
        """Whether the trade, in ATX or in the built-in Book, is now the last sale.

        The validator applies a trade before the journal has it, and the others after. The counts
        that it carries make all of them agree, whatever landed in between.
        """
        listing = self.listings[trade.symbol]
        is_latest = trade.sales == listing.sales and trade.actions == listing.actions
        if not (trade.sets_last_sale and is_latest):
            return False
        self._set_last_sale(listing, trade.price, trade.closes, trade.trade_id)
        return True

    def _set_last_sale(self, listing: Listing, price: int, closes: int, trade_id: str) -> None:
        listing.last_sale, listing.last_trade = price, trade_id
        if closes < self.closes:
            listing.closing_trade = trade_id
            listing.set_previous_close(price)

    def _drop_calendar(self) -> None:
        self.planned = [change for change in self.planned if not isinstance(change, SetSession)]

    def _plan(self, change: Planned) -> None:
        """Add a change to the plan, in time order.

        A corporate action follows a session of the same instant, whichever was planned first.
        """
        insort(self.planned, change, key=lambda c: (c.at, isinstance(c, CorporateAction)))

    def _close(self) -> None:
        self.closes += 1
        self.epoch += 1
        for listing in self.listings.values():
            listing.set_previous_close(listing.last_sale)
            listing.closing_trade = listing.last_trade

    def _list(self, control: ListSymbol) -> None:
        listing = self.listings.setdefault(control.symbol, Listing())
        if not listing.listed:
            listing.listed, listing.status = True, "trading"
        listing.stated_lot = control.board_lot
        price = control.previous_close if control.at >= listing.action_at else 0
        if price:
            listing.last_sale, listing.last_trade, listing.closing_trade = price, "", ""
            listing.sales += 1
        listing.set_previous_close(price or listing.previous_close)
