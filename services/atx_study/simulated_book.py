"""A stand-in for an external Book, so that a simulated venue's routed orders get an answer."""

import asyncio
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

from atx import ExternalBook, Refused, Stream
from atx.messages import Cbbo, RoutedCancel, RoutedOrder, RoutedReplace
from atx.messages.answers import SymbolInfo
from atx.messages.feeds import BookInstruction
from atx.times import TORONTO

MAX_RESTING = 10_000

Key = tuple[str, str, str, str]


class SimulatedBook:
    """A simple Book that fills an order whole, at the CBBO, once the CBBO reaches its limit.

    Orders never meet each other, and its fills do not move the quote.
    """

    def __init__(self, book: ExternalBook) -> None:
        self._book = book
        self._resting: dict[Key, RoutedOrder] = {}
        self._turn = asyncio.Lock()

    async def run(self, ready: asyncio.Event) -> None:
        """Run until it is cancelled. It sets `ready` once it would see a routed order."""
        book = self._book
        async with book.orders() as orders, book.cbbo() as quotes, book.notices() as notices:
            ready.set()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._follow(orders))
                tasks.create_task(self._follow(quotes))
                tasks.create_task(self._follow(notices))

    async def _follow(self, stream: Stream[Any]) -> None:
        async for message in stream:
            async with self._turn:
                with suppress(Refused):  # as for a symbol that was just delisted
                    await self._take(message)

    async def _take(self, message: BookInstruction | Cbbo | dict[str, Any]) -> None:
        match message:
            case RoutedOrder():
                if earlier := self._resting.get(key := _key(message, message.id)):
                    message.quantity += earlier.quantity
                self._resting[key] = message
                await self._work(message.symbol)
            case RoutedCancel():
                self._resting.pop(_key(message, message.target), None)
                await self._book.cancel(message)
            case RoutedReplace():
                await self._replace(message)
            case Cbbo():
                await self._work(message.symbol)
            case {"type": "session", "state": "closed"}:
                await self._close()

    async def _replace(self, replace: RoutedReplace) -> None:
        if (order := self._resting.get(_key(replace, replace.target))) is None:
            await self._book.refuse(replace, "the simulated Book does not hold it")
            return
        order.quantity, order.limit = replace.quantity, replace.limit
        order.duration, order.expires = replace.duration, replace.expires
        await self._book.confirm(replace)
        await self._work(replace.symbol)

    async def _work(self, symbol: str) -> None:
        if not (keys := [key for key, one in self._resting.items() if one.symbol == symbol]):
            return
        is_open = (await self._book.venue()).session == "regular"
        listed = await self._book.symbols(symbol)
        quote = listed[0] if is_open and listed and listed[0].status == "trading" else None
        for key in keys:
            await self._try(key, quote)

    async def _try(self, key: Key, quote: SymbolInfo | None) -> None:
        order = self._resting.pop(key)
        is_buy = order.side == "buy"
        price = quote and (quote.offer if is_buy else quote.bid)
        limit = order.limit or price
        if _has_expired(order, at_close=False):
            await self._book.expire(order)
        elif price and limit and (price <= limit if is_buy else price >= limit):
            await self._book.fill(order, order.quantity, price)
        elif order.duration == "ioc" or not order.limit or len(self._resting) >= MAX_RESTING:
            await self._book.cancel(order)
        else:
            self._resting[key] = order

    async def _close(self) -> None:
        for key, order in list(self._resting.items()):
            if _has_expired(order, at_close=True):
                del self._resting[key]
                with suppress(Refused):
                    await self._book.expire(order)


def _key(message: BookInstruction, id: str) -> Key:
    return message.subscriber, message.user, message.symbol, id


def _has_expired(order: RoutedOrder, at_close: bool) -> bool:
    if order.expires is None:
        return at_close and order.duration != "gtc"
    if "T" in order.expires:
        return datetime.fromisoformat(order.expires) <= datetime.now(UTC)
    return at_close and date.fromisoformat(order.expires) <= datetime.now(TORONTO).date()
