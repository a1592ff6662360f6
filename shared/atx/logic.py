"""The shape of a service's logic: a deterministic state machine with no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar, get_args

from atx.journal.entry import Entry
from atx.times import NEVER

Result = TypeVar("Result")
Handler = Callable[[Any, Any], None]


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

    def __init__(self, shard: int) -> None:
        self.shard = shard
        self.results: list[Result] = []
        self.due_at = NEVER
        """The earliest time whose passing may change anything."""

    def apply(self, entries: Sequence[Entry]) -> list[Result]:
        table = self.handlers
        for entry in entries:
            handler = table.get(type(entry))
            if handler is not None:
                if entry.at >= self.due_at:
                    self.pass_time(entry.at)
                handler(self, entry)
        results, self.results = self.results, []
        return results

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
