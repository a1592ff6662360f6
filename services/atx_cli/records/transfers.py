"""Copies a stream out of JetStream and back in, with its sequence numbers."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any

import msgspec

from atx.connection import NoResponders
from atx.errors import AtxError
from atx.runtime.bus import MAX_RETRY_S, NotStored, Value
from atx.runtime.nats_bus import NatsBus

CHUNK_BYTES = 128 << 10
SILENCE_S = 60
FINISH_S = 3600


async def copy_out(bus: NatsBus, stream: str, file: IO[bytes]) -> dict[str, Any]:
    """Returns the stream's `config` and `state`, which restoring takes."""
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


async def _patiently(attempt: Callable[[], Awaitable[Value]]) -> Value:
    """A cluster may not have found all its nodes yet, or told them who listens where."""
    for _ in range(int(SILENCE_S / MAX_RETRY_S)):
        with suppress(NoResponders, NotStored):
            return await attempt()
        await asyncio.sleep(MAX_RETRY_S)
    return await attempt()


async def stream_names(bus: NatsBus) -> list[str]:
    """ATX's."""
    names = (await bus.api("STREAM.NAMES", {"subject": "atx.>"}))["streams"]
    return sorted(names or ())
