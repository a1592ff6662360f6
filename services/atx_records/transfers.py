"""Copies a stream out of JetStream and back in, with its sequence numbers."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from secrets import token_hex
from time import monotonic
from typing import IO, Any

import msgspec

from atx.connection import NoResponders
from atx.errors import AtxError, NoAnswer
from atx.runtime.bus import MAX_RETRY_S, RETRY_S, NotStored, Value
from atx.runtime.nats_bus import NatsBus

CHUNK_BYTES = 128 << 10
SILENCE_S = 60
FINISH_S = 3600


async def copy_out(bus: NatsBus, stream: str, file: IO[bytes]) -> dict[str, Any]:
    """Copy a stream into `file`. Return its `config` and `state`, which `copy_in` needs."""
    connection, inbox = bus.connection, bus.connection.new_inbox()
    chunks: asyncio.Queue[tuple[str, bytes, bytes]] = asyncio.Queue()  # NATS awaits our replies
    stop = await connection.listen(inbox, lambda _, *message: chunks.put_nowait(message))
    try:
        question = {"deliver_subject": inbox, "no_consumers": True, "chunk_size": CHUNK_BYTES}
        about = await bus.api(f"STREAM.SNAPSHOT.{stream}", question, SILENCE_S)
        while True:
            reply, chunk, headers = await asyncio.wait_for(chunks.get(), SILENCE_S)
            if not chunk:
                break
            file.write(chunk)
            if reply:
                connection.publish(reply, b"")
    except TimeoutError:
        raise AtxError(f"NATS stopped sending {stream}") from None
    finally:
        stop()
    if headers and not headers.startswith(b"NATS/1.0 204"):
        raise AtxError(f"NATS could not send {stream}: {headers.decode(errors='replace').strip()}")
    return {"config": about["config"], "state": about["state"]}


async def copy_in(bus: NatsBus, about: dict[str, Any], file: IO[bytes]) -> None:
    stream = about["config"]["name"]
    begun = await _patiently(partial(bus.api, f"STREAM.RESTORE.{stream}", about, SILENCE_S))
    subject = begun["deliver_subject"]
    while chunk := file.read(CHUNK_BYTES):
        if refusal := await _patiently(partial(bus.request, subject, chunk, SILENCE_S)):
            raise AtxError(f"NATS did not take {stream}: {refusal.decode(errors='replace')}")
    answer = msgspec.json.decode(await bus.request(subject, b"", FINISH_S))
    if "error" in answer:
        raise AtxError(f"NATS did not take {stream}: {answer['error']['description']}")
    await _until_replicated(bus, stream, about["config"]["num_replicas"])


async def _until_replicated(bus: NatsBus, stream: str, replicas: int) -> None:
    """Wait until every replica really holds the restored stream.

    Nodes call themselves current before they have copied it, and if stopped then, never agree. So
    this asks new consumers, each of which counts the messages on the node where it lands.
    """
    info = await _patiently(partial(bus.api, f"STREAM.INFO.{stream}"))
    whole: set[str] = set()
    deadline = monotonic() + FINISH_S
    while replicas > 1 and len(whole) < replicas:
        if monotonic() > deadline:
            raise AtxError(f"only {len(whole)} of the cluster's nodes have copied {stream}")
        config = {"name": token_hex(8), "num_replicas": 1, "mem_storage": True}
        question = {"stream_name": stream, "config": config}
        with suppress(NoAnswer, NotStored):
            counter = await bus.api(f"CONSUMER.CREATE.{stream}.{config['name']}", question)
            if counter["num_pending"] >= info["state"]["messages"]:
                whole.add(counter["cluster"]["leader"])
            await bus.api(f"CONSUMER.DELETE.{stream}.{config['name']}")
        await asyncio.sleep(RETRY_S)


async def _patiently(attempt: Callable[[], Awaitable[Value]]) -> Value:
    """Retry a call while the cluster finds its nodes, and tells them who listens where."""
    for _ in range(int(SILENCE_S / MAX_RETRY_S)):
        with suppress(NoResponders, NotStored):
            return await attempt()
        await asyncio.sleep(MAX_RETRY_S)
    return await attempt()


stream_names = NatsBus.stream_names
"""An alias, kept because release 0.1.0 had this here as a function of the bus."""
