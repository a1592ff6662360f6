"""What every account can do: follow the public feeds, and ask."""

import asyncio
import os
import ssl
from collections.abc import AsyncIterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeVar

import msgspec

from atx import subjects
from atx.client import auditing
from atx.client.accounts import ask_registrar
from atx.client.asker import Asker
from atx.client.gapless import ONE_SHARD, GaplessStream, NumberedFeed
from atx.client.streams import Stream
from atx.connection import Connection
from atx.errors import ConnectionFailed, NoAnswer, SignInRefused
from atx.inbound import field, read_symbol
from atx.messages import Cbbo, SealedReport, TapeMessage, Trade
from atx.messages.answers import RejectedMatches, Scorecard, Summary, SymbolInfo, VenueInfo
from atx.terms import subscriber_of

Item = TypeVar("Item")


class Observer:
    """A connection that follows the public feeds and asks queries. Any account may make one.

    Use it in `async with`, or make one with `await connect()` and `close()` it afterwards.

    Args:
        url: What `atx credentials` prints. The default is the variable ATX_URL.
        user: The account, if the URL does not name it.
        password: Its password, if the URL does not have it.
        tls: The TLS settings, for a venue whose certificate the system does not trust.
        timeout_s: How long a request or a query is retried while the venue is unavailable.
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
        """Make a client and sign it in.

        Args:
            url: What `atx credentials` prints. The default is the variable ATX_URL.
            **options: The class's other arguments.

        Returns:
            The connected client, which you must `close()`.

        Raises:
            SignInRefused: The account or its password is wrong.
            ConnectionFailed: The venue cannot be reached.
            AtxError: The account is of the wrong kind for this class.
        """
        return await cls(url, **options).__aenter__()

    async def __aenter__(self) -> Self:
        if self._open_asker is None:
            if not self._url:
                raise ConnectionFailed("give the URL that `atx credentials` prints, or set ATX_URL")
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

    if not TYPE_CHECKING:  # so that a type checker still objects to a plain `with`

        def __enter__(self) -> NoReturn:
            name = type(self).__name__
            raise TypeError(f"atx.{name} needs `async with`; for `with`, use atx.sync.{name}")

        __exit__ = __enter__

    async def close(self) -> None:
        """Close the connection and end its streams. Closing it again does nothing."""
        if self._open_asker is not None:
            await self._open_asker.connection.close()
            await asyncio.sleep(0)  # so that the streams see it

    @property
    def account(self) -> str:
        """The name of the account that is signed in, such as `ALPHA.amy`."""
        return self._asker.connection.account

    @property
    def is_connected(self) -> bool:
        """Whether the connection is up now. While it is down, the client keeps reconnecting."""
        return self._open_asker is not None and self._open_asker.connection.is_connected

    @property
    def is_closed(self) -> bool:
        """Whether the connection has ended for good, by `close()` or by a change of password."""
        return self._open_asker is not None and self._open_asker.connection.is_closed

    async def change_password(
        self, old_password: str, new_password: str, *, id: str | None = None
    ) -> None:
        """Change this account's password, as a user, the operator or the regulator.

        The account is then signed out everywhere, and this client is closed. Its intents stay.

        Args:
            old_password: The password that it has now.
            new_password: 12 to 128 printable ASCII characters.
            id: An id of your own for the request, which the audit trail shows.

        Raises:
            Refused: The old one is wrong, the new one is not allowed, or there is no registrar.
            NoAnswer, ConnectionFailed: It is unknown whether the password changed, so try both.
        """
        connection, tls = self._asker.connection, self._sign_in[2]
        passwords = {"old_password": old_password, "new_password": new_password}
        try:
            await ask_registrar(self._asker, "change_password", id, **passwords)
        except (NoAnswer, ConnectionFailed) as unanswered:  # the change itself may have cut it off
            try:
                trial = await Connection.open(
                    self._url, user=self.account, password=new_password, tls=tls
                )
            except SignInRefused:
                raise unanswered from None
            await trial.close()
        await connection.changed.within(self._timeout_s, lambda: connection.is_closed)
        await self.close()

    def trades(self, symbol: str | None = None, *, after: int | None = None) -> Stream[Trade]:
        """Follow the public trades. Each comes once and in order, through any reconnect.

        It passes over busts and corrections, which `tape` has too.

        Args:
            symbol: Only this symbol's. The default is every symbol's.
            after: The last `seq` that you have for that symbol. The default is to start now.

        Returns:
            A stream of trades.

        Raises:
            ValueError: `after` is given without a symbol.
            Refused: The symbol is not well formed.
            ConnectionFailed: The client is not connected.
        """
        return self._trade_feed(Trade, symbol, after)

    def tape(self, symbol: str | None = None, *, after: int | None = None) -> Stream[TapeMessage]:
        """Follow the public trades as `trades` does, together with their busts and corrections.

        Args:
            symbol: Only this symbol's. The default is every symbol's.
            after: The last `seq` that you have for that symbol. The default is to start now.

        Returns:
            A stream of `Trade`, `TradeBusted` and `TradeCorrected`.

        Raises:
            ValueError, Refused, ConnectionFailed: As for `trades`.
        """
        return self._trade_feed(TapeMessage, symbol, after)

    def cbbo(self, symbol: str | None = None) -> Stream[Cbbo]:
        """Follow the changes of the CBBO from now on. `symbols()` has the present ones.

        Args:
            symbol: Only this symbol's. The default is every symbol's.

        Returns:
            A stream of CBBOs, in which a burst may be cut down to its last.

        Raises:
            Refused: The symbol is not well formed.
            ConnectionFailed: The client is not connected.
        """
        return Stream(self._asker.connection, subjects.CBBO + _symbol_or_all(symbol), Cbbo)

    def notices(self) -> Stream[dict[str, Any]]:
        """Follow the operator's announcements from now on.

        Returns:
            A stream of control messages, each with the time `at` which it was applied.

        Raises:
            ConnectionFailed: The client is not connected.
        """
        return Stream(self._asker.connection, subjects.NOTICES, dict[str, Any])

    def off_market(self, *, after: Mapping[int, int] | None = None) -> Stream[SealedReport]:
        """Follow the reports of off-market trades that are sealed for this account.

        Args:
            after: The last `seq` that you have from each shard. The default is to start now.

        Returns:
            A stream of sealed reports, which `atx.sealing.unseal` opens.

        Raises:
            ConnectionFailed: The client is not connected.
        """
        subject = subjects.OFF_MARKET + subscriber_of(self.account)
        return self._by_shard(NumberedFeed("offmarket", subject, SealedReport), after)

    async def venue(self) -> VenueInfo:
        """Ask about the venue.

        Returns:
            Its markets, shards, session and rules, and the changes that are planned.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `query`.
        """
        return msgspec.json.decode(await self._asker.ask({"type": "venue"}), type=VenueInfo)

    async def symbols(self, symbol: str | None = None) -> list[SymbolInfo]:
        """List the symbols.

        Args:
            symbol: Only this one. If it is not listed, the list is empty.

        Returns:
            Each symbol's status, board lot, last sale and CBBO.

        Raises:
            Refused: The symbol is not well formed.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "symbols", "symbol": symbol}, SymbolInfo)

    async def history(self, symbol: str, day: date | None = None) -> list[Trade]:
        """Fetch a symbol's public trades, as busts and corrections have left them.

        Args:
            symbol: The security, in any letter case.
            day: Only those of this day in Toronto. The default is all that are kept.

        Returns:
            The trades, oldest first.

        Raises:
            Refused: The symbol is unknown.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "trades", "symbol": symbol, "date": day}, Trade)

    async def summary(self, day: date | None = None, symbol: str | None = None) -> list[Summary]:
        """Add up a day's public trades.

        Args:
            day: The day in Toronto. The default is today.
            symbol: Only this symbol's.

        Returns:
            The totals of each symbol that traded.

        Raises:
            Refused: The symbol is not well formed.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "summary", "symbol": symbol, "date": day}, Summary)

    async def audit(
        self,
        day: date | None = None,
        *,
        start: date | str | None = None,
        end: date | str | None = None,
        events: Sequence[str] | None = None,
        subscriber: str | None = None,
        user: str | None = None,
        symbol: str | None = None,
        id: str | None = None,
    ) -> list[dict[str, Any]]:
        """Search the audit trail. Only the regulator may ask.

        Args:
            day: The day in Toronto. The default is today.
            start: The first date or time, such as "09:30". A time without an offset is Toronto's.
            end: The last date or time. With `start` and no `day`, the default is now.
            events: Only the records of these types, such as `["match", "filled"]`.
            subscriber: Only the records that concern this subscriber.
            user: Only those that concern this user, such as "amy" or "ALPHA.amy".
            symbol: Only those in this symbol.
            id: Only those about this request. A trade's id, with no subscriber or user, gives its
                whole story: both sides' requests, the match, the fills, and any bust or correction.

        Returns:
            The records of all shards, in time order.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `query`.
        """
        period = {"date": day, "start": start, "end": end}
        about = {"subscriber": subscriber, "user": user, "symbol": symbol, "target": id}
        return await auditing.search(self.query_all, {**period, **about, "events": events})

    async def rejected_matches(self, day: date | None = None) -> list[RejectedMatches]:
        """Work out each subscriber's rate of rejected matches. Only the regulator may ask.

        Args:
            day: The day in Toronto. The default is today.

        Returns:
            The figures of each subscriber that had a match, over all shards, highest rate first.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `query`.
        """
        rows: dict[str, list[dict[str, Any]]] = {}
        async for row in self.query_all({"type": "rejected_matches", "date": day}):
            rows.setdefault(row["subscriber"], []).append(row)
        rates = map(_add_up_rejections, rows.values())
        return sorted(rates, key=lambda rate: (-rate.percent, rate.subscriber))

    async def scorecards(
        self, symbol: str | None = None, day: date | None = None
    ) -> list[Scorecard]:
        """Ask how invitations were answered: a user's own, a subscriber's, or the regulator all.

        Args:
            symbol: Only those in this symbol.
            day: One of the last 31 days that had invitations. The default is the latest.

        Returns:
            A scorecard for each user and symbol that had an invitation.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `query`.
        """
        cards = await self._list({"type": "scorecards", "symbol": symbol, "date": day}, Scorecard)
        return sorted(cards, key=lambda card: (card.subscriber, card.user, card.symbol))

    async def query(self, query: Mapping[str, object]) -> dict[str, Any]:
        """Ask any query.

        Args:
            query: The query as the message reference has it, such as `{"type": "venue"}`.

        Returns:
            The answer. Of a long answer it is one page, with `next` for the page that follows.

        Raises:
            Refused: The query is invalid or not for this account, or the venue stayed unavailable.
            NoAnswer: No answer came within `timeout_s`.
            ConnectionFailed: The client is not connected.
        """
        answer: dict[str, Any] = msgspec.json.decode(await self._asker.ask(query))
        return answer

    def query_all(self, query: Mapping[str, object]) -> AsyncIterator[dict[str, Any]]:
        """Ask a query whose answer is a list, and follow it from page to page.

        Args:
            query: The query as the message reference has it.

        Returns:
            An iterator over the items of every page.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `query`, while it is being read.
        """
        return self._asker.items(query)

    @property
    def _asker(self) -> Asker:
        if self._open_asker is None:
            raise ConnectionFailed(f"not connected: {self._how_to_connect()}")
        return self._open_asker

    def _how_to_connect(self) -> str:
        name = type(self).__name__
        return f"use `async with {name}(url) as client`, or `client = await {name}.connect(url)`"

    async def _start(self) -> None:
        """What a subclass does once it is signed in."""

    async def _list(self, query: Mapping[str, object], kind: type[Item]) -> list[Item]:
        return [item async for item in self._asker.items(query, kind)]

    def _trade_feed(self, kind: Any, symbol: str | None, after: int | None) -> Stream[Any]:
        feed = NumberedFeed(
            "trades", subjects.TRADES + _symbol_or_all(symbol), kind, _select_symbol
        )
        if after is not None and symbol is None:
            raise ValueError("`after` needs a symbol")
        return self._by_shard(feed, None if after is None else {ONE_SHARD: after})

    def _by_shard(self, feed: NumberedFeed, after: Mapping[int, int] | None) -> Stream[Any]:
        places = None if after is None else {(feed.subject, n): seq for n, seq in after.items()}
        return GaplessStream(self._asker, feed, places)


def _add_up_rejections(shards: list[dict[str, Any]]) -> RejectedMatches:
    total = dict(shards[0])
    for prefix in ("", "incoming_"):
        matches = total[prefix + "matches"] = sum(row[prefix + "matches"] for row in shards)
        rejected = total[prefix + "rejected"] = sum(row[prefix + "rejected"] for row in shards)
        total[prefix + "percent"] = round(Decimal(100 * rejected) / (matches or 1), 2)
    return msgspec.convert(total, RejectedMatches)


def _symbol_or_all(symbol: str | None) -> str:
    return ">" if symbol is None else field("symbol", read_symbol, symbol)


def _select_symbol(subject: str) -> dict[str, object]:
    return {"symbol": subject.removeprefix(subjects.TRADES)}
