"""Numbers what the public market does, and serves it to whoever connects."""

import asyncio
import re
import secrets
import ssl
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

from atx import Observer
from atx.errors import AtxError
from atx.messages import TapeMessage
from atx.waiting import Signal
from atx_gateway.feed import classes, framing
from atx_gateway.feed.framing import FIRST, LAST, RUN, TEXT
from atx_gateway.feed.log import KEPT_OTHERS, FeedLog
from atx_gateway.public_market import PublicMarket
from atx_gateway.session import Fields

HEARTBEAT_S = 1.0
UNREAD_S = 60
MAX_READERS = 500
MAX_WAITING_REQUESTS = 100
MAX_REQUEST_BYTES = 32

_REQUEST = re.compile(
    rb"\s*(?:SNAP|SEQN(?:([0-9]{9})([0-9]{9})| +([0-9]{1,9}) +([0-9]{1,9})\r?\n))"
)
_UNFINISHED_SEQN = re.compile(rb"SEQ?|SEQN[0-9 \r]*")
_USAGE = "send SNAP, or SEQN with the first and the last number in nine digits each"


class FeedServer:
    """One *run* of the feed. It starts at 1, with the market and the day's trades so far."""

    def __init__(self, observer: Observer) -> None:
        self.is_ready = False
        self.port = 0
        self.run_id = secrets.token_hex(6)
        self.log = FeedLog()
        self.market = PublicMarket(observer, self)
        self.readers: set[_Reader] = set()
        self._left = Signal()

    async def run(self, host: str, port: int, tls: ssl.SSLContext | None = None) -> None:
        """Serve the feed. Raises AtxError if it cannot listen, or can no longer follow ATX."""
        try:
            await self.market.follow_quotes(None)
            await self.market.open()
            await self.market.follow_trades(self.market.symbols, KEPT_OTHERS)
            try:
                server = await asyncio.start_server(
                    self._serve, host, port, ssl=tls, ssl_handshake_timeout=10 if tls else None
                )
            except OSError as error:
                raise AtxError(f"cannot listen on {host}:{port}: {error.strerror}") from None
            self.port, self.is_ready = server.sockets[0].getsockname()[1], True
            try:
                await self.market.run()
            finally:
                server.close()
        finally:
            self.market.close()
            for reader in self.readers:
                reader.hang_up()
            await self._left.within(HEARTBEAT_S, lambda: not self.readers)

    def quoted(self, symbol: str, at: datetime) -> None:
        self._add(at, classes.quote(self.market.symbols[symbol]), is_quote=True)

    def traded(self, message: TapeMessage) -> None:
        for report in classes.trade_reports(message):
            self._add(message.at, report)

    def listed(self, symbol: str, at: datetime) -> None:
        self._add(at, classes.symbol_info(self.market.symbols[symbol]))

    def status_changed(self, symbol: str, at: datetime) -> None:
        self._add(at, classes.stock_status(symbol, self.market.symbols.get(symbol)))

    def session_changed(self, at: datetime) -> None:
        self._add(at, classes.market_state(self.market.session))

    def _add(self, at: datetime, business: Fields, is_quote: bool = False) -> None:
        self.log.add(at, business, is_quote)
        for reader in self.readers:
            reader.changed.notify()

    async def _serve(self, requests: asyncio.StreamReader, out: asyncio.StreamWriter) -> None:
        reader = _Reader(self, requests, out)
        try:
            if len(self.readers) >= MAX_READERS:
                reader.tell(framing.ERROR, [(TEXT, f"the feed has {MAX_READERS} readers already")])
                return
            self.readers.add(reader)
            with suppress(OSError, TimeoutError):
                await reader.run()
        finally:
            self.readers.discard(reader)
            self._left.notify()
            reader.hang_up()


