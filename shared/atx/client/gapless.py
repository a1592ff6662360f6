"""A stream over numbered messages, which asks the venue for any that did not arrive."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Self

import msgspec
from msgspec import Raw, Struct

from atx.client.asker import Asker
from atx.client.streams import Item, Stream, split
from atx.errors import AtxError, NoAnswer, Refused

POLL_S = 2.0
ONE_SHARD = -1  # a symbol's trades all come from one shard, and do not say which

Place = tuple[str, int]
"""A subject and a shard: what one `seq` counts."""


class NumberedFeed(NamedTuple):
    name: str
    """Also the name of the query that fetches it."""
    subject: str
    kind: Any
    selector: Callable[[str], dict[str, object]] = lambda subject: {}
    """The query's fields that pick one subject."""


class _Number(Struct):
    seq: int
    shard: int = ONE_SHARD


_decode_number = msgspec.json.Decoder(_Number).decode


class GaplessStream(Stream[Item]):
    """Yields each message once, and in order for its subject and shard."""

    def __init__(self, asker: Asker, feed: NumberedFeed, after: Mapping[Place, int] | None) -> None:
        super().__init__(asker.connection, feed.subject, feed.kind)
        self._asker, self._feed = asker, feed
        self._shards = 0
        self._from_now = after is None
        self._last = dict(after or {})
        self._known: dict[Place, int] = {}
        """The highest `seq` heard of, where that is beyond `_last`."""
        self._failed: set[Place] = set()
        self._polling: asyncio.Task[None] | None = None

    async def open(self) -> Self:
        await super().open()
        self._shards = self._shards or await self._asker.shards()
        if self._from_now:
            for shard in range(self._shards):
                self._last |= await self._positions(shard, self._asker.timeout_s)
            self._from_now = False
        if self._polling is None and not self._is_closed:
            self._polling = asyncio.create_task(self._poll())
        return self

    def close(self) -> None:
        super().close()
        if self._polling is not None:
            self._polling.cancel()

    async def _fill(self) -> None:
        await self._changed.until(lambda: self._has_news() or self._known.keys() - self._failed)
        if self._bodies:
            subject, body = self._pop()
            self._take(subject, body, is_fetched=False)
        elif places := self._known.keys() - self._failed:
            await self._fetch(min(places))

    def _take(self, subject: str, body: bytes, is_fetched: bool) -> None:
        """A body's messages come from one shard, and are numbered one after another."""
        items = self._decode(body)
        first: Any = items[0] or _decode_number(split(body)[0])
        place = subject, getattr(first, "shard", ONE_SHARD)
        last, newest = self._last.get(place, 0), first.seq + len(items) - 1
        if first.seq > last + 1 and not is_fetched:  # a fetch starts late if history has aged out
            self._known[place] = max(newest, self._known.get(place, 0))
        elif newest > last:
            self._ready += filter(None, items[max(0, last + 1 - first.seq) :])
            self._last[place] = newest
            if self._known.get(place, 0) <= newest:
                self._known.pop(place, None)

    async def _fetch(self, place: Place) -> None:
        subject, shard = place
        query = {
            "type": self._feed.name,
            "shard": None if shard == ONE_SHARD else shard,
            "after": self._last.get(place, 0),
            **self._feed.selector(subject),
        }
        try:
            answer = await self._asker.ask(query, timeout_s=0)
        except (NoAnswer, Refused) as error:
            if isinstance(error, Refused) and error.reason != "unavailable":
                raise
            self._failed.add(place)  # until the next poll; other shards go on meanwhile
            return
        body = bytes(msgspec.json.decode(answer, type=dict[str, Raw])[self._feed.name])
        if split(body):
            self._take(subject, body, is_fetched=True)
        else:
            self._failed.add(place)

    async def _poll(self) -> None:
        """A lost message that nothing follows shows no gap, so the venue is asked now and then."""
        connection = self._connection
        while not connection.is_closed:
            reconnects = connection.reconnects
            for shard in range(self._shards):
                with suppress(AtxError):
                    for place, last in (await self._positions(shard, 0)).items():
                        if last > self._last.get(place, 0):
                            self._known[place] = max(last, self._known.get(place, 0))
            self._failed.clear()
            self._changed.notify()
            await connection.changed.within(
                POLL_S,
                lambda: connection.reconnects != reconnects or connection.is_closed,  # noqa: B023
            )

    async def _positions(self, shard: int, timeout_s: float) -> dict[Place, int]:
        query: dict[str, object] = {"type": "positions", "feed": self._feed.name, "shard": shard}
        is_wide = self._feed.subject[-1] in "*>"
        if self._feed.name == "trades":
            shard = ONE_SHARD
            query |= {} if is_wide else self._feed.selector(self._feed.subject)
        return {
            (position["subject"], shard): position["last"]
            async for position in self._asker.items(query, timeout_s=timeout_s)
            if is_wide or position["subject"] == self._feed.subject
        }
