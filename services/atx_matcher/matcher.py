"""The matcher as a service: which entry goes where, and its snapshot."""

from collections import defaultdict
from operator import attrgetter
from typing import Self

import msgspec

from atx.carryover import Carryover
from atx.journal import batch
from atx.journal.book import (
    Acknowledged,
    BookEnded,
    BookFilled,
    BookQuote,
    BookRefused,
    BookReplaced,
)
from atx.journal.controls import RosterControl, Tick, TradingControl
from atx.journal.entry import Entry, Record
from atx.journal.invitations import Interrupted
from atx.journal.market import Cbbo, Fresh, LastSale
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Trade
from atx.journal.requests import (
    Cancel,
    CancelAll,
    LifelineLost,
    NewIntent,
    NewOrder,
    Rejected,
    Replace,
)
from atx.journal.rulings import Inquiry, Ruling
from atx.logic import by_type, ignore
from atx.rules.conditionals import Invitations
from atx.rules.roster import Roster
from atx.rules.trading import Trading
from atx.times import NEVER, SECOND
from atx_matcher import book_reports, changes, controls, entry, resuming, rulings, verdicts
from atx_matcher.cib import BookSide
from atx_matcher.ids import Ids, UserIds
from atx_matcher.in_flight import InFlight, InFlightState
from atx_matcher.interest import LiveIntent, LiveOrder
from atx_matcher.invitations import interrupted
from atx_matcher.state import State

VALIDATION_ALARM = 2 * SECOND
BOOK_ALARM_LASTS = 15 * 60 * SECOND


class MatcherSnapshot(Record):
    trading: Trading
    roster: Roster
    securities: list[tuple[Cbbo, dict[str, Ids]]]
    traders: list[str]
    pending: list[Match]
    administration_ids: dict[str, dict[str, None]]
    stamps: int
    matches: int
    fresh_until: int
    tickets: int = 0
    in_flight: dict[str, InFlightState] = {}
    last_alarm: tuple[int, str] | None = None
    inquiry: Inquiry | None = None
    invitations: Invitations = msgspec.field(default_factory=Invitations)


def _snapshot_of(carryover: Carryover) -> MatcherSnapshot:
    trading, securities = carryover.trading, []
    for symbol in trading.listings:
        cbbo = carryover.cbbos.get(symbol)
        if cbbo is None or not trading.is_current(cbbo):
            cbbo = Cbbo(carryover.at, symbol, trading.epoch)
        ids: dict[str, Ids] = {
            user: {
                id: f if isinstance(f, int) else resuming.interest_of(f) for id, f in own.items()
            }
            for user, own in carryover.ids.get(symbol, {}).items()
        }
        securities.append((cbbo, ids))
    return MatcherSnapshot(
        trading,
        carryover.roster,
        securities,
        list(carryover.users),
        list(carryover.pending.values()),
        carryover.administration_ids,
        carryover.stamps,
        carryover.matches,
        carryover.fresh_until if trading.settings.quote_timeout else NEVER,
        carryover.tickets,
        {s: InFlightState(quote.bid, quote.offer) for s, quote in carryover.book_quotes.items()},
        inquiry=carryover.inquiry,
        invitations=carryover.invitations,
    )


def _pass_on(state: State, passing: Entry) -> None:
    state.results.append(passing)


