"""Answers one session's requests for market data, beside its order entry and never in its way."""

import asyncio
import secrets
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from atx import Observer
from atx.errors import AtxError, NoAnswer, Refused, quoted
from atx.messages import TapeMessage, Trade
from atx.messages.answers import SymbolInfo
from atx.waiting import Signal
from atx_gateway.entry.requests import as_listed
from atx_gateway.fix.dialect import MARKET_DATA_REQUESTS
from atx_gateway.fix.mapping import symbol_of
from atx_gateway.market_data import messages
from atx_gateway.market_data.messages import BID, ENTRY_TYPES, OFFER, TRADE, Message
from atx_gateway.market_data.subscriptions import (
    INSUFFICIENT_BANDWIDTH,
    Subscription,
    Subscriptions,
    Topic,
)
from atx_gateway.public_market import PublicMarket, Quote, quote_of
from atx_gateway.session import WireMessage

MAX_WAITING_REQUESTS = 2_000
MAX_TOPICS = 25_000  # the quotes and the trades of every symbol, with room to spare
SUBSCRIBE, UNSUBSCRIBE = "1", "2"
_NO_QUOTE: Quote = None, 0, None, 0


class _RefusedError(Exception):
    def __init__(self, text: str, reason: str = "") -> None:
        self.text, self.reason = text, reason


