"""The bus over a real NATS server, by way of JetStream's request API."""

from collections import defaultdict
from collections.abc import AsyncGenerator, Callable, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import msgspec
from msgspec import Struct

from atx.connection import Connection, Handler, NoResponders
from atx.errors import NoAnswer
from atx.journal.batch import fence_of
from atx.runtime.bus import Conflict, NoSuchStream, NotStored, Stored, StreamState
from atx.runtime.nats_reader import read_stream
from atx.runtime.streams import stream_of
from atx.waiting import AdaptiveTimeout

TIMEOUT_S = 1.0
HANDOVER_S = 0.3  # a leader that steps down drops the requests that it has
AGEING_S = 60  # a message this near its age limit may be gone by the next request

_WRONG_LAST_SEQUENCE = (10071, 10164)
_NO_MESSAGE = 10037
_NO_STREAM = 10059


class _Error(Struct):
    err_code: int = 0
    description: str = ""


class _Message(Struct):
    seq: int
    subject: str
    data: bytes = b""


class _Answer(Struct):
    seq: int = 0
    message: _Message | None = None
    error: _Error | None = None


_decode = msgspec.json.Decoder(_Answer).decode


class NatsBus:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._patience: dict[str, AdaptiveTimeout] = defaultdict(
            partial(AdaptiveTimeout, HANDOVER_S, TIMEOUT_S)
        )

    @property
    def is_connected(self) -> bool:
        return self.connection.is_connected

    @property
    def disconnects(self) -> int:
        return self.connection.disconnects

    async def listen(self, subject: str, handler: Handler) -> Callable[[], None]:
        return await self.connection.listen(subject, handler)

    def publish(self, subject: str, body: bytes) -> None:
        self.connection.publish_repeatable(subject, body)

    async def request(self, subject: str, body: bytes, timeout_s: float) -> bytes:
        return await self.connection.request(subject, body, timeout_s)

    async def append(self, subject: str, data: bytes, after: int | None = None) -> int:
        fence = "" if after is None else f"Nats-Expected-Last-Subject-Sequence: {after}"
        if fence and (shared := fence_of(subject)) != subject:
            fence += f"\r\nNats-Expected-Last-Subject-Sequence-Subject: {shared}"
        try:
            answer = await self._ask(stream_of(subject), subject, data, fence)
        except NoResponders as error:
            raise NotStored(str(error)) from None
        if answer.error is None:
            return answer.seq
        if answer.error.err_code in _WRONG_LAST_SEQUENCE:
            raise Conflict(answer.error.description)
        if _is_refusal(answer.error):
            raise NotStored(answer.error.description)
        raise NoAnswer(answer.error.description)  # a failed write may be on the disk all the same

    async def last(self, subject: str) -> Stored | None:
        return await self._get(stream_of(subject), {"last_by_subj": subject})

    async def get(self, stream: str, seq: int) -> Stored | None:
        return await self._get(stream, {"seq": seq})

    async def _get(self, stream: str, question: object) -> Stored | None:
        api, body = f"$JS.API.STREAM.MSG.GET.{stream}", msgspec.json.encode(question)
        answer = await self._ask(stream, api, body)
        if answer.message is not None:
            return Stored(answer.message.seq, answer.message.subject, answer.message.data)
        if answer.error is not None and answer.error.err_code != _NO_MESSAGE:
            raise _not_stored(answer.error)
        return None

    async def _ask(self, stream: str, subject: str, body: bytes, header: str = "") -> _Answer:
        ask = partial(self.connection.request, subject, body, header=header)
        is_clustered = self.connection.is_clustered
        return _decode(await (self._patience[stream].wait(ask) if is_clustered else ask(TIMEOUT_S)))

    async def describe(self, stream: str, subjects: str | None = None) -> StreamState:
        info = await self.api(f"STREAM.INFO.{stream}", subjects and {"subjects_filter": subjects})
        state, replicas = info["state"], info["config"]["num_replicas"]
        node = info.get("cluster", {}).get("leader", "") if replicas > 1 else ""
        if replicas > 1 and not node:  # any replica may answer then, however far behind it is
            raise NotStored(f"{stream} has no leader")
        age = datetime.fromisoformat(info["ts"]) - datetime.fromisoformat(state["last_ts"])
        has_aged_out = 0 < info["config"]["max_age"] / 1e9 < age.total_seconds() + AGEING_S
        counts = state["first_seq"], state["last_seq"], state["messages"]
        return StreamState(*counts, state.get("subjects", {}), replicas, node, has_aged_out)

    async def stream_names(self) -> list[str]:
        """List the names of ATX's streams."""
        return sorted((await self.api("STREAM.NAMES", {"subject": "atx.>"}))["streams"] or ())

    def read(self, subjects: Sequence[str], after: int) -> AsyncGenerator[Stored, None]:
        return read_stream(self.connection, stream_of(subjects[0]), subjects, after)

    async def store_usage(self) -> tuple[int, int]:
        account = await self.api("INFO")
        return account["storage"], max(account["limits"]["max_storage"], 0)

    async def api(self, call: str, question: object = None, timeout_s: float = TIMEOUT_S) -> Any:
        """Any other JetStream call, such as `STREAM.INFO.<stream>`."""
        body = b"" if question is None else msgspec.json.encode(question)
        answer = msgspec.json.decode(await self.request(f"$JS.API.{call}", body, timeout_s))
        if "error" in answer:
            raise _not_stored(msgspec.convert(answer["error"], _Error))
        return answer


def _not_stored(error: _Error) -> NotStored:
    return (NoSuchStream if error.err_code == _NO_STREAM else NotStored)(error.description)


def _is_refusal(error: _Error) -> bool:
    return any(word in error.description for word in ("exceeded", "insufficient", "sealed"))
