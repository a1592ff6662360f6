"""A stream over numbered messages, which asks the venue for any that did not arrive."""

import asyncio
from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import takewhile
from typing import Any, NamedTuple, Self

import msgspec
from msgspec import Raw, Struct

from atx.client.asker import Asker
from atx.client.streams import Item, Stream, split
from atx.errors import AtxError, NoAnswer, Refused, SequenceWentBack

POLL_S = 2.0
CATCH_UP_S = 3.5  # an instance that has just taken over may be behind, but not for so long
ONE_SHARD = -1  # a symbol's trades all come from one shard, and do not say which

Place = tuple[str, int]
"""A subject and a shard: what one `seq` counts."""


class NumberedFeed(NamedTuple):
    name: str
    """The feed's name, which is also the name of the query that fetches it."""
    subject: str
    kind: Any
    selector: Callable[[str], dict[str, object]] = lambda subject: {}
    """The query's fields that pick one subject."""


class _Number(Struct):
    seq: int
    at: datetime
    shard: int = ONE_SHARD


class _Seen(NamedTuple):
    first_seq: int
    latest_at: datetime


_decode_number = msgspec.json.Decoder(_Number).decode


class GaplessStream(Stream[Item]):
    """Yields each message once, and in order for its subject and shard.

    What it has missed from before a reshard comes first, since a symbol may have changed shard.
    It raises SequenceWentBack, from then on, once the venue is behind what it has yielded.
    """

    def __init__(self, asker: Asker, feed: NumberedFeed, after: Mapping[Place, int] | None) -> None:
        super().__init__(asker.connection, feed.subject, feed.kind)
        self._asker, self._feed = asker, feed
        self._shards = 0
        """The number of shards that have history."""
        self._reshards_seen = 0
        self._reshards: list[datetime] = []
        """The times of the reshards from before which it may lack messages, oldest first."""
        self._behind_reshard: set[Place] | None = None
        self._may_have_stopped = False
        """Whether the venue may have stopped, and so the shard count must be asked for again.

        A reshard needs a stopped venue.
        """
        self._from_now = after is None
        self._last = dict(after or {})
        self._known: dict[Place, int] = {}
        """The highest `seq` heard of, where that is beyond `_last`."""
        self._failed: set[Place] = set()
        self._seen: dict[Place, _Seen] = {}
        self._behind_since: dict[Place, float] = {}
        self._went_back = ""
        self._polling: asyncio.Task[None] | None = None

    async def open(self) -> Self:
        await super().open()
        if not self._shards:
            await self._count_shards(self._asker.timeout_s)
        if self._from_now:
            self._reshards = []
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

    async def _count_shards(self, timeout_s: float) -> None:
        venue = await self._asker.venue(timeout_s)
        if self._feed.name != "trades":  # those move with their symbol
            self._reshards += [reshard.at for reshard in venue.reshards[self._reshards_seen :]]
        self._shards, self._reshards_seen = venue.shards_with_history, len(venue.reshards)

    async def _catch_up_to_reshard(self) -> None:
        """Take one step in fetching what was missed before the oldest reshard: a page at most.

        A shard that does not answer is not waited for.
        """
        if self._behind_reshard is None:
            positions: dict[Place, int] = {}
            for shard in range(self._shards):
                with suppress(AtxError):
                    positions |= await self._positions(shard, 0)
            self._behind_reshard = {p for p, n in positions.items() if n > self._last.get(p, 0)}
        elif self._behind_reshard:
            if not await self._fetch(place := min(self._behind_reshard), self._reshards[0]):
                self._behind_reshard.remove(place)
        else:
            self._behind_reshard, self._reshards = None, self._reshards[1:]

    async def _fill(self) -> None:
        await self._changed.until(
            lambda: (
                self._has_news()
                or self._went_back
                or self._reshards
                or self._known.keys() - self._failed
            )
        )
        if self._went_back:
            raise SequenceWentBack(self._went_back)
        if self._reshards:
            await self._catch_up_to_reshard()
        elif self._bodies:
            subject, body = self._pop()
            self._take(subject, body, is_fetched=False)
        elif places := self._known.keys() - self._failed:
            place = min(places)
            if not await self._fetch(place):
                self._failed.add(place)  # until the next poll; other shards go on meanwhile

    def _take(self, subject: str, body: bytes, is_fetched: bool) -> None:
        """Queue a body's new messages for the reader, or note the gap that comes before them.

        A body's messages come from one shard, in the order of their numbers.
        """
        items = self._decode(body)
        numbers: list[Any] = items if all(items) else list(map(_decode_number, split(body)))
        place = subject, getattr(numbers[0], "shard", ONE_SHARD)
        last, newest = self._last.get(place, 0), numbers[-1].seq
        repeats = bisect_right(numbers, last, key=lambda number: number.seq)
        self._check_repeats(place, numbers[:repeats])
        if self._went_back or newest <= last:
            return
        # A fetch starts late if history has aged out, or if the numbers jumped after a loss.
        if numbers[repeats].seq > last + 1 and not is_fetched:
            self._known[place] = max(newest, self._known.get(place, 0))
            self._failed.discard(place)
            return
        self._ready += filter(None, items[repeats:])
        self._last[place] = newest
        latest_at = max(number.at for number in numbers[repeats:])
        seen = self._seen.get(place) or _Seen(numbers[repeats].seq, latest_at)
        self._seen[place] = _Seen(seen.first_seq, max(seen.latest_at, latest_at))
        if self._known.get(place, 0) <= newest:
            self._known.pop(place, None)

    def _check_repeats(self, place: Place, repeats: list[_Number]) -> None:
        """Give up if the venue has used an old number for a new message.

        A takeover repeats a message exactly, so a later time means that it is another one.
        """
        seen = self._seen.get(place)
        for repeat in repeats:
            if seen and repeat.seq >= seen.first_seq and repeat.at > seen.latest_at:
                self._give_up(place, f"has given seq {repeat.seq} to a new message")

    def _give_up(self, place: Place, evidence: str) -> None:
        subject, shard = place
        name = subject if shard == ONE_SHARD else f"{subject} on shard {shard}"
        self._went_back = self._went_back or (
            f"{name} went back: this client has seen seq {self._last[place]}, but the venue "
            f"{evidence}. It has lost data or was restored, so reconcile with its operator "
            "before you open a new stream"
        )

    async def _fetch(self, place: Place, until: datetime | None = None) -> bool:
        """Fetch one page of the missed messages, and return whether it had any new ones."""
        subject, shard = place
        last = self._last.get(place, 0)
        query = {
            "type": self._feed.name,
            "shard": None if shard == ONE_SHARD else shard,
            "after": last - (place in self._seen),  # the overlap shows if it was renumbered
            **self._feed.selector(subject),
        }
        try:
            answer = await self._asker.ask(query, timeout_s=0)
        except (NoAnswer, Refused) as error:
            if isinstance(error, Refused) and error.reason != "unavailable":
                raise
            return False
        body = bytes(msgspec.json.decode(answer, type=dict[str, Raw])[self._feed.name])
        if until is not None:
            earlier = takewhile(lambda part: _decode_number(part).at <= until, split(body))
            body = msgspec.json.encode(list(earlier))
        if split(body):
            self._take(subject, body, is_fetched=True)
        return self._last.get(place, 0) > last

    async def _poll(self) -> None:
        """Ask the venue now and then how far the feed has got.

        A lost message that nothing follows shows no gap, so only asking can find it.
        """
        connection = self._connection
        while not connection.is_closed:
            reconnects = connection.reconnects
            await self._compare_positions()
            self._failed.clear()
            self._changed.notify()
            await connection.changed.within(
                POLL_S,
                lambda: connection.reconnects != reconnects or connection.is_closed,  # noqa: B023
            )
            self._may_have_stopped |= connection.reconnects != reconnects

    async def _compare_positions(self) -> None:
        if self._may_have_stopped or self._behind_since:
            with suppress(AtxError):
                await self._count_shards(0)
                self._may_have_stopped = False
        had, answered = dict(self._last), set()
        positions: dict[Place, int] = {}
        for shard in range(self._shards):
            with suppress(AtxError):
                positions |= await self._positions(shard, 0)
                answered.add(shard)
        if len(answered) == self._shards:
            answered.add(ONE_SHARD)
        else:
            self._may_have_stopped = True
        if not self._is_wide():  # a wide feed also omits the users who have left
            positions = {place: 0 for place in had if place[1] in answered} | positions
        now = asyncio.get_running_loop().time()
        for place, position in positions.items():
            if position > self._last.get(place, 0):
                self._known[place] = max(position, self._known.get(place, 0))
            if position >= had.get(place, 0):
                self._behind_since.pop(place, None)
            elif now - self._behind_since.setdefault(place, now) >= CATCH_UP_S:
                self._give_up(place, f"has only reached {position}")

    def _is_wide(self) -> bool:
        return self._feed.subject[-1] in "*>"

    async def _positions(self, shard: int, timeout_s: float) -> dict[Place, int]:
        query: dict[str, object] = {"type": "positions", "feed": self._feed.name, "shard": shard}
        is_wide = self._is_wide()
        if self._feed.name == "trades":
            shard = ONE_SHARD
            query |= {} if is_wide else self._feed.selector(self._feed.subject)
        return {
            (position["subject"], shard): position["last"]
            async for position in self._asker.items(query, timeout_s=timeout_s)
            if is_wide or position["subject"] == self._feed.subject
        }
