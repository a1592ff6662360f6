"""All that ATX does with nats-py's private parts. Check this file when nats-py is upgraded.

nats-py connects, reconnects and keeps the connection alive. Messages bypass its queues and go to
plain callbacks, for three reasons: its parser gives up the connection on a reply subject with odd
bytes, which any sender may choose; a full queue drops messages with only a warning; and a task
switch for each message costs more than the venue's work on it.
"""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nats.aio.client import Client as NatsClient
from nats.aio.client import Server as Server
from nats.protocol.parser import Parser

Handler = Callable[[str, str, bytes, bytes], None]
"""Takes a message's subject, reply subject, body and raw headers. It must not block."""

log = logging.getLogger(__name__)


class DirectParser(Parser):
    """Gives each message to its subscription's handler, and leaves all else to nats-py."""

    def __init__(self, client: NatsClient, deliver: dict[int, Handler]) -> None:
        super().__init__(client)
        self._deliver = deliver
        self.reads = 0

    def reset(self) -> None:
        super().reset()
        self._parts: list[bytes] = []
        self._missing = 0

    async def parse(self, data: bytes = b"") -> None:
        data = self.deliver(data)
        while data:
            line, _, rest = data.partition(b"\r\n")
            await super().parse(line + b"\r\n")
            data = self.deliver(rest)

    def deliver(self, data: bytes) -> bytes:
        """Hand out the messages up to the first line of any other kind, and return the rest."""
        self.reads += 1
        if self._parts:
            self._parts.append(data)
            self._missing -= len(data)
            if self._missing > 0:
                return b""
            data, self._parts = b"".join(self._parts), []
        start, size = 0, len(data)
        while (line_end := data.find(b"\r\n", start)) >= 0:
            words = data[start:line_end].decode("latin-1").split(" ")
            body = line_end + 2
            if words[0] not in ("MSG", "HMSG"):
                return data[start:]
            end = body + int(words[-1])
            if end + 2 > size:
                self._missing = end + 2 - size
                break
            headers = b""
            if words[0] == "HMSG":
                headers = data[body : body + int(words.pop(-2))]
            start = end + 2
            if (handler := self._deliver.get(int(words[2]))) is not None:
                reply = words[3] if len(words) == 5 else ""
                try:
                    handler(words[1], reply, data[body + len(headers) : end], headers)
                except Exception:  # nats-py would stop reading, and say nothing more
                    log.exception("a message could not be handled")
        if start < size:
            self._parts = [data[start:]]
        return b""


class DirectClient(NatsClient):
    """A NATS client that delivers to callbacks, and writes once in each turn of the event loop."""

    def __init__(self) -> None:
        super().__init__()
        self._handlers: dict[int, Handler] = {}
        self._ps = self._parser = DirectParser(self, self._handlers)
        self._write_is_planned = False

    @property
    def reads(self) -> int:
        """A count that grows whenever anything at all comes from the server."""
        return self._parser.reads

    @property
    def node_count(self) -> int:
        """How many servers it knows of. nats-py's `servers` makes a list each time."""
        return len(self._server_pool)

    def ping(self) -> None:
        """Have the server say something. Each PONG settles the oldest of nats-py's futures."""
        self._pongs.append(asyncio.get_running_loop().create_future())
        self.write_soon(b"PING\r\n")
        self.write_now()

    async def listen(self, subject: str, handler: Handler) -> Callable[[], None]:
        """Subscribe, and return the function that unsubscribes."""
        number = (await self.subscribe(subject))._id
        self._handlers[number] = handler

        def stop() -> None:
            if self._handlers.pop(number, None) is not None:
                self._remove_sub(number)
                self.write_soon(b"UNSUB %d\r\n" % number)

        return stop

    def unsubscribe_all(self, but: str) -> None:
        """End every subscription but one.

        The handlers stay, for the messages already on their way.
        """
        for number, subscription in list(self._subs.items()):
            if subscription.subject != but:
                self._remove_sub(number)
                self.write_soon(b"UNSUB %d\r\n" % number)

    def write_soon(self, command: bytes) -> None:
        """Queue a protocol command. While the connection is down, it is dropped."""
        if self.is_connected:
            self._pending.append(command)
            if not self._write_is_planned:
                self._write_is_planned = True
                asyncio.get_running_loop().call_soon(self.write_now)

    def write_now(self) -> None:
        self._write_is_planned = False
        commands, self._pending, self._pending_data_size = self._pending, [], 0
        if commands and self.is_connected and self._transport is not None:
            with suppress(RuntimeError):  # uvloop's word for a socket that has just been closed
                self._transport.write(b"".join(commands))

    async def _process_connect_init(self) -> None:
        await super()._process_connect_init()
        if (reader := getattr(self._transport, "_io_reader", None)) is not None:
            self._deliver_on_arrival(reader)
        # nats-py starts TLS without telling asyncio's protocol, which then warns at each hang-up.
        writer = getattr(self._transport, "_io_writer", None)
        if writer is not None and writer.get_extra_info("sslcontext") is not None:
            writer.transport.get_protocol()._over_ssl = True

    def _deliver_on_arrival(self, reader: Any) -> None:
        """Deliver messages as their bytes arrive, if nats-py's reading task has nothing to read."""

        def arrive(data: bytes) -> None:
            is_idle = reader._waiter is not None and not reader._buffer
            if rest := self._parser.deliver(data) if is_idle else data:
                asyncio.StreamReader.feed_data(reader, rest)

        reader.feed_data = arrive

    async def _attempt_reconnect(self) -> None:
        # It would first close the old connection politely, which a silent server makes last 30 s.
        if (writer := getattr(self._transport, "_io_writer", None)) is not None:
            writer.transport.abort()
        await super()._attempt_reconnect()
