"""Reads a stream in order, and trusts nothing about the consumer that delivers it.

A delivery can be dropped, a consumer lost with its server, or started over. So each delivery's
number is checked, and at any doubt the consumer is left for a new one, from the last message read.
"""

import asyncio
import logging
import secrets
from collections import deque
from collections.abc import AsyncGenerator, Sequence

import msgspec

from atx.connection import Connection
from atx.errors import NoAnswer
from atx.runtime.bus import RETRY_S, Stored
from atx.waiting import Signal

HEARTBEAT_S = 0.5
MISSED_HEARTBEATS = 3
MAX_WAITING_BYTES = 64 << 20

log = logging.getLogger(__name__)


class _Consumer:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.waiting: deque[Stored | str] = deque()
        """Messages, and between them the subjects on which to ask for more."""
        self.waiting_bytes = 0
        self.broken = False
        self.changed = Signal()
        self._delivered = 0
        self._silent_beats = 0
        self._reconnects = connection.reconnects
        self._loop = asyncio.get_running_loop()
        self.watchdog = self._loop.call_later(HEARTBEAT_S, self._watch)

    def receive(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if self.broken:
            return
        self._silent_beats = 0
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
        if (stalled := headers.get(b"Nats-Consumer-Stalled")) and not self.waiting:
            self.waiting.append(stalled.decode())

    def _watch(self) -> None:
        self._silent_beats += 1
        if self._silent_beats > MISSED_HEARTBEATS or self.connection.reconnects != self._reconnects:
            self.broken = True
            self.changed.notify()
        else:
            self.watchdog = self._loop.call_later(HEARTBEAT_S, self._watch)


async def read_stream(
    connection: Connection, stream: str, subjects: Sequence[str], after: int
) -> AsyncGenerator[Stored, None]:
    while True:
        consumer, inbox = _Consumer(connection), connection.new_inbox()
        stop = await connection.listen(inbox, consumer.receive)
        try:
            await _create(connection, stream, subjects, after, inbox)
            while consumer.waiting or not consumer.broken:
                if not consumer.waiting:
                    await consumer.changed.until(lambda: consumer.waiting or consumer.broken)  # noqa: B023
                elif isinstance(item := consumer.waiting.popleft(), str):
                    connection.publish(item, b"")
                else:
                    consumer.waiting_bytes -= len(item.data)
                    if item.seq > after:
                        after = item.seq
                        yield item
        except NoAnswer as error:
            log.debug("cannot read %s yet: %s", stream, error)
        finally:
            consumer.watchdog.cancel()
            stop()
        await asyncio.sleep(RETRY_S)


async def _create(
    connection: Connection, stream: str, subjects: Sequence[str], after: int, inbox: str
) -> None:
    name = secrets.token_hex(8)
    config = {
        "name": name,
        "deliver_subject": inbox,
        "deliver_policy": "by_start_sequence",
        "opt_start_seq": after + 1,
        "filter_subjects": list(subjects),
        "ack_policy": "none",
        "flow_control": True,
        "idle_heartbeat": int(HEARTBEAT_S * 1e9),
        "inactive_threshold": 5 * 10**9,
        "mem_storage": True,
        "num_replicas": 1,
    }
    question = msgspec.json.encode({"stream_name": stream, "config": config})
    api = f"$JS.API.CONSUMER.CREATE.{stream}.{name}"
    answer = msgspec.json.decode(await connection.request(api, question, timeout_s=1))
    if "error" in answer:
        raise NoAnswer(answer["error"]["description"])
