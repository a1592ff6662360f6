"""Tells the operator when each market last spoke, and how many symbols have no quote."""

import asyncio
from collections.abc import Collection, Sequence
from typing import cast

from atx.gate import Admission
from atx.health import Check, Level, Part, ProcessStatus
from atx.journal.entry import Entry
from atx.messages import Received
from atx.runtime.monitors import Monitor, span
from atx.runtime.monitors.progress import ConditionTimer
from atx.runtime.worker import Worker
from atx.subjects import MARKET_ACCOUNT
from atx.times import SECOND
from atx_quotes.consolidator import Consolidator
from atx_quotes.feeds import Feeds

SILENT_S = 60
"""A market is silent after this long, or after `quote_timeout` if that is shorter."""
OPENING_S = 10
"""The feeds get this long after the open, or after the quote service starts."""


class MonitoredFeeds(Feeds):
    """Notes each market's last good message. The journal cannot, as it may omit heartbeats."""

    def __init__(self) -> None:
        super().__init__()
        self.last_message_at: dict[str, float] = {}
        self._now = asyncio.get_running_loop().time

    def take(self, at: int, subject: str, body: bytes) -> Admission | None:
        admission = super().take(at, subject, body)
        if admission is not None and Received in map(type, admission.receipts):
            self.last_message_at[admission.account.removeprefix(MARKET_ACCOUNT)] = self._now()
        return admission


class MarketMonitor(Monitor):
    """Checks for silent markets and unquoted symbols.

    Only the instance that takes the feeds hears the markets, so only that one reports on them.
    """

    def __init__(
        self,
        feeds: MonitoredFeeds,
        edge: Part | None,
        workers: Sequence[Worker[Entry]],
        scope: str = "",
    ) -> None:
        """`scope` names the workers' shards, if they are not all the venue's."""
        self._feeds, self._edge, self._workers, self._scope = feeds, edge, workers, scope
        self._listening, self._regular, self._unquoted = (
            ConditionTimer(),
            ConditionTimer(),
            ConditionTimer(),
        )

    @property
    def _shards(self) -> dict[int, Consolidator]:
        return {w.shard: cast(Consolidator, w.logic) for w in self._workers if w.is_ready}

    @property
    def _is_active(self) -> bool:
        if self._edge is None:
            return any(worker.lease.is_held for worker in self._workers)
        return self._edge.status().is_active

    async def look(self) -> None:
        is_listening, shards = self._is_active, self._shards.values()
        if not is_listening:  # what another instance hears meanwhile is not known here
            self._feeds.last_message_at.clear()
        self._listening.note(is_listening)
        self._regular.note(is_listening and _is_regular(shards))
        self._unquoted.note(_lack_quotes(shards))

    def report(self, status: ProcessStatus) -> None:
        if not self._is_active or not (shards := self._shards):
            return
        settings = next(iter(shards.values())).trading.settings
        limit_s = min(settings.quote_timeout / SECOND or SILENT_S, SILENT_S)
        for market in settings.markets if self._edge else ():
            needs_feed = market != settings.exchange or settings.book != "builtin"
            status.checks.append(self._check_market(market, needs_feed, limit_s))
        counts = {number: _count_unquoted(shard) for number, shard in shards.items()}
        for number, (unquoted, trading) in counts.items():
            text = f"symbols without a quote: {unquoted:,} of {trading:,}"
            status.checks.append(Check("quotes", f"shard {number}", "ok", text, unquoted))
        if not _lack_quotes(shards.values()):
            return
        if self._unquoted.seconds > OPENING_S:
            text = "no symbol has a quote in the regular session, so nothing can match"
            status.checks.append(Check("quotes", self._scope, "warning", text))
        else:
            status.checks.append(
                Check("quotes", self._scope, "ok", "none has come yet", is_pending=True)
            )

    def _check_market(self, market: str, needs_feed: bool, limit_s: float) -> Check:
        if (last_at := self._feeds.last_message_at.get(market)) is None:
            silent_s = self._listening.seconds
            text = f"no message in {span(silent_s)} of listening"
        else:
            silent_s = asyncio.get_running_loop().time() - last_at
            text = f"last message {span(silent_s)} ago"
        if not needs_feed:
            text = "the Book is built in, so it needs no feed" + (f"; {text}" if last_at else "")
            return Check("market", market, "ok", text)
        level: Level = "ok"
        if silent_s > limit_s and self._regular.seconds > max(limit_s, OPENING_S):
            level, text = "warning", f"it is silent in the regular session; {text}"
        return Check("market", market, level, text, silent_s)


def _is_regular(shards: Collection[Consolidator]) -> bool:
    return any(shard.trading.session == "regular" for shard in shards)


def _lack_quotes(shards: Collection[Consolidator]) -> bool:
    """Whether there are symbols that should be trading, and none of them has a quote."""
    counts = [_count_unquoted(shard) for shard in shards]
    return _is_regular(shards) and 0 < sum(n for n, _ in counts) == sum(n for _, n in counts)


def _count_unquoted(shard: Consolidator) -> tuple[int, int]:
    """The symbols that lack a bid or an offer, out of all that are listed and not halted."""
    listings = shard.trading.listings
    symbols = [s for s, one in listings.items() if one.listed and one.status == "trading"]
    return sum(not shard.has_quote(symbol) for symbol in symbols), len(symbols)
