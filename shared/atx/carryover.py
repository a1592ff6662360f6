"""The carryover: a shard's state as its recorded results have left it, and the work left to do.

It holds facts and no decisions, so any logic can take it up. It is stored, so a new field goes last
and has a default.
"""

import copy
import zlib
from typing import TYPE_CHECKING, Final, NamedTuple

import msgspec
from msgspec import Struct, field

from atx.journal import batch
from atx.journal.batch import JournalError, TooOld
from atx.journal.book import BookFilled, BookQuote, Routed, RoutedReplace
from atx.journal.controls import SetSession, TradingControl
from atx.journal.entry import Entry, Record
from atx.journal.market import Cbbo, LastSale, Quote
from atx.journal.matches import Match, Validated
from atx.journal.outcomes import Filled, MatchRejected, Trade
from atx.journal.requests import Cancel, NewIntent, NewOrder, Replace
from atx.journal.rulings import Inquiry
from atx.journal.waiting import Ending
from atx.rules.conditionals import Invitations
from atx.rules.roster import Roster
from atx.rules.trading import Trading

FORMAT_VERSION = 1

# What an id stands for when it is not a live intent or order.
REQUEST: Final = 0  # a cancel or the like, accepted since the last close
ENDED: Final = 1  # ended, and used up until the close
FREE: Final = 2  # ended, and free again; remembered so that a late cancel gets `too_late`

if TYPE_CHECKING:
    AnyEntry = Entry
else:
    AnyEntry = batch.entry_union()


class Unread(Record):
    """An entry that a service has yet to act on, and its place in the journal."""

    seq: int
    index: int
    entry: AnyEntry


class CarriedInterest(Record):
    """A live intent or order. The matcher's `Order` and the entry `Waiting` explain its fields."""

    terms: NewIntent | NewOrder
    open: int
    closes: int
    stamp: int = 0
    pending: int = 0
    filled: int = 0
    routed: int = 0
    filled_in_book: int = 0
    ended: int = 0
    parts: int = 0
    fingerprints: bytes = b""
    ending: Ending | None = None
    withdrawn: int = 0
    next_ending: Ending | None = None
    book_ending: Ending | None = None
    released: int = 0
    replaces: tuple[RoutedReplace, ...] = ()
    held: tuple[Replace, ...] = ()
    is_cancel_sent: bool = False
    undone: int = 0


class CaughtUp(NamedTuple):
    """The market once every control, quote and sale that the matcher has yet to read is applied."""

    trading: Trading
    cbbos: dict[str, Cbbo]
    closed_at: int
    cleared_at: int


