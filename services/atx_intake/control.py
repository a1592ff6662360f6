"""The operator's gate: control messages, the venue file and the calendar."""

from decimal import Decimal
from typing import Any, Self, assert_never

import msgspec
from msgspec import UNSET, Raw, Struct, structs

from atx import messages, subjects
from atx.errors import Refused
from atx.gate import EVERY_SHARD, Gate, Placed, check_valid
from atx.inbound import BodyReader, field, read_symbol
from atx.journal import batch, controls
from atx.journal.entry import Entry
from atx.prices import parse_price
from atx.register import Register
from atx.terms import MAX_SYMBOLS
from atx.times import DAY, NEVER, parse_time
from atx.venue import Rules, Venue
from atx_intake import calendar
from atx_intake.amendments import amendments, settings
from atx_intake.own_rates import LastClose
from atx_intake.rulings import RULINGS

PLANNED_AHEAD = 14 * DAY
MAX_PLANNED_RULES = 100
MAX_PLANNED_ACTIONS = 1_000

_OF_ONE_SYMBOL = controls.ListSymbol | controls.Delist | controls.Status | controls.CorporateAction


class ControlState(Struct):
    venue: Venue | None = None
    """The venue file that was last written to the journal."""
    listed: set[str] = set()
    planned_through: int = 0
    rule_times: list[int] = []
    closes: int = 0
    """The number of closes that were made by hand, and not by the calendar."""
    planned_from: int = 0
    """When the calendar was last planned afresh."""
    calendar_close: int = 0
    """The time of the calendar's last close before `planned_from`."""
    action_times: list[int] = []
    """When each corporate action that was entered ahead takes effect."""
    has_had_conditionals: bool = False
    """Whether the operator has ever turned conditionals on, at once or with notice."""
    audited: int = 0
    """The revision of the register whose changes the journal has."""

    def encode(self) -> bytes:
        return msgspec.json.Encoder(decimal_format="number", order="sorted").encode(self)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        return msgspec.json.Decoder(cls, float_hook=Decimal).decode(data) if data else cls()


