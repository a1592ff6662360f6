"""Turns a recorded day into a scenario that replays exactly, however the services interleaved."""

import heapq
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date
from itertools import chain
from operator import itemgetter
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import msgspec
from msgspec import Raw

from atx import subjects
from atx.carryover import encode_carryover
from atx.errors import AtxError
from atx.journal import batch, market, requests
from atx.journal.entry import Entry
from atx.prices import to_decimal
from atx.runtime.deployment import load_deployment
from atx.scenario import encode_line
from atx.times import NEVER, end_of
from atx_carryover.bookkeeper import DECIDERS
from atx_dissemination import Disseminator
from atx_dissemination.audit import request_fields
from atx_dissemination.contract_fields import control_fields, kind_of, terms_fields
from atx_records.checker import JournalChecker, NotDerived, Read
from atx_records.source import Records
from atx_replay import recorded

PART_BYTES = 1 << 20
MAX_UNSAID = 1_000
"""How many inputs the validator may read before a line says so. A replay holds them till then."""

Step = tuple[int, str, Raw, str, Raw]
"""A time, the subject and body of a replay's own line, and those of the contract's, if any."""

_encode = msgspec.json.Encoder().encode
_NO_LINE = "", Raw(b"null")


async def export_day(
    records: Records, day: date, write: Callable[[bytes], object]
) -> list[NotDerived]:
    """Write one recorded day as a scenario.

    Return the parts of the day that other logic decided, whose results are written verbatim.
    """
    with ExitStack() as stack:
        deployment = await load_deployment(records.bus)
        was_resharded = bool(deployment and deployment.reshards)
        drafts = [
            _Draft(records, shard, stack.enter_context(TemporaryFile()), was_resharded)
            for shard in records.shards
        ]
        openings = [await draft.write_day(day) for draft in drafts]
        if not any(draft.file.tell() for draft in drafts):
            raise AtxError(f"nothing is recorded for {day}, or its archive files are gone")

        now = end_of(date.fromordinal(day.toordinal() - 1))
        for at, own, own_body, subject, body in chain(
            *openings, heapq.merge(*(draft.steps() for draft in drafts), key=itemgetter(0))
        ):
            if subject and at >= now:  # a stamp that another writer overtook goes verbatim
                write(encode_line(at, subject, body))
            else:
                write(encode_line(max(at, now), own, own_body))
            now = max(at, now)
    return [run for draft in drafts for run in draft.not_derived]