class Carryover(Struct):
    version: int = FORMAT_VERSION
    after: int = 0
    """The stream sequence at which its stretch began."""
    stretch: int = 0
    builds: dict[str, str] = {}
    """By service, the one build that writes its results in this stretch."""
    seen: dict[str, int] = {}
    """In an opening, the last stream sequence on each subject."""
    at: int = 0
    """The latest time that the matcher had dealt with."""
    unread: dict[str, list[Unread]] = {}
    """By service, the entries that it has yet to act on."""
    owed: dict[str, list[AnyEntry]] = {}
    """By service, the results whose effect is here already, but that are not yet recorded."""

    # As far as the matcher had got.
    trading: Trading = field(default_factory=Trading)
    roster: Roster = field(default_factory=Roster)
    users: dict[str, None] = {}
    """Every user that the venue has ever had."""
    closed_at: int = 0
    cleared_at: int = 0
    """When all quotes were last cleared."""
    ids: dict[str, dict[str, dict[str, CarriedInterest | int]]] = {}
    """By symbol, user and id, the live intent or order, or else REQUEST, ENDED or FREE."""
    administration_ids: dict[str, dict[str, None]] = {}
    unanswered: dict[str, Cancel | Replace] = {}
    """The requests that were taken, and whose last report has not come."""
    pending: dict[int, Match] = {}
    told: list[Filled | MatchRejected] = []
    """The first results of a verdict, where the record ends in the middle of them."""
    active: tuple[str, str, str] | None = None
    """The symbol, user and id of an intent or order, where the record ends while it is seeking."""
    unannounced_sale: LastSale | None = None
    cbbos: dict[str, Cbbo] = {}
    fresh_until: int = 0
    stamps: int = 0
    matches: int = 0
    tickets: int = 0

    # As far as the Exchange had got.
    book_orders: dict[str, Routed] = {}
    """In time priority. Each has its present terms, and as `quantity` what the Book has left."""
    entering: str | None = None
    """The order that the Book was working on, where the record ends in the middle of it."""
    half_trade: list[tuple[BookFilled, Routed]] = []
    """Likewise, the fills of a trade whose print is not recorded."""
    book_quotes: dict[str, BookQuote] = {}
    atx_trades: dict[str, int] = {}
    book_trades: dict[str, int] = {}
    off_market_trades: dict[str, tuple[int, int]] = {}

    # As far as the quote service had got.
    quotes: dict[str, dict[str, Quote]] = {}
    """Each market's latest quote, by symbol and market."""
    heard_at: dict[str, int] = {}

    dissemination: bytes = b""
    """Dissemination's snapshot. It decides nothing, so it follows results under any logic."""
    is_retired: bool = False
    """A reshard has left the shard without symbols, so dissemination alone runs on it."""

    trade_ids_from: int = 0
    """After a loss of data, a symbol with no trade yet numbers its trades from here."""
    inquiry: Inquiry | None = None
    """The inquiry whose ruling the matcher has yet to get."""

    matcher_results: int = 0
    """How many of the matcher's results are recorded in this stretch."""
    invitations: Invitations = field(default_factory=Invitations)

    matches_before_active: int = 0
    """The matches with a higher number are those that `active` has made while seeking."""

    def owe(self, service: str, result: Entry) -> None:
        self.owed.setdefault(service, []).append(result)

    def interests(self) -> list[CarriedInterest]:
        return [
            found
            for users in self.ids.values()
            for ids in users.values()
            for found in ids.values()
            if isinstance(found, CarriedInterest)
        ]

    def find(self, symbol: str, user: str, id: str) -> CarriedInterest | None:
        found = self.ids.get(symbol, {}).get(user, {}).get(id)
        return found if isinstance(found, CarriedInterest) else None

    def caught_up(self) -> CaughtUp:
        """Work out the market as it will be once the matcher has read its unread entries.

        The Exchange and the quote service start from this, so that all three agree.
        """
        trading, cbbos = copy.deepcopy(self.trading), dict(self.cbbos)
        closed_at, cleared_at = self.closed_at, self.cleared_at

        def apply(change: TradingControl) -> None:
            nonlocal closed_at, cleared_at
            epoch = trading.epoch
            trading.apply(change)
            cleared_at = cleared_at if trading.epoch == epoch else change.at
            if isinstance(change, SetSession) and change.state == "closed":
                closed_at = change.at

        for unread in self.unread.get(batch.MATCHER, ()):
            entry = unread.entry
            while trading.due_at <= entry.at:
                apply(trading.next_planned)
            if isinstance(entry, TradingControl):
                apply(entry)
            elif isinstance(entry, LastSale):
                trading.record_sale(entry)
            elif isinstance(entry, Validated | Trade):
                trading.record_trade(entry)
            elif isinstance(entry, Cbbo):
                cbbos[entry.symbol] = entry
        return CaughtUp(trading, cbbos, closed_at, cleared_at)


class _Versioned(Struct):
    version: int


def encode_carryover(carryover: Carryover) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(carryover), 1)


def decode_carryover(data: bytes) -> Carryover:
    try:
        plain = zlib.decompress(data)
        if (version := msgspec.msgpack.decode(plain, type=_Versioned).version) > FORMAT_VERSION:
            raise TooOld(f"a carryover is in format {version}; upgrade ATX to read it")
        return msgspec.msgpack.decode(plain, type=Carryover)
    except (zlib.error, msgspec.DecodeError) as error:
        raise JournalError(f"a carryover is damaged: {error}") from None
