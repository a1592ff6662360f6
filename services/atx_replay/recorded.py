"""Replays an exported day, whose own lines say where each service's results landed."""

import copy
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, cast

import msgspec
from msgspec import Raw, Struct

from atx import subjects
from atx.carryover import encode_carryover
from atx.errors import AtxError, quoted
from atx.gate import EVERY_SHARD, Admission, Gate
from atx.journal import batch
from atx.journal.entry import Entry
from atx.journal.requests import NewIntent
from atx.release import VERSION
from atx.venue import Limits, Rules, Venue
from atx_carryover.bookkeeper import Bookkeeper
from atx_carryover.first_release import carryover_of_first_release, is_known_to_first_release
from atx_carryover.saved_logics import SavedLogics
from atx_intake import Intake
from atx_intake.lifelines import Lifelines
from atx_quotes import Feeds
from atx_replay.replica import Replica
from atx_replay.venue import Publish, ReplayDisseminator

FORMAT_VERSION = 2
OWN_LINES = "atx.replay."
OPENING, ENTRY, LANDED = (OWN_LINES + name for name in ("opening", "entry", "landed"))


class OpeningLine(Struct, omit_defaults=True):
    """A shard's state when the day began, compressed, and in parts if it is large."""

    version: int
    shard: int
    shards: int
    state: bytes
    more: bool
    was_resharded: bool = False
    """If true, `shards` is the count at the export, and the day's venue file may have another."""


class EntryLine(Struct, omit_defaults=True):
    """A journal entry that no message of the contract would put in just that place."""

    shard: int
    writer: str
    entry: Raw
    means: object = None


class LandedLine(Struct, omit_defaults=True):
    """Says how many of a service's results reached the journal at this point of the day."""

    shard: int
    service: str
    results: int
    unread: int = 0
    """For the validator, how many of its last inputs it had not read from the journal."""
    relayed: int = 0
    """For the validator, how many of those unread inputs it had taken by relay from the matcher."""


class PlainGates:
    """The gates, with no rate limits, no quote timeout and no memory of lifelines.

    The record already shows which requests were throttled, and what timed out.
    """

    def __init__(self, venue: Venue) -> None:
        plain = copy.deepcopy(venue)
        plain.venue.quote_timeout, plain.venue.intake_partitions = 0, 1
        for subscriber in plain.subscribers:
            subscriber.limits = Limits()
            for user in subscriber.users:
                user.limits = Limits()
        self._intake, self._feeds = Intake(), Feeds()
        for gate in (self._intake, self._feeds):
            gate.configure(0, plain, after_outage=False)

    def take(self, at: int, subject: str, body: bytes) -> tuple[str, Admission | None]:
        self._intake.lifelines = Lifelines()
        gate: Gate = self._feeds if subject.startswith(subjects.MARKET) else self._intake
        return gate.writer.partition(".")[0], gate.take(at, subject, body)


_decode_entry = msgspec.json.Decoder(batch.entry_union()).decode


