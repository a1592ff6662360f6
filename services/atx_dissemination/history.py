"""Numbered feeds. Each keeps its newest messages in memory, and the rest in pages of history.

A message's number gives its page, so no index grows with the day, and a page written twice is the
same page.
"""

from typing import NamedTuple

from msgspec import Raw, Struct

from atx.subjects import TRADES

HISTORY = "atx.history."
# An append costs the same whatever its size, so pages are large; but thousands of symbols each hold
# an unfinished page in memory, so theirs are smaller.
PAGE_SIZE = 2048
TRADES_PAGE_SIZE = 256

# Feeds that are kept and never published.
AUDIT = "atx.audit"
SUMMARIES = "atx.summaries"


class Gap(NamedTuple):
    """The numbers that a feed skipped after a loss of data, since it may have used them."""

    after: int
    through: int


class Feed(Struct):
    subject: str
    page_size: int
    count: int = 0
    day_start: int = 0
    """How many messages came before the present trading day."""
    tail: list[Raw] = []
    """The JSON of the messages since the last full page. Each item may hold several of them."""
    home: str = ""
    """Where its pages are filed, in place of its shard's number, once a reshard has moved it."""
    gaps: list[Gap] = []

    def skip_to(self, number: int) -> None:
        """Go on above that number, at the start of a page."""
        through = -(-max(number, self.count + 1) // self.page_size) * self.page_size
        self.gaps.append(Gap(self.count, through))
        self.count, self.tail = through, []

    def last_of(self, first: int, messages: int) -> int:
        """The number of the last of so many messages in a row."""
        last = first + messages - 1
        for gap in self.gaps:
            if first <= gap.after < last:
                last += gap.through - gap.after
        return last


def new_feed(subject: str, numbers_from: int = 0) -> Feed:
    feed = Feed(subject, TRADES_PAGE_SIZE if subject.startswith(TRADES) else PAGE_SIZE)
    if numbers_from:
        feed.skip_to(numbers_from)
    return feed


CUT_SHORT = "-cut"
"""Ends the subject of a page that a gap left unfinished. The full page may be stored as well."""


def page_subject(shard: int | str, feed: str, page: int) -> str:
    # `~` for the dots, so that no symbol's page can be taken for part of another's.
    return f"{HISTORY}{shard}.{feed.removeprefix('atx.').replace('.', '~')}.{page}"
