"""The objects that intake takes, field by field as the contract has them."""

from typing import Any

from msgspec import UNSET, UnsetType

from atx.inbound import Inbound
from atx.terms import (
    AccountType,
    Broker,
    Duration,
    Id,
    ImprovementTicks,
    Name,
    Quantity,
    SelfTradeMode,
    SessionState,
    Settlement,
    Side,
    SymbolState,
    Volume,
)
from atx.venue import Pags


class Entered(Inbound, kw_only=True):
    id: Id
    symbol: str
    side: Side
    quantity: Quantity
    account: AccountType
    duration: Duration = "day"
    expires: str | None = None
    anonymous: bool = False
    jitney: Broker | None = None
    settlement: Settlement = "regular"
    stp_key: Name | None = None
    stp_mode: SelfTradeMode | None = None


class Intent(Entered, tag="intent", kw_only=True):
    limit: Any
    min_spread: Any
    min_volume: Volume
    min_fill: Volume = 0


class Order(Entered, tag="order", kw_only=True):
    limit: Any = UNSET  # and never null: a limit that went missing must not make a market order


class Replace(Inbound, tag="replace", kw_only=True):
    id: Id
    symbol: str
    target: Id
    quantity: Quantity | UnsetType = UNSET
    limit: Any = UNSET
    min_spread: Any = UNSET
    min_volume: Volume | UnsetType = UNSET
    min_fill: Volume | UnsetType = UNSET
    duration: Duration | UnsetType = UNSET
    expires: str | UnsetType = UNSET


class Cancel(Inbound, tag="cancel", kw_only=True):
    id: Id
    symbol: str
    target: Id
    owner: Name | None = None


class CancelAll(Inbound, tag="cancel_all", kw_only=True):
    id: Id
    symbol: str | UnsetType = UNSET
    owner: Name | UnsetType = UNSET


class SetPags(Inbound, tag="set_pags", kw_only=True):
    id: Id
    pags: Pags


class SetRouting(Inbound, tag="set_routing", kw_only=True):
    id: Id
    user: Name
    via_atx: bool


class SetLimits(Inbound, tag="set_limits", kw_only=True):
    id: Id
    user: Name | UnsetType = UNSET
    max_quantity: Quantity | None = None
    max_value: Any = None
    max_requests_per_second: Quantity | None = None
    max_live_intents: Quantity | None = None


class Kill(Inbound, tag="kill", kw_only=True):
    id: Id
    user: Name | UnsetType = UNSET


class Release(Kill, tag="release"):
    pass


Administration = CancelAll | SetPags | SetRouting | SetLimits | Kill | Release
Request = Intent | Order | Replace | Cancel | Administration


class FromBook(Inbound, kw_only=True):
    id: Id
    subscriber: Name
    user: Name
    symbol: str
    target: Id


class BookFill(FromBook, tag="filled", kw_only=True):
    quantity: Quantity
    price: Any
    trade_id: Id | None = None
    contra_broker: Broker = 1


class BookCancel(FromBook, tag="cancelled", kw_only=True):
    quantity: Quantity | None = None


class BookExpiry(BookCancel, tag="expired"):
    pass


class BookReplace(FromBook, tag="replaced", kw_only=True):
    request_id: Id


class BookRefusal(FromBook, tag="rejected", kw_only=True):
    request_id: Id
    reason: Name = "too_late"
    text: Id = "the Book refused it"


BookReport = BookFill | BookCancel | BookExpiry | BookReplace | BookRefusal


class FromOperator(Inbound, kw_only=True):
    id: Id | None = None


class Session(FromOperator, tag="session", kw_only=True):
    state: SessionState


class Status(FromOperator, tag="status", kw_only=True):
    symbol: str
    state: SymbolState


class Rules(FromOperator, tag="rules", kw_only=True):
    volume_priority: Quantity | UnsetType = UNSET
    order_improvement_ticks: ImprovementTicks | UnsetType = UNSET
    short_sale_tick_test: bool | UnsetType = UNSET
    half_tick_midpoint: bool | UnsetType = UNSET
    effective_at: str | None = None


class List(FromOperator, tag="list", kw_only=True):
    symbol: str
    previous_close: Any = None
    board_lot: Quantity | None = None


class Delist(FromOperator, tag="delist", kw_only=True):
    symbol: str


class OperatorKill(FromOperator, tag="kill", kw_only=True):
    subscriber: Name | UnsetType = UNSET
    user: Name | UnsetType = UNSET


class OperatorRelease(OperatorKill, tag="release"):
    pass


Control = Session | Status | Rules | List | Delist | OperatorKill | OperatorRelease