class _Reader:
    """One connection. It waits for its own socket alone, and holds only its place in the log."""

    def __init__(
        self, feed: FeedServer, requests: asyncio.StreamReader, out: asyncio.StreamWriter
    ) -> None:
        self.changed = Signal()
        self._feed, self._in, self._out = feed, requests, out
        self._sent = feed.log.last
        self._requests: deque[tuple[int, int] | None] = deque()
        """The reader's waiting requests: each a range to send again, or None for a snapshot."""
        self._fault = ""

    def tell(self, type: str, fields: Fields) -> None:
        self._out.write(framing.encode(None, type, classes.time_text(datetime.now(UTC)), fields))

    def hang_up(self) -> None:
        if self._out.transport.get_write_buffer_size():
            self._out.transport.abort()
        self._out.close()
        self.changed.notify()

    async def run(self) -> None:
        reading = asyncio.create_task(self._read())
        try:
            has_work = False
            while not self._out.is_closing():
                if not has_work:
                    self.tell(
                        framing.HEARTBEAT, [(RUN, self._feed.run_id), (LAST, str(self._sent))]
                    )
                elif self._requests:
                    await self._answer(self._requests.popleft())
                elif self._fault:
                    self.tell(framing.ERROR, [(TEXT, self._fault)])
                    return
                await self._catch_up()
                has_work = await self.changed.within(HEARTBEAT_S, self._has_work)
        finally:
            reading.cancel()

    def _has_work(self) -> object:
        is_behind = self._sent < self._feed.log.last
        return is_behind or self._requests or self._fault or self._out.is_closing()

    async def _read(self) -> None:
        """Queue the reader's requests until its input ends.

        That does not end the connection: a reader that has closed its half may still be listening.
        """
        buffer = b""
        with suppress(OSError):
            while not self._fault and (data := await self._in.read(1024)):
                buffer += data
                while found := _REQUEST.match(buffer):
                    numbers = [int(number) for number in found.groups() if number]
                    self._requests.append((numbers[0], numbers[1]) if numbers else None)
                    buffer = buffer[found.end() :]
                buffer = buffer.lstrip()
                if len(self._requests) > MAX_WAITING_REQUESTS:
                    self._requests.clear()
                    self._fault = f"more than {MAX_WAITING_REQUESTS} requests were waiting"
                elif len(buffer) > MAX_REQUEST_BYTES or not _may_become_a_request(buffer):
                    self._fault = _USAGE
                self.changed.notify()

    async def _answer(self, request: tuple[int, int] | None) -> None:
        if request is None:
            await self._catch_up()
            self._send_snapshot()
            return
        first, last = request[0], min(request[1] or self._sent, self._sent)
        if 1 <= first <= last:
            await self._send(first, last, is_resent=True)
            self.tell(framing.DONE, [(FIRST, str(first)), (LAST, str(last))])
        else:
            text = f"the first number must be from 1 to {self._sent}, and no more than the last"
            self.tell(framing.ERROR, [(TEXT, text)])

    def _send_snapshot(self) -> None:
        market = self._feed.market
        self.tell(framing.DATA, classes.market_state(market.session))
        for symbol, info in market.symbols.items():
            self.tell(framing.DATA, classes.symbol_info(info))
            self.tell(framing.DATA, classes.stock_status(symbol, info))
            self.tell(framing.DATA, classes.quote(info))
        self.tell(framing.DONE, [])

    async def _catch_up(self) -> None:
        first, self._sent = self._sent + 1, self._feed.log.last
        await self._send(first, self._sent, is_resent=False)
        await self._drain()

    async def _send(self, first: int, last: int, is_resent: bool) -> None:
        while first <= last:
            frames = []
            for seq, frame in self._feed.log.page(first, last) or [(last + 1, b"")]:
                if seq > first:
                    gap = [(FIRST, str(first)), (LAST, str(seq - 1))]
                    now = classes.time_text(datetime.now(UTC))
                    frames.append(framing.encode(None, framing.GAP, now, gap))
                frames.append(framing.as_resent(frame) if is_resent and frame else frame)
                first = seq + 1
            self._out.write(b"".join(frames))
            await self._drain()

    async def _drain(self) -> None:
        await asyncio.sleep(0)  # so that a long recovery takes turns with the other readers
        async with asyncio.timeout(UNREAD_S):
            await self._out.drain()


def _may_become_a_request(start: bytes) -> bool:
    return b"SNAP".startswith(start) or bool(_UNFINISHED_SEQN.fullmatch(start))
