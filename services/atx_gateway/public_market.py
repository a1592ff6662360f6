"""The market as any account may see it, kept up to date for FIX market data and the broadcast feed.

It reads only the public feeds and queries, so no off-market trade can reach either.
"""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Coroutine
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Protocol

import msgspec

from atx import Observer, subjects
from atx.client.streams import Stream
from atx.errors import ConnectionFailed, NoAnswer, Refused
from atx.messages import Cbbo, TapeMessage, Trade, TradeBusted
from atx.messages.answers import Position, SymbolInfo
from atx.terms import SessionState
from atx.waiting import Signal

REFRESH_S = 10
"""How often to ask the venue again. Quotes and notices have no numbers to show a lost one."""
RECENT_TRADES = 20


class MarketListener(Protocol):
    def quoted(self, symbol: str, at: datetime) -> None: ...

    def traded(self, message: TapeMessage) -> None: ...

    def listed(self, symbol: str, at: datetime) -> None:
        """Hear that a symbol is new, or that its board lot or previous close has changed."""

    def status_changed(self, symbol: str, at: datetime) -> None:
        """Hear that a symbol's status has changed. If it has left `symbols`, it is delisted."""

    def session_changed(self, at: datetime) -> None: ...


class PublicMarket:
    def __init__(self, observer: Observer, listener: MarketListener) -> None:
        self.symbols: dict[str, SymbolInfo] = {}
        self.session: SessionState = "closed"
        self._observer, self._listener = observer, listener
        self._recent: defaultdict[str, dict[str, Trade]] = defaultdict(dict)
        """For each symbol, the day's last few trades that stand, by their ids."""
        self._last_seq: dict[str, int] = {}
        self._tasks: dict[str, tuple[asyncio.Task[None], Stream[Any]]] = {}
        self._refreshing = asyncio.Lock()
        self._newer: set[str] = set()
        """What has been heard since the last refresh began, and so is newer than its answer."""
        self._is_stale = False
        self._failure: BaseException | None = None
        self._changed = Signal()

    async def open(self) -> None:
        notices = await self._observer.notices().open()
        self._start("notices", self._read_notices(notices), notices)
        await self.refresh()

    async def run(self) -> None:
        """Keep the market up to date. Raises AtxError once the venue can be followed no further."""
        while self._failure is None:
            await self._changed.within(REFRESH_S, lambda: self._is_stale or self._failure)
            self._is_stale = False
            try:
                await self.refresh()
            except (NoAnswer, Refused):
                continue  # the venue is unavailable for now
        raise self._failure

    def close(self) -> None:
        for name in list(self._tasks):
            self._stop(name)

    def last_trade(self, symbol: str) -> Trade | None:
        return next(reversed(self._recent[symbol].values()), None)

    async def follow_quotes(self, symbol: str | None) -> None:
        """Follow one symbol's quotes, or all if None. They are right after the next `refresh`."""
        if (name := f"{subjects.CBBO}{symbol}") not in self._tasks:
            quotes = await self._observer.cbbo(symbol).open()
            self._start(name, self._read_quotes(quotes), quotes)

    def leave_quotes(self, symbol: str) -> None:
        self._stop(f"{subjects.CBBO}{symbol}")

    async def follow_trades(self, symbols: Collection[str], most: int = RECENT_TRADES) -> None:
        """Follow every symbol's trades. For `symbols`, first fetch today's latest `most`."""
        trades = None if "trades" in self._tasks else await self._observer.tape().open()
        try:
            async for row in self._observer.query_all({"type": "positions", "feed": "trades"}):
                position = msgspec.convert(row, Position)
                symbol = position.subject.removeprefix(subjects.TRADES)
                if symbol in symbols and symbol not in self._last_seq:
                    after = max(position.day_start, position.last - most)
                    query = {"type": "trades", "symbol": symbol, "after": after}
                    async for message in self._observer.query_all(query):
                        self._take_trade(msgspec.convert(message, TapeMessage))
        finally:
            if trades is not None:
                self._start("trades", self._read_trades(trades), trades)

    async def refresh(self, only: str | None = None) -> None:
        """Ask the venue about one symbol or about everything, and tell of what was missed."""
        async with self._refreshing:
            self._newer.clear()
            session = self.session if only else (await self._observer.venue()).session
            listed = {info.symbol: info for info in await self._observer.symbols(only)}
            now = datetime.now(UTC)
            if "session" not in self._newer:
                self._set_session(session, now)
            for info in listed.values():
                self._take_info(info, now)
            for symbol in sorted(self.symbols.keys() - listed.keys()):
                if only in (None, symbol):
                    del self.symbols[symbol]
                    self._listener.status_changed(symbol, now)

    def _take_info(self, info: SymbolInfo, at: datetime) -> None:
        symbol, old = info.symbol, self.symbols.get(info.symbol)
        if old and f"status {symbol}" in self._newer:
            info.status = old.status
        if old and symbol in self._newer:
            info.bid, info.bid_size, info.offer, info.offer_size = quote_of(old)
        self.symbols[symbol] = info
        if not old or (old.board_lot, old.previous_close) != (info.board_lot, info.previous_close):
            self._listener.listed(symbol, at)
        if not old or old.status != info.status:
            self._listener.status_changed(symbol, at)
        if not old or quote_of(old) != quote_of(info):
            self._listener.quoted(symbol, at)

    def _set_session(self, state: SessionState, at: datetime) -> None:
        if state != self.session:
            if self.session == "closed":
                self._recent.clear()
            self.session = state
            self._listener.session_changed(at)

    async def _read_notices(self, notices: Stream[dict[str, Any]]) -> None:
        async for notice in notices:
            at, info = (
                datetime.fromisoformat(notice["at"]),
                self.symbols.get(notice.get("symbol", "")),
            )
            if notice["type"] == "session":
                self._newer.add("session")
                self._set_session(notice["state"], at)
            elif notice["type"] == "status" and info is not None:
                self._newer.add(f"status {info.symbol}")
                info.status = notice["state"]
                self._listener.status_changed(info.symbol, at)
                continue
            self._call_for_refresh()

    async def _read_quotes(self, quotes: Stream[Cbbo]) -> None:
        async for cbbo in quotes:
            if (info := self.symbols.get(cbbo.symbol)) is None:
                self._call_for_refresh()
                continue
            self._newer.add(cbbo.symbol)
            if quote_of(cbbo) != quote_of(info):
                info.bid, info.bid_size, info.offer, info.offer_size = quote_of(cbbo)
                self._listener.quoted(cbbo.symbol, cbbo.at)

    async def _read_trades(self, trades: Stream[Any]) -> None:
        async for message in trades:
            self._take_trade(message)

    def _take_trade(self, message: TapeMessage) -> None:
        if message.seq <= self._last_seq.get(message.symbol, 0):
            return
        self._last_seq[message.symbol] = message.seq
        recent = self._recent[message.symbol]
        if isinstance(message, Trade):
            recent[message.trade_id] = message
        elif isinstance(message, TradeBusted):
            recent.pop(message.trade_id, None)
        elif trade := recent.get(message.trade_id):
            # A copy, since a slow subscriber may still be owed the trade as it was.
            terms = {"quantity": message.quantity, "price": message.price}
            recent[message.trade_id] = msgspec.structs.replace(trade, **terms)
        if len(recent) > RECENT_TRADES:
            del recent[next(iter(recent))]
        self._listener.traded(message)

    def _call_for_refresh(self) -> None:
        self._is_stale = True
        self._changed.notify()

    def _start(self, name: str, reading: Coroutine[None, None, None], stream: Stream[Any]) -> None:
        def note_end(task: asyncio.Task[None]) -> None:
            if not task.cancelled():
                self._failure = task.exception() or ConnectionFailed("the connection is closed")
                self._changed.notify()

        task = asyncio.create_task(reading)
        task.add_done_callback(note_end)
        self._tasks[name] = task, stream

    def _stop(self, name: str) -> None:
        if name in self._tasks:
            task, stream = self._tasks.pop(name)
            task.cancel()
            stream.close()


Quote = tuple[Decimal | None, int, Decimal | None, int]
"""The bid and its size, and the offer and its size."""


def quote_of(quote: SymbolInfo | Cbbo) -> Quote:
    return quote.bid, quote.bid_size, quote.offer, quote.offer_size
