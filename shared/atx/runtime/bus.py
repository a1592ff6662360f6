"""All that the runtime asks of NATS. The fault tests put a faulty one in its place."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Awaitable, Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from atx.connection import Handler
from atx.errors import AtxError, NoAnswer

RETRY_S = 0.05
MAX_RETRY_S = 0.5

Value = TypeVar("Value")
log = logging.getLogger(__name__)


class Conflict(AtxError):
    """The subject's last message is not the expected one. It may be this very message."""


class NotStored(AtxError):
    """The store surely did not take the message, or cannot be read now."""


class NoSuchStream(NotStored):
    """NATS has no stream of that name."""


class StreamState(NamedTuple):
    first_seq: int
    last_seq: int
    messages: int
    subjects: dict[str, int]
    """How many messages are on each of the subjects that were asked about."""
    replicas: int = 1
    node: str = ""
    """In a cluster, the node that leads the stream, and so gave this answer."""
    has_aged_out: bool = False
    """Even its last message is older than the stream keeps."""


class Stored(NamedTuple):
    seq: int
    subject: str
    data: bytes


class Bus(Protocol):
    @property
    def is_connected(self) -> bool: ...

    @property
    def disconnects(self) -> int:
        """A count of lost connections. While it stays the same, the server has not restarted."""

    async def listen(self, subject: str, handler: Handler) -> Callable[[], None]: ...

    def publish(self, subject: str, body: bytes) -> None: ...

    async def request(self, subject: str, body: bytes, timeout_s: float) -> bytes:
        """Send a request and return the answer. Raises NoResponders or NoAnswer."""

    async def append(self, subject: str, data: bytes, after: int | None = None) -> int:
        """Store a message, if the last on its fence is `after`, and return its stream sequence.

        Raises Conflict, NotStored, or NoAnswer, after which it may land at any time.
        """

    async def last(self, subject: str) -> Stored | None:
        """The last message on a subject or a wildcard. Raises NotStored or NoAnswer."""

    async def get(self, stream: str, seq: int) -> Stored | None:
        """One message, unless it is dropped or damaged. Raises NotStored or NoAnswer."""

    async def describe(self, stream: str, subjects: str | None = None) -> StreamState:
        """Fetch a stream's state, with a count for each of `subjects`.

        Raises NotStored or NoAnswer.
        """

    def read(self, subjects: Sequence[str], after: int) -> AsyncGenerator[Stored, None]:
        """One stream's messages on these subjects, in order, once each, for ever."""

    async def store_usage(self) -> tuple[int, int]:
        """The bytes stored, and the most that the server allows or 0."""


async def persistently(attempt: Callable[[], Awaitable[Value]]) -> Value:
    """Try until the store answers."""
    pause_s = RETRY_S
    while True:
        try:
            return await attempt()
        except (NotStored, NoAnswer) as error:
            if pause_s < MAX_RETRY_S <= pause_s * 2:
                log.warning("waiting for the store: %s", error)
        await asyncio.sleep(pause_s)
        pause_s = min(pause_s * 2, MAX_RETRY_S)


async def last_of(bus: Bus, subject: str) -> Stored | None:
    return await persistently(lambda: bus.last(subject))


async def last_seq_of(bus: Bus, subject: str) -> int:
    stored = await last_of(bus, subject)
    return stored.seq if stored else 0
