"""Entries from intake: subscribers' requests, and an external Book's answers."""

from datetime import date
from typing import TypeVar

from msgspec import structs

from atx.journal.entry import Entry, Record
from atx.terms import AccountType, Duration, RegulationId, SelfTradeMode, Settlement, Side


class Request(Entry):
    user: str
    id: str
    symbol: str


class Markers(Record):
    """What the regulator wants to know of an intent or an order. No rule reads it."""

    regulation_id: RegulationId = "NA"
    short_marking_exempt: bool = False
    client_account: str | None = None
    client_lei: str | None = None


class Terms(Request):
    side: Side
    quantity: int
    limit: int
    account: AccountType
    duration: Duration = "day"
    expires: int | date | None = None
    anonymous: bool = False
    jitney: int = 0
    settlement: Settlement = "regular"
    stp_key: str = ""
    stp_mode: SelfTradeMode = "skip"
    min_spread: int = 0
    min_volume: int = 0
    min_fill: int = 0
    gtc_from: int = 0
    """The time of the replace that made it gtc, if one did."""
    markers: Markers | None = None
    lifeline: str = ""
    conditional: bool = False
    meets_conditionals: bool = False
    firm_up: str = ""


class NewIntent(Terms, tag=1):
    pass


class NewOrder(Terms, tag=2):
    pass


SomeTerms = TypeVar("SomeTerms", bound=Terms)


def with_more(terms: SomeTerms, shares: int) -> SomeTerms:
    """The terms with a total that is so many shares higher. Entries share them, so it is a copy."""
    return structs.replace(terms, quantity=terms.quantity + shares) if shares else terms


class Replace(Request, tag=3):
    """A request to change an intent or an order. None leaves a term as it is."""

    target: str
    quantity: int | None = None
    limit: int | None = None
    min_spread: int | None = None
    min_volume: int | None = None
    min_fill: int | None = None
    duration: Duration | None = None
    expires: int | date | None = None
    if_quantity: int | None = None


class Cancel(Request, tag=4):
    target: str
    owner: str


class CancelAll(Request, tag=5):
    """A request to cancel in bulk. An empty `symbol` or `owner` means all the subscriber's."""

    owner: str = ""


class LifelineLost(Entry, tag=72):
    """A user's lifeline was lost or dropped.

    The entry goes to every shard. The matcher repeats it, ahead of the cancels that it causes.
    """

    user: str
    lifeline: str


class Rejected(Entry, tag=6):
    """A refused request. Intake's refusals pass through the matcher, to keep their place."""

    user: str
    id: str | None
    symbol: str | None
    reason: str
    text: str
    side: Side | None = None
    """With `quantity` and `limit`, what a refused intent or order asked for."""
    quantity: int = 0
    limit: int = 0
