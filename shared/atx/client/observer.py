"""What every account can do: follow the public feeds, and ask."""

import asyncio
import os
import ssl
from collections.abc import AsyncIterator, Mapping
from datetime import date
from typing import Any, Self, TypeVar

import msgspec

from atx import subjects
from atx.client.asker import Asker
from atx.client.gapless import ONE_SHARD, GaplessStream, NumberedFeed
from atx.client.streams import Stream
from atx.connection import Connection
from atx.errors import ConnectionFailed
from atx.inbound import field, read_symbol
from atx.messages import Cbbo, SealedReport, Trade
from atx.messages.answers import Summary, SymbolInfo, VenueInfo
from atx.terms import subscriber_of

Item = TypeVar("Item")


class Observer:
    """Use it in `async with`, or make one with `await connect()` and `close()` it.

    `url` is what `atx credentials` prints, and defaults to the variable ATX_URL. `timeout_s` is how
    long a request or a query is retried while the venue is unavailable.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        user: str | None = None,
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
        timeout_s: float = 30,
    ) -> None:
        self._url = url or os.environ.get("ATX_URL", "")
        self._sign_in = user, password, tls
        self._timeout_s = timeout_s
        self._open_asker: Asker | None = None

    @classmethod
    async def connect(cls, url: str | None = None, **options: Any) -> Self:
        return await cls(url, **options).__aenter__()

    async def __aenter__(self) -> Self:
        if self._open_asker is None:
            user, password, tls = self._sign_in
            connection = await Connection.open(
                self._url, user=user, password=password, tls=tls, timeout_s=min(self._timeout_s, 5)
            )
            self._open_asker = Asker(connection, self._timeout_s)
            try:
                await self._start()
            except BaseException:
                await self.close()
                raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        if self._open_asker is not None:
            await self._open_asker.connection.close()
            await asyncio.sleep(0)  # so that the streams see it

    @property
    def account(self) -> str:
        return self._asker.connection.account

    @property
    def is_connected(self) -> bool:
        return self._asker.connection.is_connected

    @property
    def is_closed(self) -> bool:
        """For good: by `close()`, or because the password was changed."""
        return self._asker.connection.is_closed

    def trades(self, symbol: str | None = None, *, after: int | None = None) -> Stream[Trade]:
        """The tape, without gaps: from now, or for one symbol from after that `seq`."""
        subject = subjects.TRADES + _symbol_or_all(symbol)
        feed = NumberedFeed("trades", subject, Trade, _select_symbol)
        if after is not None and symbol is None:
            raise ValueError("`after` needs a symbol")
        return self._by_shard(feed, None if after is None else {ONE_SHARD: after})

    def cbbo(self, symbol: str | None = None) -> Stream[Cbbo]:
        """Changes from now on; `symbols()` has the present ones."""
        return Stream(self._asker.connection, subjects.CBBO + _symbol_or_all(symbol), Cbbo)

    def notices(self) -> Stream[dict[str, Any]]:
        return Stream(self._asker.connection, subjects.NOTICES, dict[str, Any])

    def off_market(self, *, after: Mapping[int, int] | None = None) -> Stream[SealedReport]:
        """This account's sealed reports, to be opened with `atx.sealing.unseal`."""
        subject = subjects.OFF_MARKET + subscriber_of(self.account)
        return self._by_shard(NumberedFeed("offmarket", subject, SealedReport), after)

    async def venue(self) -> VenueInfo:
        return msgspec.json.decode(await self._asker.ask({"type": "venue"}), type=VenueInfo)

    async def symbols(self, symbol: str | None = None) -> list[SymbolInfo]:
        return await self._list({"type": "symbols", "symbol": symbol}, SymbolInfo)

    async def history(self, symbol: str, day: date | None = None) -> list[Trade]:
        """The symbol's public trades on a day, or all that are kept."""
        return await self._list({"type": "trades", "symbol": symbol, "date": day}, Trade)

    async def summary(self, day: date | None = None, symbol: str | None = None) -> list[Summary]:
        return await self._list({"type": "summary", "symbol": symbol, "date": day}, Summary)

    async def query(self, query: Mapping[str, object]) -> dict[str, Any]:
        """Any query, as the message reference has it; of a long answer, one page."""
        answer: dict[str, Any] = msgspec.json.decode(await self._asker.ask(query))
        return answer

    def query_all(self, query: Mapping[str, object]) -> AsyncIterator[dict[str, Any]]:
        """The items of every page."""
        return self._asker.items(query)

    @property
    def _asker(self) -> Asker:
        if self._open_asker is None:
            raise ConnectionFailed("not connected: use `async with`, or `await connect()`")
        return self._open_asker

    async def _start(self) -> None:
        """What a subclass does once it is signed in."""

    async def _list(self, query: Mapping[str, object], kind: type[Item]) -> list[Item]:
        return [item async for item in self._asker.items(query, kind)]

    def _by_shard(self, feed: NumberedFeed, after: Mapping[int, int] | None) -> Stream[Any]:
        places = None if after is None else {(feed.subject, n): seq for n, seq in after.items()}
        return GaplessStream(self._asker, feed, places)


def _symbol_or_all(symbol: str | None) -> str:
    return ">" if symbol is None else field("symbol", read_symbol, symbol)


def _select_symbol(subject: str) -> dict[str, object]:
    return {"symbol": subject.removeprefix(subjects.TRADES)}
