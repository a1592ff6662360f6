"""Reads a stream in order, and trusts nothing about the consumer that delivers it.

A delivery can be dropped, a consumer lost with its server, or started over. So each delivery's
number is checked, and at any doubt the consumer is left for a new one, from the last message read.

Making a consumer needs NATS's metadata leader, which may take seconds to elect. So whenever no
consumer is heard from, the messages are fetched from the stream's own leader, one number at a time.
"""

import asyncio
import logging
import secrets
from collections import deque
from collections.abc import AsyncGenerator, Sequence
from itertools import takewhile

import msgspec

from atx.connection import Connection
from atx.errors import NoAnswer
from atx.runtime.bus import RETRY_S, Stored
from atx.runtime.streams import fits
from atx.waiting import Signal

HEARTBEAT_S = 0.1
LONE_HEARTBEAT_S = 0.5  # a single server has no elections, and its loss shows as a reconnection
QUIET_HEARTBEATS = 3
MISSED_HEARTBEATS = 15
MAX_WAITING_BYTES = 64 << 20
CREATE_S = 1.0
GET_S = 0.4
GET_POLL_S = 0.01
MAX_GETS = 16  # at once; NATS drops a connection that has 64 MB waiting for it

log = logging.getLogger(__name__)


class _Consumer:
    def __init__(self, connection: Connection, is_replacement: bool) -> None:
        self.connection = connection
        self.waiting: deque[Stored | str] = deque()
        """Messages, and between them the subjects on which to ask for more."""
        self.waiting_bytes = 0
        self.passed = 0
        """It has delivered all that is wanted, up to this stream sequence."""
        self.broken = False
        self.changed = Signal()
        self._delivered = 0
        self._heartbeat_s = HEARTBEAT_S if connection.is_clustered else LONE_HEARTBEAT_S
        self._looks_per_beat = round(self._heartbeat_s / HEARTBEAT_S)
        self._silent_looks = QUIET_HEARTBEATS * self._looks_per_beat if is_replacement else 0
        self._reconnects = connection.reconnects
        self._loop = asyncio.get_running_loop()
        self.watchdog = self._loop.call_later(HEARTBEAT_S, self._watch)

    @property
    def is_quiet(self) -> bool:
        return self._silent_looks >= QUIET_HEARTBEATS * self._looks_per_beat

    def has_news(self) -> bool:
        return bool(self.waiting) or self.broken

    def needs_attention(self) -> bool:
        return self.has_news() or self.is_quiet

    async def create(self, stream: str, subjects: Sequence[str], after: int, inbox: str) -> None:
        name = secrets.token_hex(8)
        config = {
            "name": name,
            "deliver_subject": inbox,
            "deliver_policy": "by_start_sequence",
            "opt_start_seq": after + 1,
            "filter_subjects": list(subjects),
            "ack_policy": "none",
            "flow_control": True,
            "idle_heartbeat": int(self._heartbeat_s * 1e9),
            "inactive_threshold": 5 * 10**9,
            "mem_storage": True,
            "num_replicas": 1,
        }
        question = msgspec.json.encode({"stream_name": stream, "config": config})
        api = f"$JS.API.CONSUMER.CREATE.{stream}.{name}"
        try:
            answer = msgspec.json.decode(await self.connection.request(api, question, CREATE_S))
            if "error" in answer:
                raise NoAnswer(answer["error"]["description"])
        except NoAnswer as error:
            log.debug("no consumer of %s yet: %s", stream, error)
            await asyncio.sleep(RETRY_S)
            self._give_up()

    def receive(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if self.broken:
            return
        self._silent_looks = 0
        if reply.startswith("$JS.ACK."):
            tokens = reply.split(".")
            seq, delivery = tokens[5:7] if len(tokens) == 9 else tokens[7:9]
            self._delivered += 1
            self.waiting_bytes += len(body)
            if int(delivery) == self._delivered and self.waiting_bytes < MAX_WAITING_BYTES:
                self.waiting.append(Stored(int(seq), subject, body))
            else:
                self.broken = True
        elif reply:
            self.waiting.append(reply)
        else:
            self._heartbeat(dict(line.partition(b": ")[::2] for line in headers.split(b"\r\n")))
        self.changed.notify()

    def _heartbeat(self, headers: dict[bytes, bytes]) -> None:
        self.broken = int(headers.get(b"Nats-Last-Consumer", -1)) != self._delivered
        if not self.broken:
            self.passed = int(headers.get(b"Nats-Last-Stream", 0))
        if (stalled := headers.get(b"Nats-Consumer-Stalled")) and not self.waiting:
            self.waiting.append(stalled.decode())

    def _watch(self) -> None:
        self._silent_looks += 1
        is_lost = self._silent_looks > MISSED_HEARTBEATS * self._looks_per_beat
        if is_lost or self.connection.reconnects != self._reconnects:
            self._give_up()
            return
        self.watchdog = self._loop.call_later(HEARTBEAT_S, self._watch)
        if self.is_quiet:
            self.changed.notify()

    def _give_up(self) -> None:
        self.broken = True
        self.changed.notify()


class _Message(msgspec.Struct):
    seq: int
    subject: str
    data: bytes = b""


class _Got(msgspec.Struct):
    message: _Message | None = None


class _Fetcher:
    """Fetches messages without a consumer.

    It asks for every number in turn, whatever its subject, and so cannot pass over a hole.
    """

    def __init__(self, connection: Connection, stream: str, subjects: Sequence[str]) -> None:
        self._connection, self._api = connection, f"$JS.API.STREAM.MSG.GET.{stream}"
        self._subjects = subjects
        self._at_once = 1

    async def fetch(self, after: int) -> tuple[list[Stored], int]:
        """The wanted ones among the next few messages, and the last number that was found."""
        numbers = range(after + 1, after + 1 + self._at_once)
        answers = await asyncio.gather(*map(self._get, numbers))
        found = [message for message in takewhile(bool, answers) if message is not None]
        self._at_once = max(1, min(2 * len(found), MAX_GETS))
        wanted = [m for m in found if any(fits(m.subject, one) for one in self._subjects)]
        return wanted, after + len(found)

    async def _get(self, seq: int) -> Stored | None:
        try:
            answer = await self._connection.request(self._api, b'{"seq":%d}' % seq, GET_S)
        except NoAnswer:
            return None
        message = msgspec.json.decode(answer, type=_Got).message
        return None if message is None else Stored(message.seq, message.subject, message.data)


async def read_stream(
    connection: Connection, stream: str, subjects: Sequence[str], after: int
) -> AsyncGenerator[Stored, None]:
    fetcher, is_replacement = _Fetcher(connection, stream, subjects), False
    passed = after  # beyond `after`, by the messages on other subjects
    while True:
        consumer, inbox = _Consumer(connection, is_replacement), connection.new_inbox()
        stop = await connection.listen(inbox, consumer.receive)
        creating = asyncio.create_task(consumer.create(stream, subjects, after, inbox))
        try:
            while consumer.waiting or not consumer.broken:
                if consumer.waiting:
                    if isinstance(item := consumer.waiting.popleft(), str):
                        connection.publish(item, b"")
                        continue
                    consumer.waiting_bytes -= len(item.data)
                    if item.seq > after:
                        after = item.seq
                        yield item
                elif consumer.is_quiet:
                    start = max(after, passed, consumer.passed)
                    fetched, passed = await fetcher.fetch(start)
                    for item in fetched:
                        after = item.seq
                        yield item
                    if passed == start:
                        await consumer.changed.within(GET_POLL_S, consumer.has_news)
                else:
                    await consumer.changed.until(consumer.needs_attention)
            passed, is_replacement = max(passed, consumer.passed), True
        finally:
            creating.cancel()
            consumer.watchdog.cancel()
            stop()
