"""Follows the reports of a session's user, or for a drop copy, of its whole subscriber."""

import asyncio
from collections import deque

from atx import Client, messages
from atx.errors import AtxError
from atx.waiting import Signal
from atx_gateway.drop_copy import Originals
from atx_gateway.ruled_fills import RuledFills

MAX_WAITING_REPORTS = 1_000

Places = dict[str, int]
"""The last `seq` of each `<user> <shard>`."""


class ReportFollower:
    def __init__(
        self, client: Client, originals: Originals | None, ruled_fills: RuledFills, changed: Signal
    ) -> None:
        self.places: Places = {}
        """The place from which reports are followed. It moves on as they are taken."""
        self.failure: str | None = None
        self._client, self._originals, self._changed = client, originals, changed
        self._ruled_fills = ruled_fills
        self._user = client.account.partition(".")[2]
        self._arrived: deque[messages.Report] = deque()
        self._horizon: Places = {}
        self._task: asyncio.Task[None] | None = None

    @property
    def next_report(self) -> messages.Report | None:
        """The one that `take` would return."""
        return self._arrived[0] if self._arrived else None

    @property
    def is_behind(self) -> bool:
        """Whether it has yet to take a report that the venue had made at the last `look`."""
        if self._horizon:
            self._horizon = {k: n for k, n in self._horizon.items() if n > self.places.get(k, 0)}
        return bool(self._horizon)

    async def look(self) -> Places:
        """Ask how far the reports have got."""
        positions = self._client.query_all({"type": "positions", "feed": "reports"})
        found = [(p["subject"].rpartition(".")[2], p["shard"], p["last"]) async for p in positions]
        is_copy = self._originals is not None
        self._horizon = {f"{u} {n}": last for u, n, last in found if is_copy or u == self._user}
        return dict(self._horizon)

    def start(self) -> None:
        self._task = asyncio.create_task(self._follow())

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def take(self) -> messages.Report:
        report = self._arrived.popleft()
        self.places[f"{report.user} {report.shard}"] = report.seq
        if not self._arrived:
            self._changed.notify()
        return report

    async def _follow(self) -> None:
        places = {(k.split()[0], int(k.split()[1])): seq for k, seq in self.places.items()}
        if self._originals is not None:
            stream = self._client.subscriber_reports(after=places)
        else:
            own = {shard: seq for (user, shard), seq in places.items() if user == self._user}
            stream = self._client.reports(after=own)
        try:
            async with stream:
                while reports := await stream.batch():
                    if self._originals is not None:
                        await self._originals.read_for(reports)
                    await self._ruled_fills.read_for(reports)
                    self._arrived += reports
                    self._changed.notify()
                    if len(self._arrived) >= MAX_WAITING_REPORTS:
                        await self._changed.until(lambda: not self._arrived)
        except AtxError as error:
            self.failure = str(error)
            self._changed.notify()
