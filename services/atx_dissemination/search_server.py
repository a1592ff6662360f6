"""Serves control's searches for a trade, from the shards that this process is active for."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

import msgspec

from atx import subjects
from atx.messages import Refusal
from atx.runtime.bus import Bus
from atx.runtime.deployment import Reshard
from atx.runtime.searching import ANSWER_S, PATIENCE_S, STILL_SEARCHING, ask_shard
from atx.searches import RulingSearch, SearchResult
from atx_dissemination.pages import Pages
from atx_dissemination.searching import answer

CATCH_UP_S = 5.0


class SearchServer:
    """Runs one search a shard. Control asks one thing at a time, so a new one replaces the last."""

    def __init__(
        self,
        bus: Bus,
        pages: dict[int, Pages],
        catch_up: Callable[[int], Awaitable[None]],
        clock: Callable[[], int],
        reshards: Sequence[Reshard],
    ) -> None:
        self._bus, self._pages, self._catch_up = bus, pages, catch_up
        self._clock, self._reshards = clock, reshards
        self._searches: dict[int, tuple[str, asyncio.Task[SearchResult]]] = {}

    async def serve(self, shard: int, reply: str, body: bytes) -> None:
        name, search = msgspec.json.decode(body, type=tuple[str, RulingSearch])
        last_name, task = self._searches.get(shard, ("", None))
        if task is None or name != last_name:
            if task is not None:
                task.cancel()
            task = asyncio.create_task(self._search(shard, search))
            self._searches[shard] = name, task
        await asyncio.wait([task], timeout=ANSWER_S / 2)
        if not task.cancelled():
            result = msgspec.json.encode(task.result()) if task.done() else STILL_SEARCHING
            self._bus.publish(reply, result)

    def stop(self) -> None:
        for _, task in self._searches.values():
            task.cancel()

    async def _search(self, shard: int, search: RulingSearch) -> SearchResult:
        try:
            if search.since is None:  # or it could miss a ruling that is stored already
                await asyncio.wait_for(self._catch_up(shard), CATCH_UP_S)
            async with asyncio.timeout(PATIENCE_S):
                earlier = [
                    partial(ask_shard, self._bus, n) for n in self._earlier_shards(shard, search)
                ]
                return await answer(self._pages[shard], search, self._clock(), earlier)
        except TimeoutError:
            return SearchResult(
                refusal=Refusal("unavailable", "the shard is behind; send it again")
            )

    def _earlier_shards(self, shard: int, search: RulingSearch) -> list[int]:
        opened_at = self._pages[shard].ledger.known.opened_at
        counts = [reshard.shards_before for reshard in self._reshards if reshard.at >= opened_at]
        had_it = dict.fromkeys(subjects.shard_of(search.symbol, count) for count in counts)
        return [other for other in had_it if other != shard]
