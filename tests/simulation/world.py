"""A fake NATS that fails in every way that the real one can, on a clock that skips idle time."""

import asyncio
import re
import selectors
from bisect import bisect_right
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import count

from atx.connection import NoResponders
from atx.errors import NoAnswer
from atx.journal.batch import fence_of, subjects_behind
from atx.runtime.bus import Conflict, NotStored, Stored, StreamState
from atx.runtime.streams import stream_of
from atx.waiting import Signal


class _Skipping(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "every task is waiting, and for nothing"
        self.now += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._skipping = _Skipping()
        super().__init__(self._skipping)

    def time(self):
        return self._skipping.now


@lru_cache(1 << 16)
def fits(pattern, subject):
    if "*" not in pattern and ">" not in pattern:
        return pattern == subject
    return re.fullmatch(
        pattern.replace(".", r"\.").replace("*", "[^.]+").replace(">", ".+"), subject
    )


class World:
    def __init__(self, random, start):
        self.random, self.start = random, start
        self.fault_rate = 0.0
        self.streams = defaultdict(list)
        self.latest = {}
        self.listeners = {}
        self.grown = Signal()
        self.numbers = count()

    def clock(self):
        return self.start + int(asyncio.get_running_loop().time() * 1e6)

    def fails(self):
        return self.random.random() < self.fault_rate

    def delay(self):
        return self.random.uniform(0.0001, 0.004)

    def last_seq(self, subject):
        """Of the last message behind the subject's fence."""
        found = filter(None, map(self.latest.get, subjects_behind(fence_of(subject))))
        return max((stored.seq for stored in found), default=0)

    def store(self, subject, data, after=None):
        if after is not None and after != self.last_seq(subject):
            raise Conflict(subject)
        stream = self.streams[stream_of(subject)]
        stream.append(Stored(len(stream) + 1, subject, data))
        self.latest[subject] = stream[-1]
        self.grown.notify()
        return len(stream)

    def route(self, subject, reply, body):
        heard = [(p, h) for p, pattern, h in self.listeners.values() if fits(pattern, subject)]
        for port, handler in heard:
            port.inbox.append((handler, subject, reply, body))
            port.changed.notify()
        return bool(heard)


class Port:
    """One process's connection. While frozen it neither hears nor is heard, and then goes on."""

    is_connected = True
    is_clustered = False
    disconnects = 0

    def __init__(self, world, account="service", is_reliable=False):
        self._world, self._account, self._is_reliable = world, account, is_reliable
        self.inbox, self.changed = [], Signal()
        self.is_frozen = self.is_dead = False
        self._held = []
        self._pump = asyncio.create_task(self._deliver())

    def kill(self):
        self.is_dead = True
        self._pump.cancel()
        self._world.listeners = {n: x for n, x in self._world.listeners.items() if x[0] is not self}

    def thaw(self):
        self.is_frozen = False
        held, self._held = self._held, []
        for message in held:
            self.publish(*message)
        self.changed.notify()

    async def listen(self, subject, handler):
        number = next(self._world.numbers)

        def hear(*message):
            if number in self._world.listeners:
                handler(*message, b"")

        self._world.listeners[number] = self, subject, hear
        return lambda: self._world.listeners.pop(number, None)

    def publish(self, subject, body):
        if self.is_frozen:
            self._held.append((subject, body))
        elif not self.is_dead and not self._fails():
            self._world.route(subject, "", body)

    async def request(self, subject, body, timeout_s):
        await self._travel()
        answers, inbox = asyncio.Queue(), f"_INBOX.{self._account}.{next(self._world.numbers)}"
        stop = await self.listen(inbox, lambda _, __, answer, ___: answers.put_nowait(answer))
        try:
            if not self._world.route(subject, inbox, body):
                raise NoResponders(subject)
            async with asyncio.timeout(timeout_s):
                return await answers.get()
        except TimeoutError:
            raise NoAnswer(subject) from None
        finally:
            stop()

    async def append(self, subject, data, after=None):
        await self._travel()
        if self._fails():
            raise NotStored("refused")
        if self._fails():  # it lands long after the writer has given up, or died
            delay_s = self._world.random.uniform(0, 3)
            asyncio.get_running_loop().call_later(delay_s, self._land_late, subject, data, after)
            await asyncio.sleep(1)
            raise NoAnswer("late")
        seq = self._world.store(subject, data, after)
        await self._travel()
        if self._fails():
            raise NoAnswer("the ack was lost")
        return seq

    async def last(self, subject):
        await self._travel()
        if self._fails():
            raise NoAnswer("lost")
        found = self._world.latest.get(subject)
        if subject[-1] in "*>":
            found = max(
                (s for k, s in self._world.latest.items() if fits(subject, k)), default=None
            )
        await self._travel()
        return found

    async def get(self, stream, seq):
        await self._travel()
        return next(iter(self._world.streams[stream][seq - 1 : seq]), None)

    async def describe(self, stream, subjects=None):
        await self._travel()
        held = self._world.streams[stream]
        counts = Counter(stored.subject for stored in held) if subjects else {}
        counts = {subject: count for subject, count in counts.items() if fits(subjects, subject)}
        return StreamState(1, len(held), len(held), counts)

    async def read(self, subjects, after):
        stream = self._world.streams[stream_of(subjects[0])]
        while True:
            await self._world.grown.until(lambda: len(stream) > after)  # noqa: B023
            await self._travel()
            for stored in stream[bisect_right(stream, after, key=lambda s: s.seq) :]:
                after = stored.seq
                if any(fits(subject, stored.subject) for subject in subjects):
                    yield stored

    async def store_usage(self):
        return 0, 0

    def _fails(self):
        return not self._is_reliable and self._world.fails()

    def _land_late(self, subject, data, after):
        if after is None or after == self._world.last_seq(subject):
            self._world.store(subject, data, after)

    async def _travel(self):
        await asyncio.sleep(self._world.delay())
        await self.changed.until(lambda: not self.is_frozen)

    async def _deliver(self):
        while True:
            await self.changed.until(lambda: self.inbox)
            await self._travel()
            inbox, self.inbox = self.inbox, []
            for handler, *message in inbox:
                handler(*message)
