"""Entries that set the terms of trading: the operator's, the venue file's and administrators'."""

from atx.journal.entry import Entry, Record
from atx.journal.rulings import Inquiry, Ruling
from atx.register import AccountChange
from atx.terms import BookKind, Schedule, SessionState, SymbolState
from atx.venue import Pag


class Tick(Entry, tag=10):
    """Time has passed."""


class Configure(Entry, tag=11):
    exchange: str
    markets: list[str]
    shards: int
    schedule: Schedule
    book: BookKind
    quote_timeout: int


class SetSession(Entry, tag=12):
    state: SessionState
    announce: bool = True


class PlanSessions(Entry, tag=13):
    """The calendar, sent ahead so that every service changes session at the very same time."""

    sessions: list[tuple[int, SessionState]]


class Status(Entry, tag=14):
    symbol: str
    state: SymbolState


class SetRules(Entry, tag=15):
    changes: dict[str, int | bool | str]
    effective_at: int = 0
    announce: bool = True


class ListSymbol(Entry, tag=16):
    symbol: str
    previous_close: int = 0
    board_lot: int = 0
    announce: bool = True


class Delist(Entry, tag=17):
    symbol: str


class CorporateAction(Entry, tag=26):
    """R12: a split or the like, which gives a symbol a new price.

    One that is entered ahead is applied twice: as a notice, and when its time comes.
    """

    symbol: str
    previous_close: int
    effective_at: int = 0

    @property
    def is_ahead(self) -> bool:
        return self.effective_at > self.at


class Outage(Entry, tag=18):
    """The whole venue was down, so no quote from before can be trusted."""


class PlanAgain(PlanSessions, tag=24):
    """The calendar from now on, in place of all that was planned. It begins with this session."""


class ConfirmClock(Entry, tag=25):
    """The operator has said that the services' wall clocks are right."""

    moved: int = 0
    """How far that moved the venue's time. It is below 0 if the time went back."""


class Administration(Entry):
    by: str
    """The administrator who asked, or empty for the operator and the venue file."""
    id: str
    party: str
    """The subscriber or the user concerned."""


class SetSubscriber(Administration, tag=19):
    """A subscriber's broker number and users. One that has left the venue has no users."""

    broker: int
    users: list[str]
    administrators: list[str]
    disabled: list[str] = []


class AccountChanged(Administration, tag=85):
    """A change of an account, for the audit trail. Its effect on trading is a `SetSubscriber`."""

    change: AccountChange


class SetPags(Administration, tag=20):
    pags: list[Pag]


class SetRouting(Administration, tag=21):
    via_atx: bool


class Caps(Record):
    """The limits on a subscriber or a user. 0 means no limit."""

    quantity: int = 0
    value: int = 0
    requests_per_second: int = 0
    live_intents: int = 0
    price_deviation: int = 0
    """In 0.0001 percent."""


class SetLimits(Administration, tag=22):
    caps: Caps


class KillSwitch(Administration, tag=23):
    """Engages or releases a kill switch. An empty `party` stands for everybody."""

    engaged: bool


TradingControl = (
    Configure
    | SetSession
    | PlanSessions
    | PlanAgain
    | ConfirmClock
    | Status
    | SetRules
    | ListSymbol
    | Delist
    | CorporateAction
    | Outage
    | Inquiry
    | Ruling
)
RosterControl = SetSubscriber | AccountChanged | SetPags | SetRouting | SetLimits | KillSwitch
