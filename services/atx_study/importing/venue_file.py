"""Notes who and what the rows name, and writes the venue file that fits them."""

import re
from collections import Counter
from itertools import count
from pathlib import Path
from zlib import crc32

from atx.errors import AtxError, FileError
from atx.prices import CENT, DOLLAR, board_lot
from atx.terms import ANONYMOUS_BROKER, MAX_SYMBOLS
from atx.times import date_of
from atx.venue import MAX_USERS, parse_venue, read_venue_text
from atx_study.importing.events import QUOTE, SALE, Event, Levels
from atx_study.importing.layouts import CONSOLIDATED
from atx_study.importing.vendor import ROUND_LOT, SHARES_SINCE

MAX_MARKETS = 64
DEALERS = {name: ["desk", "algo"] for name in ("ALPHA", "BETA", "GAMMA", "DELTA")}
"""The dealers to list if the files have no requests, so that `atx simulate` has some."""

_NO_PRICE = (3, 0, 0)
_ROUND_LOTS = ((250, 100), (1_000, 40), (10_000, 10))
"""Since `SHARES_SINCE`, a US round lot depends on the price: up to $250, it is 100 shares."""
_HEADING = "# Written by atx import ({:08x}). Once it is edited, that will not overwrite it.\n"


class VenueFileBuilder:
    def __init__(self) -> None:
        self.is_us = False
        """Whether any of the files is a US vendor's."""
        self.has_conditionals = False
        self.latest = 0
        self.quotes: Counter[str] = Counter()
        """The number of quotes from each market."""
        self.prices: dict[str, tuple[int, int, int]] = {}
        """By symbol, the best stand-in for its previous close: its doubt, time and price."""
        self.users: dict[str, dict[str, None]] = {}
        self._brokers: dict[str, int] = {}
        self._ids, self._user_count = count(1), 0

    def new_id(self) -> str:
        return f"row-{next(self._ids)}"

    def note(self, at: int, event: Event) -> None:
        kind, market, symbol, facts = event
        self.latest = max(at, self.latest)
        known = self.prices.setdefault(symbol, _NO_PRICE)
        if kind in (QUOTE, SALE):
            self.quotes[market] += kind == QUOTE
            if known[0] or at < known[1]:
                doubt, price = _price_of(*facts[:2]) if kind == QUOTE else (0, facts[0])
                self.prices[symbol] = min(known, (doubt, at, price)) if price > 0 else known

    def board_lot(self, symbol: str) -> int:
        price = self.prices[symbol][2]
        if not self.is_us:
            return board_lot(price)
        if date_of(self.latest) < SHARES_SINCE:
            return ROUND_LOT
        return next((lot for most, lot in _ROUND_LOTS if price <= most * DOLLAR), 1)

    def request(self, subscriber: str, user: str, broker: int | None) -> None:
        if broker and (known := self._brokers.setdefault(subscriber, broker)) != broker:
            raise ValueError(f"{subscriber} has the broker number {known} on an earlier row")
        users = self.users.setdefault(subscriber, {})
        self._user_count += user not in users
        users[user] = None

    def excess(self) -> str | None:
        """Name the venue's limit that the files exceed, if any, such as "10,000 symbols"."""
        if len(self.quotes) > MAX_MARKETS:
            return f"{MAX_MARKETS} markets"
        if len(self.prices) > MAX_SYMBOLS:
            return f"{MAX_SYMBOLS:,} symbols (--symbol chooses some)"
        return f"{MAX_USERS:,} users" if self._user_count > MAX_USERS else None

    def exchange(self, named: str | None) -> str:
        if named is not None:
            if self.quotes and named.upper() not in self.quotes:
                raise AtxError(f"--exchange must be one of {', '.join(sorted(self.quotes))}")
            return named.upper()
        usual = "N" if self.is_us else "XTSE"
        if self.quotes[CONSOLIDATED] and not self.quotes[usual]:
            return CONSOLIDATED
        if usual in self.quotes or not self.quotes:
            return usual
        return max(sorted(self.quotes), key=self.quotes.__getitem__)

    def venue_text(self, exchange: str, schedule: str) -> str:
        markets = ", ".join(f'"{market}"' for market in sorted({exchange, *self.quotes}))
        parts = [
            f'[venue]\nexchange = "{exchange}"\nmarkets = [{markets}]\nschedule = "{schedule}"\n',
            "[rules]\nvolume_priority = 5000\norder_improvement_ticks = 1\n"
            "short_sale_tick_test = true\n" + "conditionals = true\n" * self.has_conditionals,
        ]
        for symbol in sorted(self.prices):
            lot = self.board_lot(symbol)
            parts.append(f'[[symbols]]\nsymbol = "{symbol}"\nboard_lot = {lot}\n')
        free = (n for n in count(ANONYMOUS_BROKER + 1) if n not in self._brokers.values())
        for subscriber, users in sorted((self.users or DEALERS).items()):
            broker = self._brokers.get(subscriber) or next(free)
            listed = ", ".join(f'{{ id = "{user}" }}' for user in sorted(users))
            parts.append(
                f'[[subscribers]]\nid = "{subscriber}"\nbroker = {broker}\nusers = [{listed}]\n'
            )
        body = "".join(f"\n{part}" for part in parts)
        parse_venue(body, "the venue that these files need")
        return _HEADING.format(crc32(body.encode())) + body


def check_is_replaceable(path: Path) -> None:
    if path.is_file() and (text := read_venue_text(path)):
        body = re.sub(r"^.*\n", "", text)
        if text != _HEADING.format(crc32(body.encode())) + body:
            raise FileError(
                f"{path} is a file of your own, or has been edited; name another --venue"
            )


def _price_of(bids: Levels, offers: Levels) -> tuple[int, int]:
    """Return how doubtful a quote is as a previous close, from 0 to 2, and the price to use.

    A wide or one-sided quote may be a stub, far from the rest.
    """
    bid, offer = (max(side[0][0], 0) if side else 0 for side in (bids, offers))
    if not (bid and offer):
        return 2, bid or offer
    return (0, bid) if offer <= bid * 5 // 4 + CENT else (1, (bid + offer) // 2)
