"""What accepting a loss asks of NATS beyond the bus."""

from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from functools import partial
from typing import Any

from atx.runtime.bus import NoSuchStream, Stored, persistently
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import stream_of
from atx_host.scanning import open_scan

CHANGE_S = 30


class DamagedStreams:
    def __init__(self, bus: NatsBus) -> None:
        self._bus = bus

    async def last_seq(self, stream: str) -> int:
        """Return the stream's last sequence number, or 0 if the stream is missing."""
        if stream not in await persistently(self._bus.stream_names):
            return 0
        return (await persistently(partial(self._bus.describe, stream))).last_seq

    async def readable(self, stream: str, after: int) -> AsyncIterator[Stored]:
        """The messages that NATS can still produce."""
        if after < (end := await self.last_seq(stream)):
            async with (
                open_scan(self._bus, stream, after) as scan,
                aclosing(scan.messages(end)) as messages,
            ):
                async for stored in messages:
                    yield stored

    async def delete(self, stream: str) -> None:
        async def attempt() -> None:
            with suppress(NoSuchStream):
                await self._bus.api(f"STREAM.DELETE.{stream}", timeout_s=CHANGE_S)

        await persistently(attempt)

    async def recreate(self, config: dict[str, Any]) -> None:
        await self.delete(config["name"])
        await self._change(f"STREAM.CREATE.{config['name']}", config)

    async def purge(self, subject: str) -> None:
        await self._change(f"STREAM.PURGE.{stream_of(subject)}", {"filter": subject})

    async def _change(self, call: str, question: object) -> None:
        await persistently(partial(self._bus.api, call, question, CHANGE_S))
