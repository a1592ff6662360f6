"""Runs the services' own logic with a queue in place of NATS."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter
from typing import Any, Self, cast, get_args

from msgspec import structs

from atx import messages, subjects
from atx.errors import AtxError, quoted
from atx.gate import EVERY_SHARD, Admission, Gate, Placed
from atx.journal import batch, outcomes
from atx.journal.book import Routed, RoutedCancel, RoutedReplace
from atx.journal.controls import Tick
from atx.journal.entry import Entry
from atx.journal.market import Cbbo
from atx.journal.matches import Match
from atx.journal.rulings import Inquiry, Ruling
from atx.logic import Logic
from atx.messages import Received
from atx.searches import RulingSearch, SearchResult
from atx.times import DAY
from atx.venue import Venue
from atx_assembly.services import logic_types
from atx_dissemination import AUDIT, Disseminator, Feed, audit_record, searching
from atx_intake import Control, Intake
from atx_quotes import Consolidator, Feeds, refuse_unlisted
from atx_replay.market_data import MarketEntry, MarketReader
from atx_replay.ruling import take_in_turn
from atx_replay.spool import Spool

Publish = Callable[[str, Any], None]
"""Takes a subject and one message. An off-market report is not sealed yet."""


_due_at = attrgetter("due_at")
_TRADE_MESSAGES = {*get_args(messages.TapeMessage), *get_args(messages.OffMarketMessage)}
_RULED = {outcomes.Ruled, outcomes.FillRuled}
_ABOUT_FILLS = {*outcomes.Progress.__subclasses__(), *_RULED}


class ReplayDisseminator(Disseminator):
    """Keeps no history but what a bust needs; the audit trail goes out as it is made."""

    audits = False
    apply = Logic.apply  # there is nothing to file afterwards
    spool: Spool | None = None

    @classmethod
    def restore(cls, shard: int, snapshot: bytes) -> Self:
        self = super().restore(shard, snapshot)
        for feed in self.known.feeds.values():
            feed.tail = []
        return self

    def publish(self, feed: Feed, message: object) -> None:
        self.results.append((feed.subject, message))
        feed.count += 1
        if type(message) in _TRADE_MESSAGES and self.spool:
            self.spool.add(feed.subject, message)

    def keep(self, feed: Feed, message: Any) -> None:
        kind = type(message)
        if kind in _ABOUT_FILLS and self.spool and (kind in _RULED or message.filled):
            feed.count += 1
            self.spool.add(feed.subject, message)
        if self.audits and feed is self.audit and (record := audit_record(message, self.shard)):
            self.results.append((AUDIT, record))


class InProcessShard:
    def __init__(self, number: int, venue: Venue, audit: bool) -> None:
        self.disseminator = ReplayDisseminator(number)
        self.disseminator.audits = audit
        self.spool = self.disseminator.spool = Spool(self.disseminator)
        kinds = [kind for kind in logic_types(venue) if kind is not Disseminator]
        self.writers: dict[str, Logic[Entry]] = {kind.name: kind(number) for kind in kinds}
        self.consolidator = cast(Consolidator, self.writers[batch.QUOTES])
        self.montages = self.consolidator.montages
        self.readers = {
            writer: [logic for logic in self.writers.values() if writer in logic.reads]
            for writer in (batch.CLOCK, batch.CONTROL, batch.INTAKE, batch.FEEDS, *self.writers)
        }


class InProcessVenue:
    def __init__(
        self, venue: Venue, publish: Publish, validation_delay: int = 0, audit: bool = False
    ) -> None:
        self.shards = [InProcessShard(n, venue, audit) for n in range(venue.venue.shards)]
        self._venue, self._publish, self._delay = venue, publish, validation_delay
        self._control, self._feeds = Control(), Feeds(resolution=0)
        self._feed_gates: list[Gate] = [self._feeds]
        partitions = range(venue.venue.intake_partitions)
        self._intakes = [Intake(n, self._control) for n in partitions]
        self._gates: list[Gate] = [*self._intakes]
        self._logics = [logic for shard in self.shards for logic in shard.writers.values()]
        self._timed = [*self._logics, *(intake.lifelines for intake in self._intakes)]
        self._unjudged: deque[tuple[InProcessShard, Entry]] = deque()
        """What is on its way from the matcher to the Exchange, stamped with its arrival."""
        to_book = (Routed, RoutedCancel, RoutedReplace) if venue.venue.book == "builtin" else ()
        self._delayed = (Match, *to_book)
        self._now = 0
        self._idle_until = 0
        """The time before which nothing falls due. It is 0 while it has to be worked out again."""
        self._markets = MarketReader(venue)
        self._unread: dict[str, tuple[InProcessShard, Cbbo]] = {}
        """Each symbol's latest CBBO. The matcher and the validator only need it when they act."""

    def send(self, at: int, subject: str, body: bytes) -> Admission:
        """Work one message through completely, after all that was due by its time."""
        if placed := self.feed(at, subject, body):
            self._catch_up()
            taken = Admission(self._feeds.sender(subject) or "")
            taken.receipts.append(Received(placed[2]))
            taken.entries.append((placed[0], placed[1], 0))
            return taken
        self._idle_until = 0
        if subject.startswith(subjects.MARKET):
            writer, gates = batch.FEEDS, self._feed_gates
        elif subject == subjects.CONTROL:
            if parts := self._control.parts_if_ruling(body):
                return take_in_turn(parts, self, partial(self.send, at, subject))
            writer, gates = batch.CONTROL, [self._control]
        else:
            writer, gates = batch.INTAKE, self._gates
        for gate in gates:
            if (admission := gate.take(at, subject, body)) is not None:
                if len(admission.entries) == 1 and admission.entries[0][0] != EVERY_SHARD:
                    shard, entry, _ = admission.entries[0]  # a short cut for the usual case
                    self._append(self.shards[shard], writer, [entry])
                else:
                    self._store(writer, [(shard, entry) for shard, entry, _ in admission.entries])
                if gate is self._feeds:
                    self._check_listings(admission)
                return admission
        raise AtxError(f"no account of this venue may publish on {quoted(subject)}")

    def feed(self, at: int, subject: str, body: bytes) -> MarketEntry | None:
        """A short cut for most of a day's lines: work a sound quote or sale through.

        For any other message it only lets the time pass, and returns None. `send` takes those.
        """
        if at >= self._idle_until:
            self.advance(at)
        self._now = at
        if placed := self._markets.read(at, subject, body):
            number, entry, _ = placed
            shard = self.shards[number]
            if entry.symbol not in shard.montages:
                return None
            if results := shard.consolidator.apply((entry,)):
                if len(results) == 1 and type(cbbo := results[0]) is Cbbo:
                    self._unread[cbbo.symbol] = shard, cbbo
                    for subject, message in shard.disseminator.apply(results):
                        self._publish(subject, message)
                else:
                    self._append(shard, batch.QUOTES, results)
        return placed

    def take_published(self, number: int, cbbo: Cbbo) -> None:
        """Take up a CBBO of that shard, which another process has worked out and published."""
        if cbbo.at >= self._idle_until:
            self.advance(cbbo.at)
        shard = self.shards[number]
        shard.disseminator.known.quotes[cbbo.symbol] = cbbo
        self._unread[cbbo.symbol] = shard, cbbo

    async def search(self, search: RulingSearch) -> SearchResult:
        shard = self.shards[subjects.shard_of(search.symbol, len(self.shards))]
        return await searching.answer(shard.spool, search, self._now)

    async def store(self, entry: Inquiry | Ruling) -> None:
        entry.at = self._now
        self._store(batch.CONTROL, [(subjects.shard_of(entry.symbol, len(self.shards)), entry)])

    def advance(self, at: int) -> None:
        if at == self._now or at < self._idle_until:
            self._now = at
            return
        if not self._now:
            self._now = at
            for gate in (self._control, self._feeds, *self._gates):
                self._store(batch.CONTROL, gate.configure(at, self._venue, after_outage=False))
        while self._venue.venue.schedule == "tsx" and at - self._now > DAY:
            self.advance(self._now + DAY)  # so that the calendar is always planned ahead
        for intake in self._intakes:
            while (lost_at := intake.lifelines.due_at) <= at:
                lost = intake.advance(lost_at)
                self.advance(max(lost_at, self._now))
                self._store(batch.INTAKE, lost)
        self._work_until(at)  # first, or what was due earlier would bear the plan's time
        if planned := self._control.advance(at):
            self._store(batch.CONTROL, planned)
            self._work_until(at)
        if self._venue.venue.quote_timeout:
            # The quote service renews its quotes' freshness only on a tick.
            self._tick(at)
        else:
            self._idle_until = min(self.due_at, self._control.plans_at)
        self._now = at

    def _work_until(self, at: int) -> None:
        while True:
            due_at = min(map(_due_at, self._logics))
            if self._unjudged and self._unjudged[0][1].at < min(due_at, at + 1):
                self._judge_next()
            elif due_at <= at:
                self._tick(max(due_at, self._now))
            else:
                break

    @property
    def due_at(self) -> int:
        """When it next acts unasked, as to judge a match or to expire an intent; else `NEVER`."""
        due_at: int = min(map(_due_at, self._timed))
        return min(due_at, self._unjudged[0][1].at) if self._unjudged else due_at

    def finish(self) -> None:
        """Let all that is still on its way reach the Exchange."""
        while self._unjudged:
            self.advance(self._unjudged[-1][1].at)

    def _tick(self, at: int) -> None:
        self._now = at
        self._store(batch.CLOCK, [(EVERY_SHARD, Tick(at))])

    def _judge_next(self) -> None:
        self._catch_up()
        shard, entry = self._unjudged.popleft()
        self._append(shard, batch.VALIDATOR, shard.writers[batch.VALIDATOR].apply([entry]))

    def _store(self, writer: str, placed: Iterable[Placed]) -> None:
        by_shard: dict[int, list[Entry]] = {}
        for shard, entry in placed:
            for number in range(len(self.shards)) if shard == EVERY_SHARD else (shard,):
                by_shard.setdefault(number, []).append(entry)
        for number, entries in by_shard.items():
            self._append(self.shards[number], writer, entries)

    def _catch_up(self) -> None:
        unread, self._unread = self._unread, {}
        for shard, cbbo in unread.values():
            for logic in shard.readers[batch.QUOTES]:
                if results := logic.apply((cbbo,)):
                    self._append(shard, logic.name, results)

    def _append(self, shard: InProcessShard, writer: str, entries: list[Entry]) -> None:
        if self._unread:
            self._catch_up()
        journal = [(writer, entries)]
        for writer, entries in journal:  # which grows meanwhile
            if writer in Disseminator.reads:
                for subject, message in shard.disseminator.apply(entries):
                    self._publish(subject, message)
            for logic in shard.readers[writer]:
                if self._delay and writer == batch.MATCHER and logic.name == batch.VALIDATOR:
                    self._unjudged += [
                        (shard, structs.replace(entry, at=entry.at + self._delay))
                        for entry in entries
                        if isinstance(entry, self._delayed)
                    ]
                elif results := logic.apply(entries):
                    journal.append((logic.name, results))
                    self._idle_until = 0

    def _check_listings(self, admission: Admission) -> None:
        for shard, entry, place in admission.entries:
            refuse_unlisted(self.shards[shard].disseminator.known.trading, admission, entry, place)
