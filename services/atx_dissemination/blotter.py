"""Each user's live intents, and its orders in the built-in Book, as its reports have left them."""

from collections.abc import Iterable, Iterator
from typing import Any

from atx.journal.entry import Record
from atx.journal.requests import NewIntent, NewOrder
from atx.times import to_datetime
from atx_dissemination.contract_fields import terms_fields


class BlotterLine(Record):
    seq: int
    """The number of its `accepted` report: a cursor that counts only its owner's reports.

    The lines that a reshard has dealt out count up to -1, so that every new one follows them.
    """
    terms: NewIntent | NewOrder
    filled: int
    leaves: int

    def fields(self) -> dict[str, Any]:
        return {
            "owner": self.terms.user.partition(".")[2],
            "entered_at": to_datetime(self.terms.at),
            **terms_fields(self.terms),
            "filled": self.filled,
            "leaves": self.leaves,
        }


class Blotter:
    def __init__(self, lines: Iterable[BlotterLine] = ()) -> None:
        self.users: dict[str, dict[tuple[str, str], BlotterLine]] = {}
        for line in lines:
            self.add(line)

    def __iter__(self) -> Iterator[BlotterLine]:
        for lines in self.users.values():
            yield from lines.values()

    def add(self, line: BlotterLine) -> None:
        self.users.setdefault(line.terms.user, {})[line.terms.symbol, line.terms.id] = line

    def find(self, user: str, symbol: str, id: str) -> BlotterLine | None:
        lines = self.users.get(user)
        return lines.get((symbol, id)) if lines else None

    def update(self, user: str, symbol: str, id: str, filled: int, leaves: int) -> None:
        lines = self.users.get(user)
        if lines and (line := lines.get((symbol, id))) is not None:
            line.filled, line.leaves = filled, leaves
            if not leaves:
                del lines[symbol, id]
