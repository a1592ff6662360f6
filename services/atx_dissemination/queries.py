"""The queries, field by field, and who may ask each."""

from datetime import date
from typing import Annotated, ClassVar, Literal

from msgspec import Meta, field

from atx import subjects
from atx.errors import Refused
from atx.inbound import Inbound
from atx.messages.answers import Target
from atx.rules.roster import Roster
from atx.terms import Id, Name, subscriber_of

MAX_ITEMS = 1_000

Role = Literal["trader", "admin", "operator", "exchange", "regulator", "public"]
Seq = Annotated[int, Meta(ge=0, le=1 << 62)]
Shard = Annotated[int, Meta(ge=0, le=63)]
Cursor = Annotated[str, Meta(pattern=r"\A[!-~]{1,100}\Z", description="the `next` of an answer")]

_USERS: tuple[Role, ...] = ("trader", "admin")


class Query(Inbound, kw_only=True):
    askers: ClassVar[tuple[Role, ...]] = ()
    """Empty for anyone who is signed in."""

    id: Id | None = None


class Listing(Query, kw_only=True):
    """Answered with a list under the query's own name, a page at a time."""

    limit: Annotated[int, Meta(ge=1, le=MAX_ITEMS)] = MAX_ITEMS
    next: Cursor | None = None


class AboutVenue(Query, tag="venue"):
    pass


class Settings(Query, tag="settings", kw_only=True):
    askers = (*_USERS, "operator")
    subscriber: Name | None = None


class Explain(Query, tag="explain", kw_only=True):
    askers = _USERS
    symbol: str
    target: Id
    owner: Name | None = None


class Explanations(Listing, tag="explanations", kw_only=True):
    askers = _USERS
    targets: Annotated[list[Target], Meta(max_length=MAX_ITEMS)]


class Symbols(Listing, tag="symbols", kw_only=True):
    symbol: str | None = None


class Intents(Listing, tag="intents", kw_only=True):
    askers = _USERS
    symbol: str | None = None
    owner: Name | None = None


class Orders(Intents, tag="orders"):
    pass


class Reports(Listing, tag="reports", kw_only=True):
    askers = (*_USERS, "exchange")
    shard: Shard
    after: Seq = 0
    owner: Name | None = None


class Routed(Listing, tag="routed", kw_only=True):
    askers = ("exchange",)
    shard: Shard
    after: Seq = 0


class OffMarket(Listing, tag="offmarket", kw_only=True):
    askers = (*_USERS, "exchange", "regulator")
    shard: Shard
    after: Seq = 0


class Trades(Listing, tag="trades", kw_only=True):
    symbol: str
    after: Seq = 0
    day: date | None = field(default=None, name="date")


class Summary(Listing, tag="summary", kw_only=True):
    symbol: str | None = None
    day: date | None = field(default=None, name="date")


class Positions(Listing, tag="positions", kw_only=True):
    feed: Literal["reports", "trades", "routed", "offmarket"]
    shard: Shard | None = None
    symbol: str | None = None


class Audit(Listing, tag="audit", kw_only=True):
    askers = ("regulator",)
    shard: Shard | None = None
    day: date | None = field(default=None, name="date")
    subscriber: Name | None = None
    user: Name | None = None
    symbol: str | None = None
    target: Id | None = None


AnyQuery = (
    AboutVenue
    | Settings
    | Explain
    | Explanations
    | Symbols
    | Intents
    | Orders
    | Reports
    | Routed
    | OffMarket
    | Trades
    | Summary
    | Positions
    | Audit
)


def role_of(account: str, roster: Roster) -> Role:
    match account:
        case "operator" | "exchange" | "regulator":
            return account
    if account == subjects.PUBLIC or account.startswith(subjects.MARKET_ACCOUNT):
        return "public"
    return "admin" if roster.is_administrator(account) else "trader"


def visible_users(account: str, owner: str | None, roster: Roster) -> list[str]:
    """R10: a user sees its own, and an administrator its subscriber's."""
    firm = subscriber_of(account)
    if not roster.is_administrator(account):
        if owner is not None and f"{firm}.{owner}" != account:
            raise Refused("not_permitted", "only an administrator may ask about another user")
        return [account]
    return sorted(roster.subscribers[firm].users) if owner is None else [f"{firm}.{owner}"]
