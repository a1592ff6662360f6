"""Numbered feeds. Each keeps its newest messages in memory, and the rest in pages of history.

A message's number gives its page, so no index grows with the day, and a page written twice is the
same page.
"""

from typing import Any

from msgspec import Struct

HISTORY = "atx.history."
PAGE_SIZE = 256

# Feeds that are kept and never published.
AUDIT = "atx.audit"
SUMMARIES = "atx.summaries"


class Feed(Struct):
    subject: str
    count: int = 0
    day_start: int = 0
    """How many came before the present trading day."""
    tail: list[Any] = []
    """The messages since the last full page."""


def page_subject(shard: int, feed: str, page: int) -> str:
    # `~` for the dots, so that no symbol's page can be taken for part of another's.
    return f"{HISTORY}{shard}.{feed.removeprefix('atx.').replace('.', '~')}.{page}"
