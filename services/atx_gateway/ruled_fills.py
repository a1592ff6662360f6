"""Finds the report that a bust or a correction changes, since no session remembers its fills."""

from collections.abc import AsyncIterator, Callable, Iterable
from datetime import timedelta

import msgspec

from atx import Client, messages
from atx.messages.queries import MAX_ITEMS
from atx.messages.reports import AboutFill
from atx_gateway.entry.blotter import key
from atx_gateway.entry.model import EarlierReports
from atx_gateway.entry.reports import order_number

LONGEST_DAY = timedelta(days=7)
"""No ruling comes later than this after its trade, unless a venue is left closed."""
MAX_LOOK_BACK = 200_000
"""How many reports before the fill are searched for its order's acceptance."""


class RuledFills:
    def __init__(self, client: Client, is_tracked: Callable[[str], bool]) -> None:
        self._client, self._is_tracked = client, is_tracked
        self._found: dict[str, EarlierReports] = {}

    async def read_for(self, reports: Iterable[messages.Report]) -> None:
        """Look up the earlier reports for each ruling among these, before they are translated."""
        for report in reports:
            if isinstance(report, AboutFill):
                self._found[order_number(report)] = await self._search(report)

    def take(self, ruling: AboutFill) -> EarlierReports:
        return self._found.pop(order_number(ruling))

    async def _search(self, ruling: AboutFill) -> EarlierReports:
        """Find the reports that led up to a ruling, on its own shard first.

        After a reshard, the fill is among another shard's reports.
        """
        found = EarlierReports()
        positions = self._client.query_all({"type": "positions", "feed": "reports"})
        ends = {p["shard"]: p["last"] async for p in positions if _user_of(p) == ruling.user}
        ends.pop(ruling.shard, None)
        for shard, end in ((ruling.shard, ruling.seq - 1), *ends.items()):
            await self._search_shard(ruling, shard, end, found)
            if found.fill is not None:
                break
        return found

    async def _search_shard(
        self, ruling: AboutFill, shard: int, end: int, found: EarlierReports
    ) -> None:
        is_tracked = self._is_tracked(key(ruling.user, ruling.symbol, ruling.id))
        async for report in self._backwards(ruling.user, shard, end):
            is_same = (report.symbol, report.id) == (ruling.symbol, ruling.id)
            if found.fill is not None:
                if is_same and isinstance(report, messages.Accepted):
                    found.accepted = report
                if found.accepted or is_tracked or found.fill.seq - report.seq > MAX_LOOK_BACK:
                    return
            elif is_same and getattr(report, "trade_id", None) == ruling.trade_id:
                assert isinstance(report, messages.Filled | AboutFill)
                found.latest = found.latest or report
                found.fill = report if isinstance(report, messages.Filled) else None
            elif report.at < ruling.at - LONGEST_DAY:
                return

    async def _backwards(self, user: str, shard: int, end: int) -> AsyncIterator[messages.Report]:
        while end > 0:
            after = max(0, end - MAX_ITEMS)
            page: list[messages.Report] = []
            query = {"type": "reports", "owner": user, "shard": shard, "after": after}
            async for item in self._client.query_all(query):
                if item["seq"] <= end:
                    page.append(msgspec.convert(item, messages.Report))
                if item["seq"] >= end:
                    break
            for report in reversed(page):
                yield report
            end = after if page else 0


def _user_of(position: dict[str, str]) -> str:
    return position["subject"].rpartition(".")[2]
