"""Sends what dissemination has to say, and stores its full pages."""

import asyncio
from collections import defaultdict
from functools import partial
from typing import Any

import msgspec
from msgspec import Raw

from atx import subjects
from atx.journal.batch import MAX_BATCH_BYTES
from atx.runtime.blobs import put_blob
from atx.runtime.bus import RETRY_S, Bus
from atx.runtime.deployment import DeploymentWatch
from atx.runtime.outlet import Store
from atx.sealing import seal
from atx_dissemination.history import HISTORY
from atx_dissemination.ledger import Publication
from atx_dissemination.live import EncodedMessages

MAX_OBJECTS = 1_000

_encode = msgspec.json.Encoder().encode


class Publisher:
    def __init__(self, bus: Bus, deployments: DeploymentWatch) -> None:
        self._bus, self._deployments = bus, deployments

    async def deliver(self, results: list[Publication]) -> Store | None:
        by_subject: defaultdict[str, list[Any]] = defaultdict(list)
        for subject, message in results:
            by_subject[subject].append(message)
        while not self._bus.is_connected:
            await asyncio.sleep(RETRY_S)
        pages = []
        for subject, messages in by_subject.items():
            if type(messages[0]) is EncodedMessages:
                self._send_runs(subject, messages)
            elif subject.startswith(HISTORY):
                pages.append((subject, messages[0]))
            elif subject.startswith(subjects.CBBO):
                self._send(subject, messages[-1:])  # a burst is conflated
            elif subject.startswith(subjects.OFF_MARKET):
                key = await self.key_of(subject.removeprefix(subjects.OFF_MARKET))
                self._send(subject, [seal(trade, key) for trade in messages])
            else:
                self._send(subject, messages)
        return partial(self._store, pages) if pages else None

    async def _store(self, pages: list[tuple[str, list[Raw]]]) -> None:
        await asyncio.gather(*(put_blob(self._bus, name, _encode(page)) for name, page in pages))

    async def key_of(self, recipient: str) -> str:
        watch = self._deployments
        await watch.changed.until(lambda: recipient in watch.latest.public_keys)
        return watch.latest.public_keys[recipient]

    def _send_runs(self, subject: str, runs: list[EncodedMessages]) -> None:
        parts: list[Raw] = []
        objects = size = 0
        for json, messages in runs:
            if parts and (objects + messages > MAX_OBJECTS or size + len(json) > MAX_BATCH_BYTES):
                self._bus.publish(subject, _encode(parts))
                parts, objects, size = [], 0, 0
            parts.append(json)
            objects, size = objects + messages, size + len(json) + 1
        self._bus.publish(subject, _encode(parts))

    def _send(self, subject: str, messages: list[Any]) -> None:
        if len(messages) <= MAX_OBJECTS and len(body := _encode(messages)) <= MAX_BATCH_BYTES:
            self._bus.publish(subject, body)
        else:
            self._send(subject, messages[: len(messages) // 2])
            self._send(subject, messages[len(messages) // 2 :])