class MarketData:
    """Serves one session's market data.

    It reads the public feeds as the dealer, so the gateway needs no right of its own.
    """

    def __init__(
        self, observer: Observer, version: str, changed: Signal, give_up: Callable[[str], None]
    ) -> None:
        self._is_4_2, self._give_up = version == "FIX.4.2", give_up
        self._subscriptions = Subscriptions(changed.notify, lambda s: self._market.leave_quotes(s))
        self._market: PublicMarket = PublicMarket(observer, self._subscriptions)
        self._requests: deque[WireMessage] = deque()
        self._may_go_on = Signal()
        self._serving: asyncio.Task[None] | None = None
        token = secrets.token_hex(4)
        self._response_ids = (f"{token}-{number}" for number in count(1))

    @property
    def has_messages(self) -> bool:
        return self._subscriptions.has_messages

    def take(self, request: WireMessage) -> Message | None:
        """Take one of `MARKET_DATA_REQUESTS`, and return its refusal if too many are waiting."""
        if len(self._requests) >= MAX_WAITING_REQUESTS:
            text = f"{MAX_WAITING_REQUESTS:,} requests for market data are waiting already"
            return _refusal(request, _RefusedError(text, INSUFFICIENT_BANDWIDTH))
        self._requests.append(request)
        self._may_go_on.notify()
        self._serving = self._serving or asyncio.create_task(self._serve())
        return None

    def next_message(self) -> Message | None:
        self._may_go_on.notify()
        return self._subscriptions.next_message()

    def close(self) -> None:
        if self._serving is not None:
            self._serving.cancel()
        self._market.close()

    async def _serve(self) -> None:
        try:
            await self._market.open()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._market.run())
                while True:
                    await self._may_go_on.until(lambda: self._requests)
                    await self._answer(self._requests.popleft())
                    await self._may_go_on.until(lambda: self._subscriptions.has_room)
        except* AtxError as failures:
            self._give_up(f"market data has stopped: {failures.exceptions[0]}")

    async def _answer(self, request: WireMessage) -> None:
        id, kind = _id_of(request), request.fields.get("263")
        live = self._subscriptions.by_id.get((request.type, id))
        try:
            if kind == UNSUBSCRIBE:
                if live is None:
                    raise _RefusedError(f"there is no subscription {quoted(id)}")
                self._subscriptions.end(live)
            elif live is not None:
                raise _RefusedError(f"{quoted(id)} is the id of a live subscription", "1")
            elif request.type == "V":
                await self._quotes_and_trades(request)
            elif request.type == "e":
                self._security_status(request)
            elif request.type == "g":
                self._session_status(request)
            else:
                await self._securities(request)
        except _RefusedError as refused:
            self._subscriptions.answer([_refusal(request, refused)])
        except (NoAnswer, Refused):
            unavailable = _RefusedError("the venue is not answering; ask again")
            self._subscriptions.answer([_refusal(request, unavailable)])

    async def _quotes_and_trades(self, request: WireMessage) -> None:
        market, id, wanted = self._market, _id_of(request), _entry_types(request)
        symbols, is_full = await self._symbols_in(request), request.fields.get("265") == "0"
        topics = [("quote", symbol) for symbol in symbols if wanted & {BID, OFFER}]
        topics += [("tape", symbol) for symbol in symbols if TRADE in wanted]
        self._check_room(request, topics)
        if wanted & {BID, OFFER} and request.fields["263"] == SUBSCRIBE:
            await asyncio.gather(*map(market.follow_quotes, symbols))
        if TRADE in wanted:
            await market.follow_trades(set(symbols))
        await market.refresh(symbols[0] if len(symbols) == 1 else None)
        told = {symbol: self._quote(symbol) for symbol in symbols}

        def on_change(symbol: str) -> Iterator[Message]:
            old, told[symbol] = told[symbol], self._quote(symbol)
            if change := messages.quote_change(id, symbol, wanted, old, told[symbol]):
                yield (
                    messages.snapshot(id, symbol, wanted, told[symbol], None) if is_full else change
                )

        def on_tape(message: TapeMessage) -> Message:
            if is_full and isinstance(message, Trade):
                return messages.snapshot(id, message.symbol, wanted, told[message.symbol], message)
            return messages.tape_change(id, message)

        firsts = [(symbol, told[symbol], market.last_trade(symbol)) for symbol in symbols]
        self._subscriptions.answer(messages.snapshot(id, s, wanted, q, t) for s, q, t in firsts)
        self._subscribe(request, Subscription("V", id, topics, on_change, on_tape))

    async def _symbols_in(self, request: WireMessage) -> list[str]:
        entries: list[dict[str, str]] = []
        for tag, value in request.pairs:
            if tag == "55":
                entries.append({tag: value})
            elif tag == "65" and entries:
                entries[-1][tag] = value
        named = list(dict.fromkeys(map(_symbol_in, entries)))
        if not self._market.symbols.keys() >= set(named):
            await self._market.refresh()
        symbols = sorted(self._market.symbols) if named == ["*"] else named
        if unknown := [symbol for symbol in symbols if symbol not in self._market.symbols]:
            raise _RefusedError(f"{quoted(unknown[0])} is not listed on this venue", "0")
        if not symbols:
            raise _RefusedError("name a symbol in Symbol (55), or * for all that are listed", "0")
        return symbols

    def _quote(self, symbol: str) -> Quote:
        return quote_of(info) if (info := self._market.symbols.get(symbol)) else _NO_QUOTE

    def _security_status(self, request: WireMessage) -> None:
        id, symbol = _id_of(request), _symbol_in(request.fields)

        def status(symbol: str, is_update: bool = True) -> Iterator[Message]:
            info = self._market.symbols.get(symbol)
            yield messages.security_status(id, symbol, info, is_update, self._is_4_2)

        self._subscribe(request, Subscription("e", id, [("status", symbol)], status))
        self._subscriptions.answer(status(symbol, is_update=False))

    def _session_status(self, request: WireMessage) -> None:
        id, session_id = _id_of(request), request.fields.get("336", "ATX")

        def status(_: str, is_update: bool = True) -> Iterator[Message]:
            yield messages.session_status(id, session_id, self._market.session, is_update)

        self._subscribe(request, Subscription("g", id, [("session", "")], status))
        self._subscriptions.answer(status("", is_update=False))

    async def _securities(self, request: WireMessage) -> None:
        id, fields, listed = _id_of(request), request.fields, self._market.symbols
        tag, for_one, for_all = (
            ("559", ("0",), "4") if request.type == "x" else ("321", ("0", "1"), "3")
        )
        is_list, only = fields[tag] == for_all, _symbol_in(fields)
        if not is_list and not (only and fields[tag] in for_one):
            raise _RefusedError(f"tag {tag} must be {for_all}, or 0 with a Symbol (55)")

        def describe(found: Sequence[SymbolInfo]) -> Iterator[Message]:
            if request.type == "x":
                return messages.security_lists(id, self._response_ids, found)
            return messages.security_definitions(
                id, self._response_ids, found, is_list, self._is_4_2
            )

        def on_change(symbol: str) -> Iterator[Message]:
            if symbol in listed and (is_list or symbol == only):
                yield from describe([listed[symbol]])

        await self._market.refresh()
        self._subscribe(request, Subscription(request.type, id, [("list", "")], on_change))
        found = [listed[symbol] for symbol in sorted(listed) if is_list or symbol == only]
        self._subscriptions.answer(describe(found))

    def _subscribe(self, request: WireMessage, subscription: Subscription) -> None:
        if request.fields.get("263") == SUBSCRIBE:
            self._check_room(request, subscription.topics)
            self._subscriptions.add(subscription)

    def _check_room(self, request: WireMessage, topics: list[Topic]) -> None:
        total = self._subscriptions.topic_count + len(topics)
        if request.fields.get("263") == SUBSCRIBE and total > MAX_TOPICS:
            text = f"a session may follow {MAX_TOPICS:,} quotes, tapes and statuses at most"
            raise _RefusedError(text, INSUFFICIENT_BANDWIDTH)


def _id_of(request: WireMessage) -> str:
    return request.fields[MARKET_DATA_REQUESTS[request.type]]


def _symbol_in(fields: dict[str, str]) -> str:
    return as_listed(symbol_of(fields)) if "55" in fields else ""


def _entry_types(request: WireMessage) -> set[str]:
    wanted = {value for tag, value in request.pairs if tag == "269"}
    if not wanted or not wanted <= set(ENTRY_TYPES):
        raise _RefusedError(
            "MDEntryType (269) must be 0 for bids, 1 for offers or 2 for trades", "8"
        )
    if request.fields.get("266") == "N":
        raise _RefusedError("the CBBO is aggregated, so AggregatedBook (266) must be Y", "7")
    if request.number("264") is None:
        raise _RefusedError("MarketDepth (264) must not be negative", "5")
    return wanted


def _refusal(request: WireMessage, refused: _RefusedError) -> Message:
    if request.type == "V":
        return messages.request_reject(_id_of(request), refused.reason, refused.text)
    return messages.business_reject(request.type, _id_of(request), refused.text)
