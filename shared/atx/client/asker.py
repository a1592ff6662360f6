"""Queries: asks until the venue answers, and follows a long answer from page to page."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from typing import Any

import msgspec
from msgspec import Raw, Struct

from atx import subjects
from atx.connection import Connection
from atx.errors import NoAnswer, Refused
from atx.messages.answers import VenueInfo

ATTEMPT_S = 2.5
RETRY_S = 0.1


class _Envelope(Struct):
    type: str = ""
    reason: str = ""
    text: str = ""
    next: str | None = None


_decode_envelope = msgspec.json.Decoder(_Envelope).decode


class Asker:
    def __init__(self, connection: Connection, timeout_s: float) -> None:
        self.connection, self.timeout_s = connection, timeout_s
        self._shards = 0

    async def shards(self) -> int:
        return self._shards or (await self.venue()).shards

    async def venue(self, timeout_s: float | None = None) -> VenueInfo:
        venue = msgspec.json.decode(await self.ask({"type": "venue"}, timeout_s), type=VenueInfo)
        self._shards = venue.shards
        return venue

    async def ask(self, query: Mapping[str, object], timeout_s: float | None = None) -> bytes:
        """Ask a query, and return one page of its answer. With a time-out of 0, it tries once."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + (self.timeout_s if timeout_s is None else timeout_s)
        subject = subjects.QUERY + self.connection.account
        body = msgspec.json.encode({k: v for k, v in query.items() if v is not None})
        while True:
            try:
                answer = await self.connection.request(subject, body, ATTEMPT_S)
            except NoAnswer:
                if loop.time() >= deadline:
                    raise
            else:
                envelope = _decode_envelope(answer)
                if envelope.type != "rejected":
                    return answer
                if envelope.reason != "unavailable" or loop.time() >= deadline:
                    raise Refused(envelope.reason, envelope.text)
            await asyncio.sleep(RETRY_S)

    async def items(
        self, query: Mapping[str, object], kind: Any = Any, timeout_s: float | None = None
    ) -> AsyncIterator[Any]:
        while True:
            answer = await self.ask(query, timeout_s)
            page = msgspec.json.decode(answer, type=dict[str, Raw])[str(query["type"])]
            for item in msgspec.json.decode(page, type=list[kind]):
                yield item
            if (cursor := _decode_envelope(answer).next) is None:
                return
            query = {**query, "next": cursor}
