"""Reads a feed's history from the newest message back, wherever that history is kept."""

import re
from collections.abc import AsyncIterator
from typing import Protocol

import msgspec
from msgspec import Raw

from atx_dissemination.ledger import Ledger


class HistoryReader(Protocol):
    """One shard's history. A live venue has it in `Pages`, and a replay in a file."""

    @property
    def ledger(self) -> Ledger: ...

    def read(
        self, subject: str, after: int, through: int | None = None
    ) -> AsyncIterator[tuple[int, Raw]]:
        """Each message's number and its JSON, oldest first."""


async def pages_back(
    history: HistoryReader, subject: str, after: int = 0, through: int | None = None
) -> AsyncIterator[list[tuple[int, Raw]]]:
    """The same messages as `read`, a page at a time from the last page back."""
    feed = history.ledger.known.find_feed(subject)
    through = feed.count if through is None else through
    while True:
        for gap in reversed(feed.gaps):
            if gap.after < through <= gap.through:
                through = gap.after
        start = max(after, (through - 1) // feed.page_size * feed.page_size)
        if start >= through:
            return
        yield [message async for message in history.read(subject, start, through)]
        through = start


def naming(name: str) -> re.Pattern[bytes]:
    """A pattern that finds the messages that may concern this id, so no others need decoding."""
    return re.compile(re.escape(msgspec.json.encode(name)))
