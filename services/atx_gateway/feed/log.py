"""The feed's numbered frames. Every reader reads from this one log, and has no queue of its own."""

import heapq
from bisect import bisect_left
from datetime import datetime
from itertools import islice

from atx.errors import AtxError
from atx_gateway.feed import framing
from atx_gateway.feed.classes import time_text
from atx_gateway.session import Fields

KEPT_QUOTES = 100_000
KEPT_OTHERS = 500_000
PAGE_FRAMES = 200

Numbered = tuple[int, bytes]


class FeedLog:
    """The latest frames. Quotes are kept apart, so that a flood of them pushes no trade out."""

    def __init__(self) -> None:
        self.last = 0
        self._quotes: list[Numbered] = []
        self._others: list[Numbered] = []

    def add(self, at: datetime, business: Fields, is_quote: bool = False) -> None:
        if self.last == framing.MAX_SEQ:
            raise AtxError("the feed has used up its numbers, and must start again")
        self.last += 1
        kept, most = (self._quotes, KEPT_QUOTES) if is_quote else (self._others, KEPT_OTHERS)
        kept.append((self.last, framing.encode(self.last, framing.DATA, time_text(at), business)))
        if len(kept) > most + most // 10:
            del kept[:-most]

    def page(self, first: int, last: int) -> list[Numbered]:
        """Return the earliest page of the frames from `first` to `last` that are still kept."""
        parts = []
        for kept in (self._quotes, self._others):
            start, end = bisect_left(kept, (first,)), bisect_left(kept, (last + 1,))
            parts.append(kept[start : min(end, start + PAGE_FRAMES)])
        return list(islice(heapq.merge(*parts), PAGE_FRAMES))
