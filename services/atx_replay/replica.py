"""Every logic of one shard, with its results held until the journal says that they landed."""

from collections import deque
from itertools import groupby
from operator import itemgetter
from typing import Any, Self, cast

import msgspec

from atx.carryover import decode_carryover
from atx.journal import batch
from atx.journal.batch import LOGIC_VERSION, TooOld
from atx.journal.entry import Entry
from atx.logic import BadEntry, Logic
from atx.venue import Venue
from atx_assembly.services import logic_types
from atx_carryover.saved_logics import SavedLogics
from atx_dissemination import Disseminator, Publication


class Replica:
    def __init__(
        self, shard: int, venue: Venue, disseminator: type[Disseminator] | None = Disseminator
    ) -> None:
        self.shard = shard
        self._deciders = [kind for kind in logic_types(venue) if kind is not Disseminator]
        self.logics: dict[str, Logic[Any]] = {kind.name: kind(shard) for kind in self._deciders}
        self.unlanded: dict[str, deque[tuple[int, Entry]]] = {n: deque() for n in self.logics}
        """By service, the results that have not landed, each with its input's stream sequence."""
        self.failures: dict[str, str] = {}
        """The services that have stopped at a bad entry, each with its alarm."""
        self.exchange_unread: deque[tuple[int, str, Entry]] = deque()
        """The validator's inputs wait here, since the matcher's relays may have overtaken them."""
        self.is_foreign = False
        """Whether the stretch was recorded by another build, which may have decided otherwise."""
        if disseminator is not None:
            self.logics[batch.DISSEMINATION] = disseminator(shard)

    @property
    def is_deriving(self) -> bool:
        return bool(self.unlanded)

    def stop_deriving(self) -> None:
        """Drop every logic but dissemination, because other code decided this stretch."""
        for name in self.unlanded:
            del self.logics[name]
        self.unlanded, self.failures, self.exchange_unread = {}, {}, deque()

    def open_stretch(self, carryover: bytes, after: int = 0) -> None:
        self.stop_deriving()
        self.is_foreign = False
        for kind in self._deciders:
            try:
                logic, results = kind.open_stretch(self.shard, decode_carryover(carryover))
            except BadEntry as failure:
                logic, results, self.failures[kind.name] = kind(self.shard), [], str(failure)
            self.logics[kind.name] = logic
            self.unlanded[kind.name] = deque((after, result) for result in results)

    def read(self, writer: str, entries: list[Entry], seq: int = 0) -> list[Publication]:
        """A batch has landed: each of its readers applies it, and the validator queues it."""
        for name in self.unlanded:
            if writer not in self.logics[name].reads:
                continue
            if name == batch.VALIDATOR:
                self.exchange_unread += [(seq, writer, entry) for entry in entries]
            else:
                self._apply(name, entries, seq)
        disseminator = self.logics.get(batch.DISSEMINATION)
        if disseminator is None or writer not in disseminator.reads:
            return []
        return disseminator.apply(entries, seq)

    def advance_exchange(self, unread: int = 0, relayed: int = 0) -> None:
        """Give the validator all but its last `unread` inputs, then `relayed` matcher results."""
        queue, seq = self.exchange_unread, 0
        due = [queue.popleft() for _ in range(len(queue) - unread)]
        for seq, inputs in groupby(due, itemgetter(0)):
            self._apply(batch.VALIDATOR, [entry for _, _, entry in inputs], seq)
        overtaken = []
        while relayed and queue:
            if (waiting := queue.popleft())[1] == batch.MATCHER:
                self._apply(batch.VALIDATOR, [waiting[2]], seq)
                relayed -= 1
            else:
                overtaken.append(waiting)
        queue.extendleft(reversed(overtaken))

    def _apply(self, name: str, entries: list[Entry], seq: int) -> None:
        if name not in self.failures:
            try:
                self.unlanded[name] += [(seq, r) for r in self.logics[name].apply(entries, seq)]
            except BadEntry as failure:
                self.failures[name] = str(failure)

    def take(self, writer: str, count: int) -> list[Entry]:
        """Remove and return the service's next `count` results, or as many as it has."""
        waiting = self.unlanded[writer]
        return [waiting.popleft()[1] for _ in range(min(count, len(waiting)))]

    def saved(self) -> SavedLogics:
        sound = {name: logic for name, logic in self.logics.items() if name not in self.failures}
        return SavedLogics(
            LOGIC_VERSION,
            {name: logic.snapshot() for name, logic in sound.items()},
            {
                name: ([seq for seq, _ in waiting], batch.encode_entries([e for _, e in waiting]))
                for name, waiting in self.unlanded.items()
            },
            {kind.name: kind.build() for kind in self._deciders},
            self.failures,
            self.is_foreign,
            exchange_unread=list(self.exchange_unread),
        )

    def save(self) -> bytes:
        return msgspec.msgpack.encode(self.saved())

    def load(self, data: bytes) -> Self:
        """Load a saved state. If another version of the logic saved it, stop deriving results."""
        saved = msgspec.msgpack.decode(data, type=SavedLogics)
        if saved.version > LOGIC_VERSION:
            raise TooOld(f"a saved state is of logic {saved.version}; upgrade ATX to read it")
        self.stop_deriving()
        if (state := saved.states.get(batch.DISSEMINATION)) and batch.DISSEMINATION in self.logics:
            kind = cast(type[Disseminator], type(self.logics[batch.DISSEMINATION]))
            self.logics[batch.DISSEMINATION] = kind.restore(self.shard, state)
        if saved.version == LOGIC_VERSION and saved.unlanded:
            is_own_build = all(saved.builds[kind.name] == kind.build() for kind in self._deciders)
            self.is_foreign, self.failures = saved.is_foreign or not is_own_build, saved.failures
            try:
                self._restore(saved)
            except msgspec.DecodeError:
                if is_own_build:
                    raise
                self.stop_deriving()
        return self

    def _restore(self, saved: SavedLogics) -> None:
        self.exchange_unread = deque(saved.exchange_unread)
        for kind in self._deciders:
            state, (seqs, entries) = saved.states.get(kind.name), saved.unlanded[kind.name]
            results = batch.entry_decoder().decode(entries)
            self.logics[kind.name] = kind.restore(self.shard, state) if state else kind(self.shard)
            self.unlanded[kind.name] = deque(zip(seqs, results, strict=True))