class Control(Gate):
    writer = batch.CONTROL
    listens_to = (subjects.CONTROL,)
    reader = BodyReader(messages.Control)
    remembered = (controls.ListSymbol, controls.Delist)

    def __init__(self) -> None:
        self._memo = ControlState()

    def memo(self) -> bytes:
        return self._memo.encode()

    def recall(self, memo: bytes) -> None:
        self._memo = ControlState.decode(memo)

    def configure(self, at: int, venue: Venue, after_outage: bool) -> list[Placed]:
        super().configure(at, venue, after_outage)
        old, schedule = self._memo.venue, venue.venue.schedule
        if old is None or old.venue.schedule != schedule:
            self._drop_calendar(at)
        self._memo.venue = venue
        missed = self.advance(at) if old and old.venue.schedule == schedule else []
        entries: list[Entry] = [controls.Outage(at)] if after_outage and old else []
        entries += [
            entry
            for entry in amendments(at, old, venue)
            if not isinstance(entry, controls.Delist) or entry.symbol in self._memo.listed
        ]
        if (old is None or old.venue.schedule != schedule) and schedule != "manual":
            state = "regular" if schedule == "always_open" else calendar.session_at(at)
            if old is not None or state != "closed":
                entries.append(controls.SetSession(at, state, announce=old is not None))
        return missed + [self._place(entry) for entry in entries] + self.advance(at)

    def audit(self, at: int, register: Register) -> list[Placed]:
        changes = register.changes_after(self._memo.audited)
        self._memo.audited = register.revision
        return [(EVERY_SHARD, controls.AccountChanged(at, "", "", c.account, c)) for c in changes]

    @property
    def plans_at(self) -> int:
        """When more of the calendar is to be planned."""
        has_calendar = self.venue.venue.schedule == "tsx"
        return self._memo.planned_through - PLANNED_AHEAD // 2 if has_calendar else NEVER

    def advance(self, at: int) -> list[Placed]:
        """Keep the calendar planned, from where it was left however long ago."""
        after = self._memo.planned_through
        if at < self.plans_at:
            return []
        through = self._memo.planned_through = at + PLANNED_AHEAD
        sessions = list(calendar.changes(after, through))
        return [(EVERY_SHARD, controls.PlanSessions(min(at, after), sessions))]

    def set_back(self, at: int) -> list[Placed]:
        """Clear the quotes and plan the calendar again, after the clock has been set back.

        Every quote now bears a time that is yet to come, and the calendar may be used up.
        """
        entries: list[Entry] = [controls.Outage(at), settings(at, self.venue.venue)]
        if self.venue.venue.schedule == "tsx":
            entries.append(self._plan_again(at))
        return [self._place(entry) for entry in entries]

    def last_close(self, at: int) -> LastClose:
        memo = self._memo
        has_calendar = memo.venue is not None and memo.venue.venue.schedule == "tsx"
        close = calendar.last_close(at) if has_calendar else 0
        return memo.closes, close if close > memo.planned_from else memo.calendar_close

    def sender(self, subject: str) -> str:
        return subjects.OPERATOR

    def parts_if_ruling(self, body: bytes) -> list[tuple[Any, bytes]]:
        """Each object with its JSON, if there is a bust or a correction among them."""
        objects, is_array = self.reader.read(body)
        if not any(isinstance(one, RULINGS) for one in objects):
            return []
        parts = msgspec.json.decode(body, type=list[Raw]) if is_array else [Raw(body)]
        return list(zip(objects, map(bytes, parts), strict=True))

    def admit(self, at: int, account: str, message: Any) -> Placed:
        check_valid(message)
        return self._place(self._entry(at, message))

    def _entry(self, at: int, message: messages.Control) -> Entry:
        match message:
            case messages.ChangeSession():
                return controls.SetSession(at, message.state)
            case messages.ChangeStatus():
                return controls.Status(at, self._listed(message.symbol), message.state)
            case messages.ChangeRules():
                return self._rules(at, message)
            case messages.ListSymbol():
                return self._list(at, message)
            case messages.DelistSymbol():
                return controls.Delist(at, self._listed(message.symbol))
            case messages.CorporateAction():
                return self._corporate_action(at, message)
            case messages.OperatorKill() | messages.OperatorRelease():
                engaged = isinstance(message, messages.OperatorKill)
                return controls.KillSwitch(at, "", "", self._party(message), engaged)
            case messages.ConfirmClock():
                return controls.ConfirmClock(at)
            case messages.PlanCalendar():
                if self.venue.venue.schedule != "tsx":
                    text = 'only a venue whose schedule is "tsx" has a calendar to plan'
                    raise Refused("not_permitted", text)
                return self._plan_again(at)
            case messages.Bust() | messages.Correct():
                raise TypeError("a ruling takes the steps in `atx_intake.rulings`")
            case _:
                assert_never(message)

    def _drop_calendar(self, at: int) -> None:
        memo = self._memo
        memo.calendar_close = self.last_close(at)[1]
        memo.planned_from = memo.planned_through = at

    def _plan_again(self, at: int) -> controls.PlanAgain:
        self._drop_calendar(at)
        through = self._memo.planned_through = at + PLANNED_AHEAD
        state = calendar.session_at(at)
        self._memo.closes += state == "closed"
        return controls.PlanAgain(at, [(at, state), *calendar.changes(at, through)])

    def _place(self, entry: Entry) -> Placed:
        match entry:
            case controls.SetSession(state="closed"):
                self._memo.closes += 1
            case controls.ListSymbol():
                self._memo.listed.add(entry.symbol)
            case controls.Delist():
                self._memo.listed.discard(entry.symbol)
            case controls.CorporateAction(is_ahead=True):
                return EVERY_SHARD, entry  # so that all shards have the same plan
        if isinstance(entry, _OF_ONE_SYMBOL):
            return subjects.shard_of(entry.symbol, self.shards), entry
        return EVERY_SHARD, entry

    def _listed(self, text: str) -> str:
        symbol = field("symbol", read_symbol, text)
        if symbol not in self._memo.listed:
            raise Refused("unknown_symbol", f"{symbol} is not listed on this venue")
        return symbol

    def _list(self, at: int, message: messages.ListSymbol) -> controls.ListSymbol:
        symbol, close = field("symbol", read_symbol, message.symbol), message.previous_close
        if symbol not in self._memo.listed and len(self._memo.listed) >= MAX_SYMBOLS:
            raise Refused("limit_exceeded", f"a venue may list {MAX_SYMBOLS:,} symbols at most")
        price = 0 if close is None else field("previous_close", parse_price, close)
        return controls.ListSymbol(at, symbol, price, message.board_lot or 0)

    def _rules(self, at: int, message: messages.ChangeRules) -> controls.SetRules:
        names = Rules.__struct_fields__
        changes = {
            k: v for k, v in structs.asdict(message).items() if k in names and v is not UNSET
        }
        if not changes:
            raise Refused("invalid_field", f"give at least one of {', '.join(names)}")
        self._memo.has_had_conditionals |= message.conditionals is True
        if message.effective_at is None:
            return controls.SetRules(at, changes)
        effective_at = field("effective_at", parse_time, message.effective_at)
        waiting = [time for time in self._memo.rule_times if time > at]
        if len(waiting) >= MAX_PLANNED_RULES and effective_at > at:
            raise Refused("limit_exceeded", f"{MAX_PLANNED_RULES} rule changes are waiting already")
        self._memo.rule_times = [*waiting, effective_at]
        return controls.SetRules(at, changes, effective_at)

    def _corporate_action(
        self, at: int, message: messages.CorporateAction
    ) -> controls.CorporateAction:
        price = field("previous_close", parse_price, message.previous_close)
        action = controls.CorporateAction(at, self._listed(message.symbol), price)
        if message.effective_at is not None:
            action.effective_at = field("effective_at", parse_time, message.effective_at)
        if action.is_ahead:
            waiting = [time for time in self._memo.action_times if time > at]
            if len(waiting) >= MAX_PLANNED_ACTIONS:
                text = f"{MAX_PLANNED_ACTIONS:,} corporate actions are waiting already"
                raise Refused("limit_exceeded", text)
            self._memo.action_times = [*waiting, action.effective_at]
        return action

    def _party(self, message: messages.OperatorKill | messages.OperatorRelease) -> str:
        if message.subscriber is UNSET:
            if message.user is not UNSET:
                raise Refused("invalid_field", "`user` needs its `subscriber`")
            return ""
        if all(subscriber.id != message.subscriber for subscriber in self.venue.subscribers):
            raise Refused("invalid_field", f"`subscriber`: there is no {message.subscriber}")
        if message.user is UNSET:
            return message.subscriber
        if (party := f"{message.subscriber}.{message.user}") not in self.venue.users():
            raise Refused("invalid_field", f"`user`: there is no {party}")
        return party
