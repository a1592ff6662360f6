"""Takes queries, asks the shards that they concern, and answers into the asker's own inbox."""

import asyncio
import logging
from collections import Counter
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from typing import Any, cast

import msgspec

from atx import subjects, times
from atx.errors import NoAnswer, Refused
from atx.gate import check_valid
from atx.health import PartStatus
from atx.inbound import BodyReader, field, read_symbol
from atx.journal import batch
from atx.messages import Refusal, queries
from atx.runtime.bus import Bus, last_seq_of
from atx.runtime.deployment import Reshard
from atx.runtime.searching import SEARCH
from atx.runtime.worker import Worker
from atx_dissemination.answers import MAX_ANSWER_BYTES, Answer, Answerer, Question
from atx_dissemination.ledger import Publication
from atx_dissemination.pages import Pages
from atx_dissemination.publisher import Publisher
from atx_dissemination.search_server import SearchServer

ASK = "atx.service.ask."
CATCH_UP_S = 1.0
ANSWER_S = 4.0
MAX_OPEN_PER_ACCOUNT = 256
MAX_OPEN = 4_096

log = logging.getLogger(__name__)
_reader: BodyReader[queries.AnyQuery] = BodyReader(queries.AnyQuery)
_ABOUT_WHAT_STAYS = (
    queries.AuditQuery,
    queries.RejectedMatchesQuery,
    queries.PositionsQuery,
    queries.ScorecardsQuery,
)
"""The queries that fan out over what a reshard leaves with its shard."""