class Matcher(State):
    name = batch.MATCHER
    reads = (batch.CLOCK, batch.CONTROL, batch.INTAKE, batch.QUOTES, batch.VALIDATOR)
    timeless = (Interrupted,)  # it excuses the invitations that the next tick lets expire
    handlers = by_type(
        {
            NewIntent: entry.enter_intent,
            NewOrder: entry.enter_order,
            Replace: changes.replace,
            Cancel: changes.cancel,
            CancelAll: changes.cancel_all,
            LifelineLost: changes.lifeline_lost,
            Validated: verdicts.validated,
            Invalidated: verdicts.invalidated,
            BookFilled | BookEnded | BookReplaced | BookRefused: book_reports.book_report,
            Trade: verdicts.book_trade,
            BookQuote: verdicts.book_quote,
            Acknowledged: verdicts.acknowledged,
            Cbbo: controls.quote,
            Fresh: controls.fresh,
            LastSale: controls.last_sale,
            TradingControl: controls.control,
            Ruling: rulings.rule,
            RosterControl: controls.administer,
            Interrupted: interrupted,
            Rejected: _pass_on,
            Tick: ignore,
        }
    )

    def pass_time(self, at: int) -> None:
        controls.pass_time(self, at)

    def gauges(self, at: int) -> dict[str, float]:
        return {"oldest_pending_match_seconds": self._waited(at) / SECOND}

    def alarm(self, at: int) -> str | None:
        if self._waited(at) >= VALIDATION_ALARM:
            return "the validator is silent: matches stay pending until it judges them"
        if self.last_alarm and at < self.last_alarm[0] + BOOK_ALARM_LASTS:
            return self.last_alarm[1]
        return None

    def _waited(self, at: int) -> int:
        return max(0, at - next(iter(self.pending.values())).at) if self.pending else 0

    def snapshot(self) -> bytes:
        return msgspec.msgpack.encode(
            MatcherSnapshot(
                self.trading,
                self.roster,
                [(security.cbbo, dict(security.ids)) for security in self.securities.values()],
                list(self.traders),
                list(self.pending.values()),
                self.administration_ids,
                self.stamps,
                self.matches,
                self.fresh_until,
                self.tickets,
                {symbol: s.in_flight.save() for symbol, s in self.securities.items()},
                self.last_alarm,
                self.inquiry,
                self.invitations,
            )
        )

    @classmethod
    def restore(cls, shard: int, snapshot: bytes) -> Self:
        return cls._from(shard, msgspec.msgpack.decode(snapshot, type=MatcherSnapshot))

    @classmethod
    def open_stretch(cls, shard: int, carryover: Carryover) -> tuple[Self, list[Entry]]:
        self, results = super().open_stretch(shard, carryover)
        return self, resuming.with_fills_first(results)

    @classmethod
    def resume(cls, shard: int, carryover: Carryover) -> Self:
        self = cls._from(shard, _snapshot_of(carryover))
        resuming.finish(self, carryover)
        return self

    @classmethod
    def _from(cls, shard: int, saved: MatcherSnapshot) -> Self:
        self = cls(shard)
        self.trading, self.roster = saved.trading, saved.roster
        self.has_builtin_book = saved.trading.settings.book == "builtin"
        self.is_pro_rata = saved.trading.rules.allocation == "pro_rata"
        for name in saved.traders:
            self.add_trader(name)
        self.pending = {match.number: match for match in saved.pending}
        self.administration_ids = saved.administration_ids
        self.stamps, self.matches = saved.stamps, saved.matches
        self.fresh_until = saved.fresh_until
        self.tickets, self.last_alarm = saved.tickets, saved.last_alarm
        self.inquiry, self.invitations = saved.inquiry, saved.invitations
        self.lapses = sorted((each.expires, key) for key, each in self.invitations.by_key.items())
        intents = [
            intent
            for cbbo, ids in saved.securities
            for intent in self._restore_security(cbbo, ids, saved.in_flight.get(cbbo.symbol))
        ]
        for intent in sorted(intents, key=attrgetter("stamp")):
            self.watch_deadline(intent)
        self.reschedule()
        return self

    def _restore_security(
        self, cbbo: Cbbo, ids: dict[str, Ids], in_flight: InFlightState | None
    ) -> list[LiveIntent]:
        security = self.add_security(cbbo.symbol)
        security.cbbo = cbbo
        for user, own in ids.items():
            security.ids[user] = UserIds(own)
            if security.ids[user].live_count:
                self.traders[user].symbols.add(security.symbol)
        security.in_flight = InFlight(in_flight)
        if self.has_builtin_book:
            for order in security.live(ids):
                if isinstance(order, LiveOrder) and order.terms.side == "short":
                    security.note_short_order(order)
        intents = [
            found for own in ids.values() for found in own.values() if type(found) is LiveIntent
        ]
        for intent in intents:
            trader = self.traders[intent.terms.user]
            trader.live_intents += 1
            trader.live_conditionals += intent.terms.conditional
            intent.terms.user, intent.terms.symbol = trader.name, security.symbol
        resting = sorted((i for i in intents if i.ending is None), key=attrgetter("stamp"))
        by_side = defaultdict[BookSide, list[LiveIntent]](list)
        for intent in resting:
            if not intent.terms.conditional and not intent.terms.firm_up:
                by_side[security.side_of(intent)].append(intent)
            if side := security.pairing_side_of(intent):
                by_side[side].append(intent)
        for side, its_intents in by_side.items():
            side.fill(its_intents)
        return resting
