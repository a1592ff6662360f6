"""Adds `Flow`'s requests to a scenario, as release 0.1.0 did, for the programs that use it."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from random import Random
from typing import Any

import msgspec
from msgspec import Raw, Struct

from atx import subjects
from atx.inbound import read_tick_price
from atx.prices import board_lot, parse_price
from atx.scenario import Line, encode_line
from atx.terms import SessionState
from atx.venue import Venue
from atx_study.flow import Flow


class _Level(Struct, gc=False):
    price: Any
    size: int
    kind: str = "regular"


class _Message(Struct, gc=False):
    type: str
    symbol: str = ""
    state: str = ""
    bids: Raw = Raw(b"[]")
    offers: Raw = Raw(b"[]")
    """The levels, as raw JSON. Most quotes are replaced unseen, so they are read only on demand."""


_decode = msgspec.json.Decoder(_Message | list[_Message]).decode
_decode_levels = msgspec.json.Decoder(list[_Level], float_hook=Decimal).decode


@lru_cache(1 << 14)
def _prices(levels: bytes, board_lot: int) -> list[int]:
    """Return the prices of the levels that count towards the CBBO (R2)."""
    counting = (x for x in _decode_levels(levels) if x.size >= board_lot and x.kind == "regular")
    return [read_tick_price(level.price) for level in counting]


class Screens:
    """What a dealer sees of the markets. The venue's own CBBO is the one that prices a match."""

    def __init__(self, venue: Venue, session_at: Callable[[int], SessionState]) -> None:
        self.lots = {
            s.symbol: s.board_lot or board_lot(parse_price(s.previous_close or 1))
            for s in venue.symbols
        }
        self._session_at = session_at if venue.venue.schedule == "tsx" else None
        self._is_regular = venue.venue.schedule == "always_open"
        self._quotes: dict[str, dict[str, _Message]] = {}

    def follow(self, line: Line) -> str | None:
        """Take in a line, and return the symbol that it quotes if the session is regular."""
        if line.subject.startswith(subjects.INTAKE):
            return None
        try:
            body = _decode(line.body)
        except (msgspec.DecodeError, RecursionError):
            return None  # the replay will say what is wrong with it
        quoted = None
        for message in body if isinstance(body, list) else (body,):
            if message.type == "quote" and (symbol := message.symbol.upper()) in self.lots:
                self._quotes.setdefault(symbol, {})[line.subject], quoted = message, symbol
            elif message.type == "session":
                self._is_regular = message.state == "regular"
                self._quotes = {} if message.state == "closed" else self._quotes
        is_regular = (
            self._session_at(line.at) == "regular" if self._session_at else self._is_regular
        )
        return quoted if is_regular else None

    def best(self, symbol: str) -> tuple[int, int] | None:
        quotes, lot = self._quotes[symbol].values(), self.lots[symbol]
        try:
            bids = [price for quote in quotes for price in _prices(bytes(quote.bids), lot)]
            offers = [price for quote in quotes for price in _prices(bytes(quote.offers), lot)]
            return max(bids), min(offers)
        except ValueError:  # a side is missing, or cannot be read
            return None


class Simulation:
    """Adds requests to a scenario, spread evenly over the quotes of the regular session.

    For n requests, the quotes are cut into n equal runs, and one request follows a random quote of
    each run.
    """

    def __init__(self, screens: Screens, flow: Flow, seed: int, requests: int, quotes: int) -> None:
        self._screens, self._flow, self._random = screens, flow, Random(seed)
        self._places = (
            int((k + self._random.random()) * quotes / requests) for k in range(requests)
        )
        self.added = 0

    def lines(self, scenario: Iterable[Line]) -> Iterator[bytes]:
        """Yield the scenario's lines, with the new requests among them."""
        place, quotes, owed = next(self._places, None), 0, 0
        due: tuple[int, str, int, int] | None = None
        for line in scenario:
            if due is not None and line.at > due[0]:  # never among the quotes of one instant
                yield from self._requests(owed, line.at, *due)
                owed, due = 0, None
            yield encode_line(line.at, line.subject, Raw(line.body))
            if symbol := self._screens.follow(line):
                quotes += 1
                while place is not None and place < quotes:
                    place, owed = next(self._places, None), owed + 1
                # Without a CBBO, the requests wait for a later quote.
                if owed and (best := self._screens.best(symbol)):
                    due = (line.at, symbol, *best)
                elif due and due[1] == symbol:
                    due = None
        if due is not None:
            yield from self._requests(owed, due[0], *due)

    def _requests(
        self, count: int, end: int, start: int, symbol: str, bid: int, offer: int
    ) -> Iterator[bytes]:
        for at in sorted(start + int(self._random.random() * (end - start)) for _ in range(count)):
            user, request = self._flow.request(symbol, bid, offer, self._screens.lots[symbol])
            yield encode_line(at, subjects.INTAKE + user, request)
        self.added += count
