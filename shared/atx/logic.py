"""The shape of a service's logic: a deterministic state machine with no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from hashlib import blake2b
from importlib.resources import files
from typing import Any, ClassVar, Generic, Self, TypeVar, cast, get_args

from atx.carryover import Carryover
from atx.errors import AtxError
from atx.journal.entry import Entry
from atx.release import VERSION
from atx.times import NEVER

Result = TypeVar("Result")
Handler = Callable[[Any, Any], None]


_SHARED_SOURCES = ("atx.journal", "atx.rules")


class BadEntry(AtxError):
    """A service's logic failed on an entry, and its state can no longer be trusted.

    The message names the entry and the failure's kind, and never the entry's terms (R10).
    """

    def __init__(self, service: str, shard: int, seq: int, index: int, kind: str) -> None:
        super().__init__(
            f"the {service} of shard {shard} failed on entry {index} of message {seq} ({kind}), "
            f"and has stopped. To go on without that entry: "
            f"atx set-aside {service}.{shard} {seq}.{index}"
        )
        self.seq, self.index = seq, index


def by_type(table: Mapping[Any, Handler]) -> dict[type[Entry], Handler]:
    """A table of handlers by entry type, from one whose keys may be unions of types."""
    return {kind: handler for key, handler in table.items() for kind in get_args(key) or (key,)}


def ignore(logic: object, entry: Entry) -> None:
    """The handler for an entry that only brings the time."""


class Logic(ABC, Generic[Result]):
    """Entries in, results out, for one shard. The same code runs live, in replay and in tests."""

    name: ClassVar[str]
    reads: ClassVar[tuple[str, ...]]
    """The writers whose entries it reads."""
    handlers: ClassVar[dict[type[Entry], Handler]]
    """The entries that it acts on. It passes over all others."""
    snapshot_version: ClassVar[int] = 1
    timeless: ClassVar[tuple[type[Entry], ...]] = ()
    """The entries whose stamps do not move its time on."""
    max_unwritten: ClassVar[int] = 100_000
    """A worker reads no further while this many results are waiting."""
    sources: ClassVar[tuple[str, ...]] = ()
    """The packages whose code decides its results, beside its own and the shared rules."""

    def __init__(self, shard: int) -> None:
        self.shard = shard
        self.results: list[Result] = []
        self.due_at = NEVER
        """The earliest time whose passing may change anything."""

    @classmethod
    def build(cls) -> str:
        """The release, and a fingerprint of this logic's code. One stretch has one build."""
        own = cls.__module__.partition(".")[0]
        return f"{VERSION}+{_fingerprint(own, *cls.sources, *_SHARED_SOURCES)}"

    def apply(self, entries: Sequence[Entry], seq: int = 0, first: int = 0) -> list[Result]:
        """Give each entry to its handler, and return the results.

        Raises BadEntry, which names the entries as those of message `seq`, counted from `first`.
        """
        table = self.handlers
        try:
            for entry in entries:
                handler = table.get(type(entry))
                if handler is not None:
                    if entry.at >= self.due_at and not isinstance(entry, self.timeless):
                        self.pass_time(entry.at)
                    handler(self, entry)
        except Exception as error:
            index = first + list(map(id, entries)).index(id(entry))
            kind = f"{type(error).__name__} on {type(entry).__name__}"
            raise BadEntry(self.name, self.shard, seq, index, kind) from error
        results, self.results = self.results, []
        return results

    @classmethod
    def open_stretch(cls, shard: int, carryover: Carryover) -> tuple[Self, list[Result]]:
        """The logic at the start of a stretch, and its results for all that was left to do."""
        self = cls.resume(shard, carryover)
        owed = cast(list[Result], carryover.owed.get(self.name, []))
        results = owed + self.apply(())
        for unread in carryover.unread.get(self.name, ()):
            results += self.apply([unread.entry], unread.seq, unread.index)
        return self, results

    def pass_time(self, at: int) -> None:
        """Do all that was due by then, and move `due_at` on."""

    def gauges(self, at: int) -> dict[str, float]:
        """Figures for the operator: totals for the shard, and no more (R10)."""
        return {}

    def alarm(self, at: int) -> str | None:
        """What the operator should look into at that time, if anything."""
        return None

    @abstractmethod
    def snapshot(self) -> bytes: ...

    @classmethod
    @abstractmethod
    def restore(cls, shard: int, snapshot: bytes) -> Self: ...

    @classmethod
    def resume(cls, shard: int, carryover: Carryover) -> Self:
        """Take up a carryover. What it does to finish half-done work goes into `results`."""
        raise NotImplementedError


@cache
def _fingerprint(*packages: str) -> str:
    digest = blake2b(digest_size=4)
    for package in packages:
        for source in sorted(files(package).iterdir(), key=lambda source: source.name):
            if source.name.endswith(".py"):
                digest.update(source.read_bytes())
    return digest.hexdigest()
