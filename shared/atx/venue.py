"""The venue file: its schema, and a reader that names the key at fault."""

import tomllib
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from atx import subjects
from atx.errors import FileError, quoted
from atx.faults import describe_fault
from atx.prices import DOLLAR, parse_amount, parse_price
from atx.terms import (
    ATX,
    MAX_SYMBOLS,
    AccountType,
    Allocation,
    BookKind,
    Broker,
    FirmUpTime,
    Id,
    ImprovementTicks,
    Name,
    Quantity,
    Schedule,
    parse_symbol,
)
from atx.textfile import read_lines

MAX_SHARDS = 64
MAX_USERS = 5_000
MAX_VALUE = 10**12 * DOLLAR
PERCENT = 10_000
MAX_DEVIATION = 1_000 * PERCENT
MAX_QUOTE_TIMEOUT_S = 86_400


class Table(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A TOML table, or the like in a request."""


class General(Table):
    exchange: Name = "XTSE"
    markets: Annotated[list[Name], Meta(max_length=64)] = []
    shards: Annotated[int, Meta(ge=1, le=MAX_SHARDS)] = 1
    intake_partitions: Annotated[int, Meta(ge=1, le=64)] = 1
    schedule: Schedule = "manual"
    book: BookKind = "external"
    quote_timeout: Any = 0


class Rules(Table, omit_defaults=False):
    volume_priority: Quantity = 5000
    order_improvement_ticks: ImprovementTicks = 1
    short_sale_tick_test: bool = True
    half_tick_midpoint: bool = False
    allocation: Allocation = "time"
    conditionals: bool = False
    firm_up_ms: FirmUpTime = 1_000


class Storage(Table):
    nodes: Literal[1, 3] = 1
    fsync: bool = True
    max_megabytes: Annotated[int, Meta(ge=0, le=1 << 40)] = 0
    journal_days: Annotated[int, Meta(ge=0, le=36_500)] = 7
    history_days: Annotated[int, Meta(ge=0, le=36_500)] = 0


class Symbol(Table):
    symbol: str
    previous_close: Any = None
    board_lot: Quantity | None = None


class Pag(Table):
    """A Priority Allocation Group. An absent list admits all."""

    name: Annotated[str, Meta(pattern=r"\A[^\x00-\x1f]{1,64}\Z", description="1 to 64 characters")]
    users: Annotated[list[Name], Meta(max_length=256)] | None = None
    accounts: Annotated[list[AccountType], Meta(max_length=16)] | None = None


Pags = Annotated[list[Pag], Meta(max_length=32)]


class Limits(Table):
    max_quantity: Quantity | None = None
    max_value: Any = None
    max_requests_per_second: Quantity | None = None
    max_live_intents: Quantity | None = None
    max_price_deviation_percent: Any = None


TimeOfDay = Annotated[
    str, Meta(pattern=r"\A([01][0-9]|2[0-3]):[0-5][0-9]\Z", description='a time such as "17:30"')
]


UserRole = Literal["trader", "admin"]


class User(Table):
    id: Name
    role: UserRole = "trader"
    via_atx: bool = True
    comp_id: Id | None = None
    """Its name in FIX and STAMP, if not its account's."""
    cancel_on_disconnect: bool = False
    limits: Limits = field(default_factory=Limits)
    daily_reset: TimeOfDay | None = None
    """When, in Toronto, its FIX and STAMP sessions start again from the number 1."""
    disabled: bool = False
    """It cannot sign in and has nothing live, but its administrators still see its history."""


class Subscriber(Table):
    id: Name
    broker: Broker
    users: list[User] = []
    pags: Pags = []
    limits: Limits = field(default_factory=Limits)


class Venue(Table):
    venue: General = field(default_factory=General)
    rules: Rules = field(default_factory=Rules)
    storage: Storage = field(default_factory=Storage)
    symbols: Annotated[list[Symbol], Meta(max_length=MAX_SYMBOLS)] = []
    subscribers: list[Subscriber] = []

    def users(self) -> dict[str, User]:
        """Every user, by its account's name."""
        return {f"{s.id}.{user.id}": user for s in self.subscribers for user in s.users}


def read_venue_text(path: Path) -> str:
    return "".join(read_lines(path))


def load_venue(path: Path) -> Venue:
    return parse_venue(read_venue_text(path), str(path))


def parse_venue(text: str, source: str = "the venue file") -> Venue:
    try:
        document = tomllib.loads(text, parse_float=Decimal)
        try:
            venue = msgspec.convert(document, Venue)
        except msgspec.ValidationError as error:
            raise ValueError(describe_fault(document, Venue) or error) from None
        _check_markets(venue.venue)
        _check_symbols(venue.symbols)
        check_subscribers(venue)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise FileError(f"{source}: {error}") from None
    return venue


def parse_value(value: object, most: int = MAX_VALUE) -> int:
    """Read a `max_value`."""
    amount = parse_amount(value, most)
    if not amount:
        raise ValueError("must be above 0; leave it out for no limit")
    return amount


def parse_percent(value: object) -> int:
    """Read a `max_price_deviation_percent`, as a whole number of 0.0001 percent."""
    return parse_value(value, MAX_DEVIATION)


def _check_markets(general: General) -> None:
    general.markets = general.markets or [general.exchange]
    _check_unique("venue.markets", general.markets)
    if general.exchange not in general.markets:
        raise ValueError(f"`venue.markets` must include the exchange, {general.exchange}")
    if general.exchange == ATX:
        raise ValueError("`venue.exchange` cannot be ATX, which names this venue's own trades")
    timeout = general.quote_timeout
    is_number = type(timeout) is int or (isinstance(timeout, Decimal) and timeout.is_finite())
    if not is_number or not 0 <= timeout <= MAX_QUOTE_TIMEOUT_S:
        raise ValueError(
            f"`venue.quote_timeout` must be from 0 to {MAX_QUOTE_TIMEOUT_S:,} seconds, "
            f"not {quoted(timeout)}"
        )


def _check_symbols(symbols: list[Symbol]) -> None:
    for i, listing in enumerate(symbols):
        _check(f"symbols[{i}].symbol", parse_symbol, listing.symbol)
        _check(f"symbols[{i}].previous_close", parse_price, listing.previous_close)
        listing.symbol = listing.symbol.upper()
    _check_unique("symbols", (listing.symbol for listing in symbols))


def check_subscribers(venue: Venue) -> None:
    """Check the subscribers, with their users, limits and PAGs. Raises ValueError."""
    _check_unique("subscribers", (s.id for s in venue.subscribers))
    _check_unique("subscribers", (f"broker {s.broker}" for s in venue.subscribers))
    _check_unique("comp_id", (user.comp_id or name for name, user in venue.users().items()))
    if len(venue.users()) > MAX_USERS:
        raise ValueError(f"`subscribers` may have {MAX_USERS:,} users at most")
    for i, subscriber in enumerate(venue.subscribers):
        key = f"subscribers[{i}]"
        if subscriber.id in subjects.RESERVED_NAMES:
            raise ValueError(f"`{key}.id`: {subscriber.id} is one of the venue's own accounts")
        _check_unique(f"{key}.users", (user.id for user in subscriber.users))
        _check_limits(f"{key}.limits", subscriber.limits)
        for j, user in enumerate(subscriber.users):
            _check_limits(f"{key}.users[{j}].limits", user.limits)
        if stranger := stranger_in(subscriber.pags, subscriber):
            raise ValueError(f"`{key}.pags` names {stranger}, who is not a user of {subscriber.id}")


def _check_limits(key: str, limits: Limits) -> None:
    _check(f"{key}.max_value", parse_value, limits.max_value)
    _check(f"{key}.max_price_deviation_percent", parse_percent, limits.max_price_deviation_percent)


def stranger_in(pags: list[Pag], subscriber: Subscriber) -> str | None:
    """The first user in the groups who is not the subscriber's."""
    users = {user.id for user in subscriber.users}
    return next((user for pag in pags for user in pag.users or () if user not in users), None)


def _check(key: str, parse: Callable[[Any], object], value: object) -> None:
    try:
        if value is not None:
            parse(value)
    except ValueError as error:
        raise ValueError(f"`{key}` {error}") from None


def _check_unique(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"`{key}` has {name} more than once")