class _Draft:
    """One shard's steps, kept in a file until they are merged with the other shards' by time."""

    def __init__(self, records: Records, shard: int, file: BinaryIO, was_resharded: bool) -> None:
        self.file = file
        self.not_derived: list[NotDerived] = []
        self._records, self._shard, self._was_resharded = records, shard, was_resharded
        self._checker = JournalChecker(shard, records.venue)
        self._exchange_has_read = 0
        self._gates = recorded.PlainGates(records.venue)

    async def write_day(self, day: date) -> list[Step]:
        """Write the day's steps to the file, and return those that give its opening state."""
        checker, opening, first = self._checker, list[Step](), 0
        records, shard, was_away = self._records, self._shard, False
        async for read in records.everything(checker, since=day):
            seq = read.stored.seq
            if read.day != day:
                is_new_later_day = read.day is not None and day < read.day != checker.day
                if is_new_later_day and not await records.returns_to(shard, day, seq):
                    break
                checker.follow(read)
                was_away = True
                continue
            # Once the time is set back, the day goes on from the state that the wrong day left.
            reopening, was_away = self._opening() if first and was_away else [], False
            opening, first = opening or self._opening(), first or seq
            for step in chain(reopening, self._follow(read)):
                self.file.write(_encode(step) + b"\n")
        self.not_derived = [run for run in checker.not_derived if first and run.last >= first]
        return opening or self._opening()

    def steps(self) -> Iterator[Step]:
        self.file.seek(0)
        return map(msgspec.json.Decoder(Step).decode, self.file)

    def _opening(self, with_dissemination: bool = True) -> list[Step]:
        keeper, saved = self._checker.keeper, self._checker.replica.saved()
        if with_dissemination:
            saved.states[batch.DISSEMINATION] = keeper.dissemination_ahead().snapshot()
        if saved.unlanded:
            carryover = keeper.hand_over()
            carryover.dissemination, carryover.unread[batch.DISSEMINATION] = b"", []
            saved.carryover = encode_carryover(carryover)
        state, shards = (
            zlib.compress(msgspec.msgpack.encode(saved)),
            self._records.venue.venue.shards,
        )
        parts = (
            recorded.OpeningLine(
                recorded.FORMAT_VERSION,
                self._shard,
                shards,
                state[start : start + PART_BYTES],
                start + PART_BYTES < len(state),
                self._was_resharded,
            )
            for start in range(0, len(state), PART_BYTES)
        )
        return [(0, recorded.OPENING, Raw(_encode(part)), *_NO_LINE) for part in parts]

    def _follow(self, read: Read) -> Iterator[Step]:
        checker, replica = self._checker, self._checker.replica
        was_deriving = replica.is_deriving
        due_at = min((replica.logics[name].due_at for name in replica.unlanded), default=NEVER)
        if read.writer == batch.CLOCK and any(
            w != batch.QUOTES and w != batch.CLOCK for _, w, _ in replica.exchange_unread
        ):
            due_at = 0  # what the validator has yet to read may make this tick matter
        unlanded, queued = sum(map(len, replica.unlanded.values())), len(replica.exchange_unread)
        checker.follow(read)
        if checker.keeper.opened is not None:
            yield from self._opening()
        elif was_deriving and not replica.is_deriving:
            yield from self._opening(with_dissemination=False)
        if read.writer in DECIDERS:
            self._exchange_has_read += max(0, queued - len(replica.exchange_unread))
            for part in checker.parts:
                yield from self._results(part)
        elif read.writer != batch.OPENING:
            has_results = sum(map(len, replica.unlanded.values())) > unlanded
            if (
                read.writer == batch.CLOCK
                and not has_results
                and all(tick.at < due_at for tick in read.entries)
            ):
                for _ in range(len(replica.exchange_unread) - queued):
                    replica.exchange_unread.pop()  # the replay will not count ticks that it lacks
                return
            for entry in read.entries:
                line = _contract_line(entry, self._shard, self._gates)
                yield entry.at, recorded.ENTRY, self._verbatim(read, entry), *line

    def _results(self, read: Read) -> Iterator[Step]:
        if not self._checker.replica.is_deriving:
            for entry in read.entries if read.writer in Disseminator.reads else ():
                yield 0, recorded.ENTRY, self._verbatim(read, entry), *_NO_LINE
            return
        landed = recorded.LandedLine(self._shard, read.writer, len(read.entries))
        if read.writer == batch.VALIDATOR and self._checker.keeper.is_results(read):
            landed.unread, landed.relayed = self._checker.exchange_order
            if not (read.entries or landed.relayed or self._exchange_has_read > MAX_UNSAID):
                return
            self._exchange_has_read = 0
        elif not read.entries:
            return
        yield 0, recorded.LANDED, Raw(_encode(landed)), *_NO_LINE

    def _verbatim(self, read: Read, entry: Entry) -> Raw:
        line = recorded.EntryLine(
            self._shard, read.writer, Raw(_encode(entry)), control_fields(entry)
        )
        return Raw(_encode(line))


def _contract_line(entry: Entry, shard: int, gates: recorded.PlainGates) -> tuple[str, Raw]:
    """Return the contract's line that gives exactly this entry, in this shard alone, if any."""
    if message := _message(entry):
        subject, body = message[0], _encode(message[1])
        _, admission = gates.take(entry.at, subject, body)
        if admission is not None and admission.entries == [(shard, entry, 0)]:
            return subject, Raw(body)
    return _NO_LINE


def _message(entry: Entry) -> tuple[str, dict[str, Any]] | None:
    match entry:
        case requests.NewIntent() | requests.NewOrder():
            return subjects.INTAKE + entry.user, {"type": kind_of(entry), **terms_fields(entry)}
        case requests.Cancel() | requests.Replace():
            kind, fields = request_fields(entry)
            own = {k: v for k, v in fields.items() if k not in ("subscriber", "user")}
            return subjects.INTAKE + entry.user, {"type": kind, **own}
        case market.Quote():
            bids, offers = (
                [{"price": to_decimal(price), "size": size} for price, size in side]
                for side in (entry.bids, entry.offers)
            )
            quote = {"type": "quote", "symbol": entry.symbol, "bids": bids, "offers": offers}
            return subjects.MARKET + entry.market, quote
        case market.Sale():
            sale = {"symbol": entry.symbol, "price": to_decimal(entry.price), "size": entry.size}
            return subjects.MARKET + entry.market, {"type": "sale", **sale}
    return None