class QueryServer:
    """Takes queries. Every process hears each, and the one active for its first shard answers."""

    def __init__(
        self,
        bus: Bus,
        workers: list[Worker[Publication]],
        publisher: Publisher,
        shards: int,
        clock: Callable[[], int] = times.now,
        reshards: Sequence[Reshard] = (),
    ) -> None:
        self._bus, self._shards = bus, shards
        self._counts = [*(reshard.shards_before for reshard in reshards), shards]
        self._workers = {worker.shard: worker for worker in workers}
        pages = {worker.shard: Pages(bus, worker) for worker in workers}
        self._answerers = {
            shard: Answerer(own, publisher, clock, reshards, pages[shard % shards])
            for shard, own in pages.items()
        }
        self._searches = SearchServer(bus, pages, self._catch_up, clock, reshards)
        self._open: Counter[str] = Counter()
        self._tasks: set[asyncio.Task[None]] = set()
        self._status = PartStatus("queries")

    async def run(self) -> None:
        stops = [await self._bus.listen(subjects.QUERY + ">", self._queried)]
        stops += [await self._bus.listen(f"{ASK}{n}", self._asked) for n in self._workers]
        stops += [await self._bus.listen(f"{SEARCH}{n}", self._searched) for n in self._workers]
        stops.append(self._searches.stop)
        self._status.is_ready = True
        try:
            await asyncio.Future()
        finally:
            for stop in stops:
                stop()
            for task in self._tasks:
                task.cancel()

    async def drain(self) -> None:
        """Do nothing. A query changes nothing, so its asker can ask again."""

    def status(self) -> PartStatus:
        self._status.is_active = any(map(self._is_active, self._workers))
        return self._status

    def _is_active(self, shard: int) -> bool:
        """Whether this process answers for the shard.

        A worker that stopped at a bad entry answers with what it knows, so that users can sign in.
        """
        worker = self._workers.get(shard)
        return worker is not None and (
            worker.lease.is_held or (worker.stop is not None and worker.stop.is_bad_entry)
        )

    def _queried(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        account = subject.removeprefix(subjects.QUERY)
        if not subjects.is_own_inbox(reply, account):
            return
        first = 0
        try:
            query = _read(body)
            shards, after = self._plan(query)
            first = shards[0]
            if self._open[account] >= MAX_OPEN_PER_ACCOUNT or len(self._tasks) >= MAX_OPEN:
                raise Refused("unavailable", "too many queries are open; ask again")
        except Refused as refused:
            if self._is_active(first):
                self._reply(reply, Refusal(refused.reason, refused.text))
            return
        if self._is_active(first):
            self._open[account] += 1
            self._start(self._serve(Question(account, query, after), shards, reply))

    def _asked(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        async def serve(shard: int) -> None:
            answer = await self._answer(shard, msgspec.json.decode(body, type=Question))
            self._bus.publish(reply, msgspec.json.encode(answer))

        if self._is_active(shard := int(subject.removeprefix(ASK))):
            self._start(serve(shard))

    def _searched(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if self._is_active(shard := int(subject.removeprefix(SEARCH))):
            self._start(self._searches.serve(shard, reply, body))

    def _start(self, work: Coroutine[None, None, None]) -> None:
        async def guarded() -> None:
            try:
                async with asyncio.timeout(2 * ANSWER_S):
                    await work
            except Exception:  # one query's failure must not stop the reports
                log.exception("a query failed")

        task = asyncio.create_task(guarded())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _plan(self, query: queries.AnyQuery) -> tuple[Sequence[int], str]:
        """The shards to ask, and where to go on from in the first."""
        shards = self._shards_for(query)
        if not isinstance(query, queries.PagedQuery) or query.next is None:
            return shards, ""
        first, _, after = query.next.partition(":")
        if not first.isdecimal() or int(first) not in shards:
            raise Refused("invalid_field", "`next` must be the `next` of an answer to this query")
        return shards[shards.index(int(first)) :], after

    def _shards_for(self, query: queries.AnyQuery) -> Sequence[int]:
        with_history = max(self._counts)
        if (shard := getattr(query, "shard", None)) is not None:
            if shard >= with_history:
                raise Refused("invalid_field", f"`shard` must be from 0 to {with_history - 1}")
            return [shard]
        if symbol := getattr(query, "symbol", None):
            is_past = isinstance(query, queries.AuditQuery | queries.ScorecardsQuery)
            counts = self._counts if is_past else [self._shards]
            return list(dict.fromkeys(subjects.shard_of(symbol, count) for count in counts))
        if not isinstance(query, queries.PagedQuery):
            return [0]
        return range(with_history if isinstance(query, _ABOUT_WHAT_STAYS) else self._shards)

    async def _serve(self, question: Question, shards: Sequence[int], reply: str) -> None:
        try:
            async with asyncio.timeout(ANSWER_S):
                self._reply(reply, await self._gather(question, shards))
        except (NoAnswer, TimeoutError):
            self._reply(reply, Refusal("unavailable", "a shard is not answering; ask again"))
        finally:
            self._open[question.account] -= 1

    async def _gather(self, question: Question, shards: Sequence[int]) -> object:
        query = question.query
        items: list[msgspec.Raw] = []
        if not isinstance(query, queries.PagedQuery):
            answer = await self._answer(shards[0], question)
            return answer.refusal or answer.items[0]
        page: dict[str, Any] = {str(query.__struct_config__.tag): items}
        for shard in shards:
            question.items = query.limit - len(items)
            question.size = MAX_ANSWER_BYTES - sum(map(len, items))
            answer = await self._ask(shard, question)
            if answer.refusal is not None:
                return answer.refusal
            items += answer.items
            if answer.after is not None:
                return page | {"next": f"{shard}:{answer.after}"}
            question.after = ""
        return page

    async def _ask(self, shard: int, question: Question) -> Answer:
        if self._is_active(shard):
            return await self._answer(shard, question)
        body = await self._bus.request(f"{ASK}{shard}", msgspec.json.encode(question), ANSWER_S)
        return msgspec.json.decode(body, type=Answer)

    async def _answer(self, shard: int, question: Question) -> Answer:
        if shard < self._shards and not isinstance(question.query, queries.PositionsQuery):
            with suppress(TimeoutError):  # without the matcher, what is known will have to do
                async with asyncio.timeout(CATCH_UP_S):
                    await self._catch_up(shard)
        return await self._answerers[shard].answer(question)

    async def _catch_up(self, shard: int) -> None:
        """Wait until the shard reflects all that had a receipt before the query was sent."""
        worker, writers = self._workers[shard], (batch.QUOTES, batch.INTAKE, batch.CONTROL)
        quotes, *inputs = await asyncio.gather(
            *(last_seq_of(self._bus, batch.journal_filter(worker.shard, w)) for w in writers)
        )
        await worker.changed.until(
            lambda: (
                worker.position >= quotes
                and worker.marks.get(batch.MATCHER, batch.Mark()).through >= max(inputs)
            )
        )

    def _reply(self, reply: str, answer: object) -> None:
        self._status.taken += 1
        if isinstance(answer, Refusal):
            self._status.rejected[answer.reason] += 1
        self._bus.publish(reply, msgspec.json.encode(answer))


def _read(body: bytes) -> queries.AnyQuery:
    query = _reader.read_one(body)
    check_valid(query)
    if (symbol := getattr(query, "symbol", None)) is not None:
        query = msgspec.structs.replace(query, symbol=field("symbol", read_symbol, symbol))
    return cast(queries.AnyQuery, query)
