"""Reads one replica of a stream to its end, to see which messages it can really produce."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress
from secrets import token_hex

import msgspec

from atx.errors import NoAnswer
from atx.runtime.bus import NotStored, Stored
from atx.runtime.losses import Loss, archived_through
from atx.runtime.nats_bus import NatsBus

PULL_MESSAGES = 2_000
PULL_BYTES = 8 << 20
CREATE_S = 2
SILENCE_S = 10


class Scan:
    """A consumer that has one replica, and so reads the disk of whichever node it lands on."""

    def __init__(self, bus: NatsBus, stream: str, name: str, node: str) -> None:
        self._connection, self._place = bus.connection, f"{stream}.{name}"
        self.node = node
        """The name of the node that is read. It is empty on a single server."""

    async def messages(self, end: int) -> AsyncGenerator[Stored, None]:
        """Yield the messages up to `end`, as far as this replica has them. Raises NoAnswer."""
        connection, inbox = self._connection, self._connection.new_inbox()
        arrived: asyncio.Queue[tuple[str, str, bytes, bytes]] = asyncio.Queue()
        stop = await connection.listen(inbox, lambda *message: arrived.put_nowait(message))
        pull = {"batch": PULL_MESSAGES, "max_bytes": PULL_BYTES, "no_wait": True}
        api, delivered = f"$JS.API.CONSUMER.MSG.NEXT.{self._place}", 0
        try:
            while True:
                connection.publish(api, msgspec.json.encode(pull), inbox)
                for count in range(PULL_MESSAGES):
                    if arrived.empty():
                        message = await asyncio.wait_for(arrived.get(), SILENCE_S)
                    else:
                        message = arrived.get_nowait()
                    subject, reply, body, headers = message
                    if not reply:  # a status, which ends this pull
                        if headers.startswith(b"NATS/1.0 404") and not count:
                            return
                        if headers.startswith(b"NATS/1.0 503"):
                            raise NoAnswer(f"the consumer {self._place} is gone")
                        break
                    tokens = reply.split(".")
                    seq, delivery = map(int, tokens[5:7] if len(tokens) == 9 else tokens[7:9])
                    if delivery != (delivered := delivered + 1):
                        raise NoAnswer(f"a delivery of {self._place} was dropped")
                    if seq <= end:
                        yield Stored(seq, subject, body)
                    if seq >= end:
                        return
        except TimeoutError:
            raise NoAnswer(f"NATS stopped sending {self._place}") from None
        finally:
            stop()


@asynccontextmanager
async def open_scan(
    bus: NatsBus, stream: str, after: int = 0, with_bodies: bool = True
) -> AsyncIterator[Scan]:
    name = token_hex(8)
    config = {
        "name": name,
        "deliver_policy": "by_start_sequence",
        "opt_start_seq": after + 1,
        "ack_policy": "none",
        "headers_only": not with_bodies,
        "inactive_threshold": 6 * SILENCE_S * 10**9,
        "mem_storage": True,
        "num_replicas": 1,
    }
    question = {"stream_name": stream, "config": config}
    made = await bus.api(f"CONSUMER.CREATE.{stream}.{name}", question, CREATE_S)
    try:
        yield Scan(bus, stream, name, made.get("cluster", {}).get("leader", ""))
    finally:
        with suppress(NoAnswer, NotStored):
            await bus.api(f"CONSUMER.DELETE.{stream}.{name}")


async def find_holes(bus: NatsBus, journal: str, depth: int | None = None) -> list[Loss]:
    """The first message of each gap in a journal, or in its last `depth` messages."""
    state = await bus.describe(journal)
    start = max(state.first_seq - 1, 0 if depth is None else state.last_seq - depth, 0)
    gaps, last = [], start
    if start >= state.last_seq:
        return []
    async with (
        open_scan(bus, journal, start, with_bodies=False) as scan,
        aclosing(scan.messages(state.last_seq)) as messages,
    ):
        async for stored in messages:
            if stored.seq > last + 1:
                gaps.append(range(last + 1, stored.seq))
            last = stored.seq
    if last < state.last_seq:
        gaps.append(range(last + 1, state.last_seq + 1))
    trimmed = await archived_through(bus, journal) if gaps else 0
    firsts = [max(gap[0], trimmed + 1) for gap in gaps if gap[-1] > trimmed]
    return [Loss(journal, "hole", state.last_seq, seq) for seq in firsts]
