"""A small reader of the broadcast feed, since no public one exists."""

import asyncio
import ssl
from collections.abc import AsyncGenerator
from contextlib import aclosing

from atx.errors import AtxError, ConnectionFailed
from atx_gateway.feed import framing
from atx_gateway.feed.framing import (
    CORRECTION,
    FIRST,
    LAST,
    RUN,
    TEXT,
    TRADE_SEQ,
    Frame,
    read_frame,
)

SILENCE_S = 10
RETRY_S = 0.2


async def read_feed(
    host: str,
    port: int,
    *,
    first: int | None = None,
    tls: ssl.SSLContext | None = None,
    timeout_s: float = 30,
) -> AsyncGenerator[Frame, None]:
    """Follow the broadcast feed, in order and through any reconnect or restart of the feed.

    Args:
        host: The feed's address.
        port: Its port.
        first: The number to start from. The default is to start now, with a snapshot.
        tls: The TLS settings, if the feed has TLS.
        timeout_s: How long to keep trying once the connection is lost.

    Returns:
        The frames of data, with each trade once. A frame of type `GAP` stands for numbers that the
        feed no longer has.

    Raises:
        ConnectionFailed: Nothing answers, or the feed stayed away for `timeout_s`.
        AtxError: The port is not the feed's, or the feed refused the reader.
    """
    place, loop = _Place(first), asyncio.get_running_loop()
    give_up_at = loop.time()
    while True:
        try:
            async with aclosing(_connection(host, port, tls, place)) as frames:
                async for frame in frames:
                    if frame.type in (framing.DATA, framing.GAP) and place.is_news(frame):
                        yield frame
                    give_up_at = loop.time() + SILENCE_S + timeout_s
        except (OSError, EOFError) as error:
            if loop.time() >= give_up_at:
                raise ConnectionFailed(f"no feed answers at {host}:{port}: {error}") from None
            give_up_at = min(give_up_at, loop.time() + timeout_s)
            await asyncio.sleep(RETRY_S)


class _Place:
    """How far the reader has got."""

    def __init__(self, first: int | None) -> None:
        self.next_seq = first
        self.run_id = ""
        self._last_trades: dict[str, tuple[int, bool]] = {}
        """For each symbol, a `seq`, and whether it was the second report of a correction."""
        self._began = ""

    def join(self, heartbeat: Frame) -> int:
        """Take up the run that a connection's first heartbeat names.

        Returns the last number that the feed will not send unless it is asked.
        """
        last, run_id = int(heartbeat.fields[LAST]), heartbeat.fields[RUN]
        if self.next_seq is None:
            self.next_seq, self._began = last + 1, heartbeat.fields["56"]
        elif self.run_id not in ("", run_id):
            self.next_seq = 1
        self.run_id = run_id
        return last

    def is_news(self, frame: Frame) -> bool:
        """Move past a frame, and return whether the reader has yet to see it.

        A new run repeats the day's trades, so those are recognized by their own numbers.
        """
        fields = frame.fields
        if frame.type == framing.GAP:
            self.next_seq = max(self.next_seq or 0, int(fields[LAST]) + 1)
        elif frame.seq is not None:
            if frame.seq < (self.next_seq or 0):
                return False
            self.next_seq = frame.seq + 1
        if TRADE_SEQ not in fields:
            return True
        symbol, place = fields["55"], (int(fields[TRADE_SEQ]), CORRECTION in fields)
        last = self._last_trades.get(symbol)
        self._last_trades[symbol] = max(place, last or place)
        if last is None:
            return not frame.is_resent or fields["56"] >= self._began
        return place > last


async def _connection(
    host: str, port: int, tls: ssl.SSLContext | None, place: _Place
) -> AsyncGenerator[Frame, None]:
    """Yield one connection's frames, after asking for a snapshot or for what was missed.

    During a recovery it skips live frames, since the recovery brings those too.
    """
    async with asyncio.timeout(SILENCE_S):
        stream, out = await asyncio.open_connection(host, port, ssl=tls)
    try:
        wants_snapshot = place.next_seq is None
        yield (heartbeat := await _next_frame(stream))
        is_recovering = place.join(heartbeat) >= (place.next_seq or 0)
        if is_recovering:
            out.write(b"SEQN%09d%09d" % (place.next_seq or 1, 0))
        elif wants_snapshot:
            out.write(b"SNAP")
        while True:
            frame = await _next_frame(stream)
            if is_recovering and frame.type == framing.DONE:
                is_recovering = False
            elif not is_recovering or frame.is_resent or _is_next_gap(frame, place):
                yield frame
    finally:
        out.close()


def _is_next_gap(frame: Frame, place: _Place) -> bool:
    return frame.type == framing.GAP and int(frame.fields[FIRST]) == place.next_seq


async def _next_frame(stream: asyncio.StreamReader) -> Frame:
    async with asyncio.timeout(SILENCE_S):
        frame = await read_frame(stream)
    if frame.type == framing.ERROR:
        raise AtxError(f"the feed says: {frame.fields.get(TEXT)}")
    return frame
