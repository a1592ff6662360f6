"""How the matcher's relays travel, and where they wait until their reader is ready for them."""

from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

import msgspec

from atx.journal.batch import Relayed
from atx.runtime.bus import Bus

RELAY = "atx.service.relay."
MAX_WAITING_RELAYS = 200

encode_relay = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Relayed).decode


def relay_subject(reader: str, shard: int | str) -> str:
    return f"{RELAY}{reader}.{shard}"


class Inbox:
    """Holds the matcher's relays until their reader is ready for them.

    Any relay may be dropped, since the journal brings the same results a moment later.
    """

    def __init__(self, bus: Bus, subject: str, arrived: Callable[[], None]) -> None:
        self._bus, self._subject, self._arrived = bus, subject, arrived
        self._waiting: deque[Relayed] = deque(maxlen=MAX_WAITING_RELAYS)
        self._refused: Relayed | None = None

    @asynccontextmanager
    async def listening(self, stretch: int) -> AsyncIterator[None]:
        def hear(subject: str, reply: str, body: bytes, headers: bytes) -> None:
            relay, refused = _decode(body), self._refused
            if refused and refused.stretch == stretch and relay.span.first < refused.span.end:
                return
            if relay.stretch == stretch:
                self._waiting.append(relay)
                self._arrived()

        stop = await self._bus.listen(self._subject, hear)
        try:
            yield
        finally:
            self._waiting.clear()
            stop()

    def refuse(self, relay: Relayed) -> None:
        """Ignore relays of these results from now on, so that they come through the journal."""
        self._refused = relay

    def find(self, taken: int, position: int) -> Relayed | None:
        """Find the newest relay that holds the reader's next results, and that it is ready for.

        The reader has had `taken` of the matcher's results, and has read the journal to `position`.
        """
        waiting = self._waiting
        while waiting and waiting[0].span.end <= taken:
            waiting.popleft()
        for relay in reversed(waiting):
            if relay.span.first <= taken < relay.span.end and relay.needs <= position:
                return relay
        return None