class RecordedDay:
    def __init__(self, venue: Venue, publish: Publish, audit: bool) -> None:
        self._publish, self._audit, self._gates = publish, audit, PlainGates(venue)
        self._venue = venue
        self._shards = {n: Replica(n, venue, ReplayDisseminator) for n in range(venue.venue.shards)}
        self._of_first_release: set[int] = set()
        self.warnings: dict[str, None] = {}
        """Why the replay may differ from the day as it was traded."""
        self._openings: defaultdict[int, bytes] = defaultdict(bytes)

    def send(self, at: int, subject: str, body: bytes) -> Admission:
        try:
            if subject == OPENING:
                self._open(msgspec.json.decode(body, type=OpeningLine))
            elif subject == ENTRY:
                line = msgspec.json.decode(body, type=EntryLine)
                self._read(line.shard, line.writer, [_decode_entry(line.entry)])
            elif subject == LANDED:
                self._land(msgspec.json.decode(body, type=LandedLine))
            else:
                return self._admit(at, subject, body)
        except (msgspec.DecodeError, zlib.error, LookupError) as error:
            raise AtxError(f"this line of the exported day is damaged: {error}") from None
        return Admission()

    def resting_intents(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each resting intent, as its user's account and its fields."""
        for shard in self._shards.values():
            for line in cast(ReplayDisseminator, shard.logics[batch.DISSEMINATION]).blotter:
                if isinstance(line.terms, NewIntent):
                    yield line.terms.user, line.fields()

    @property
    def rules(self) -> Rules:
        """The rules in force at the line that was sent last."""
        disseminator = cast(ReplayDisseminator, self._shards[0].logics[batch.DISSEMINATION])
        return disseminator.known.trading.rules

    def finish(self) -> None:
        for number, shard in self._shards.items():
            shard.advance_exchange()
            while waiting := [(name, len(r)) for name, r in shard.unlanded.items() if r]:
                self._land(LandedLine(number, *waiting[0]))
                shard.advance_exchange()

    def _open(self, opening: OpeningLine) -> None:
        if opening.version > FORMAT_VERSION:
            raise AtxError(f"the day was exported in format {opening.version}; upgrade ATX")
        if opening.shards != self._venue.venue.shards:
            if not opening.was_resharded:
                text = f"the day was recorded on {opening.shards} shards; use its venue file"
                raise AtxError(text)
            self._venue = copy.deepcopy(self._venue)
            self._venue.venue.shards = opening.shards
            self._gates = PlainGates(self._venue)
        self._openings[opening.shard] += opening.state
        if not opening.more:
            self._load(opening.shard, zlib.decompress(self._openings.pop(opening.shard)))

    def _load(self, number: int, state: bytes) -> None:
        if number not in self._shards:  # one that the venue had before it was resharded
            self._shards[number] = Replica(number, self._venue, ReplayDisseminator)
        shard = self._shards[number].load(state)
        cast(ReplayDisseminator, shard.logics[batch.DISSEMINATION]).audits = self._audit
        saved = msgspec.msgpack.decode(state, type=SavedLogics)
        if saved.unlanded and not shard.is_deriving:
            if saved.version == 1:
                self._of_first_release.add(number)
                keeper = Bookkeeper(number, carryover_of_first_release(state))
                saved.carryover = encode_carryover(keeper.hand_over())
            shard.open_stretch(saved.carryover)
        own = {name: shard.logics[name].build() for name in shard.unlanded}
        if saved.unlanded and saved.builds != own:
            release = saved.builds.get(batch.MATCHER, "0.1.0")
            warning = (
                f"the day was exported by ATX {release}, and this build of ATX {VERSION} may "
                "decide it differently. For the day as it was traded, export it again"
            )
            self.warnings[warning] = None

    def _admit(self, at: int, subject: str, body: bytes) -> Admission:
        writer, admission = self._gates.take(at, subject, body)
        if admission is None:
            raise AtxError(f"an exported day of this venue has no line on {quoted(subject)}")
        for shard, entry, _ in admission.entries:
            for number in self._shards if shard == EVERY_SHARD else (shard,):
                self._read(number, writer, [entry])
        return admission

    def _land(self, landed: LandedLine) -> None:
        shard, service, count = self._shards[landed.shard], landed.service, landed.results
        if service in (batch.VALIDATOR, batch.BOOK):
            service = batch.VALIDATOR
            shard.advance_exchange(landed.unread, landed.relayed)
        if landed.shard in self._of_first_release:
            count = _with_newer_results((result for _, result in shard.unlanded[service]), count)
        if results := shard.take(service, count):
            self._read(landed.shard, service, results)

    def _read(self, shard: int, writer: str, entries: list[Entry]) -> None:
        for subject, message in self._shards[shard].read(writer, entries):
            self._publish(subject, message)
        if shard in self._of_first_release:
            for service in self._shards[shard].unlanded:
                self._land(LandedLine(shard, service, 0))


def _with_newer_results(waiting: Iterable[Entry], count: int) -> int:
    """Turn release 0.1.0's count of results into a count of today's results.

    That release lacked some kinds of result. Those land together with the ones that it counted.
    """
    total = 0
    for result in waiting:
        count -= is_known_to_first_release(result)
        if count < 0:
            break
        total += 1
    return total
