"""Deals out what dissemination keeps by symbol. What it numbers by shard stays where it is."""

import heapq
from collections import defaultdict
from datetime import date
from itertools import pairwise
from typing import Any

import msgspec
from msgspec import structs

from atx.carryover import Carryover
from atx.journal import batch
from atx.runtime.blobs import get_blob
from atx.runtime.bus import Bus
from atx.subjects import TRADES
from atx.times import date_of, end_of
from atx_carryover.resharding.dealing import ShardSymbols
from atx_dissemination import HISTORY, Disseminator, Publication
from atx_dissemination.blotter import BlotterLine
from atx_dissemination.history import SUMMARIES, Feed, new_feed, page_subject
from atx_dissemination.ledger import Ledger

Row = dict[str, Any]
"""One symbol's summary of one day."""


def _rows(page: list[msgspec.Raw]) -> list[Row]:
    return msgspec.json.decode(msgspec.json.encode(page), type=list[Row])


class Ledgers:
    """Every shard's dissemination state, caught up with the record and brought to the same day."""

    def __init__(self, carryovers: list[Carryover], shards_before: int) -> None:
        self._all = [Disseminator.resume(n, carried) for n, carried in enumerate(carryovers)]
        self._traded = self._all[:shards_before]
        self._past: defaultdict[date, list[Row]] = defaultdict(list)
        published: list[Publication] = []
        for ledger, carried in zip(self._all, carryovers, strict=True):
            published += ledger.apply(
                [u.entry for u in carried.unread.get(batch.DISSEMINATION, ())]
            )
        reached = date_of(max(carried.at for carried in carryovers))
        today = max([reached, *(ledger.known.today or reached for ledger in self._all)])
        for ledger in self._all:
            if ledger.known.today != today:
                ledger.pass_time(end_of(today) - 1)
                published += ledger.apply(())
        self.pages = {s: page for s, page in published if s.startswith(HISTORY)}
        """The pages of history that were filled here and must be stored, by subject."""

    async def read_summaries(self, bus: Bus) -> None:
        """Load the past days' summaries. Those older than `history_days` are gone, and left out."""
        for ledger in self._traded:
            feed, rows = ledger.feed(SUMMARIES), list[Row | None]()
            for page in range(feed.count // feed.page_size):
                subject = page_subject(feed.home or ledger.shard, SUMMARIES, page)
                if subject in self.pages:
                    rows += _rows(self.pages[subject])
                elif data := await get_blob(bus, subject):
                    rows += msgspec.json.decode(data)
                else:
                    rows += [None] * feed.page_size
            rows += _rows(feed.tail)
            starts = [(day, start) for day, (_, start) in sorted(ledger.known.days.items())]
            for (day, start), (_, end) in pairwise([*starts, (date.max, len(rows))]):
                self._past[day] += filter(None, rows[start:end])

    def deal(self, share: ShardSymbols, home: str) -> bytes:
        """Return a shard's next snapshot, with its past summaries paged afresh under `home`."""
        own, old = self._all[share.shard].known, [ledger.known for ledger in self._traded]
        feeds = {s: structs.replace(f) for s, f in own.feeds.items() if not s.startswith(TRADES)}
        for feed in feeds.values() if share.is_retired else ():
            feed.day_start = feed.count  # no session will open there to move it
        feeds[SUMMARIES] = structs.replace(new_feed(SUMMARIES), home=home)
        known = structs.replace(
            own,
            trading=share.trading([each.trading for each in old]),
            roster=old[0].roster,
            quotes=share.of(each.quotes for each in old),
            fresh_until=0,
            feeds=feeds | self._trades(share),
            days={},
            summaries=share.of(each.summaries for each in old),
            lines=self._lines(share),
            opened_at=old[0].opened_at,
            streaks=share.of(each.streaks for each in old),
            ruled_prints=share.of(each.ruled_prints for each in old),
            ruled_days=share.of(each.ruled_days for each in old),
            recount=None,
            # A feed that a loss took with it may now begin again in any shard.
            numbers_from=max(ledger.known.numbers_from for ledger in self._all),
        )
        dealt = Disseminator(share.shard, known)
        for day in sorted({*own.days, *self._past}):
            since = [start for other, (start, _) in own.days.items() if other >= day]
            known.days[day] = min(since, default=dealt.audit.count), feeds[SUMMARIES].count
            rows = [row for row in self._past.get(day, ()) if share.has(row["symbol"])]
            for row in sorted(rows, key=lambda row: row["symbol"]):
                dealt.keep(feeds[SUMMARIES], row)
        self.pages |= dict(dealt.apply(()))
        return dealt.snapshot()

    def _trades(self, share: ShardSymbols) -> dict[str, Feed]:
        return {
            subject: structs.replace(feed, home=feed.home or str(ledger.shard))
            for ledger in self._traded
            for subject, feed in ledger.known.feeds.items()
            if subject.startswith(TRADES) and share.has(subject.removeprefix(TRADES))
        }

    def _lines(self, share: ShardSymbols) -> list[BlotterLine]:
        def lines_of(ledger: Ledger, user: str) -> list[BlotterLine]:
            lines = ledger.blotter.users.get(user, {}).values()
            return [line for line in lines if share.has(line.terms.symbol)]

        dealt = []
        for user in sorted({user for ledger in self._traded for user in ledger.blotter.users}):
            parts = [lines_of(ledger, user) for ledger in self._traded]
            lines = list(heapq.merge(*parts, key=lambda line: line.terms.at))
            dealt += [structs.replace(line, seq=n) for n, line in enumerate(lines, -len(lines))]
        return dealt
