"""Seeded journals for the matcher, and a way to time it on one."""

import gc
from collections.abc import Iterable, Sequence
from random import Random
from time import process_time

from atx.journal import batch
from atx.journal.entry import Entry
from atx.journal.market import Cbbo
from atx.journal.matches import Match
from atx.journal.requests import Cancel, NewIntent, NewOrder
from atx.prices import CENT, DOLLAR
from atx.venue import Venue, parse_venue
from atx_intake import Control
from atx_matcher import Matcher
from atx_validator import Validator

START = 1_181_743_200_000_000
PRICE = 50 * DOLLAR
BATCH = 100
USERS = [f"FIRM{firm}.user{user}" for firm in range(10) for user in range(3)]
MIX = {"intent": 25, "order": 40, "cancel": 15, "quote": 20}
DEPTH_TICKS = 50


def venue_text(symbols: Iterable[str], general: str = "") -> str:
    users = ", ".join(f'{{ id = "user{n}" }}' for n in range(3))
    firms = (
        f'[[subscribers]]\nid = "FIRM{n}"\nbroker = {n + 2}\nusers = [{users}]\n'
        'pags = [{ name = "clients", accounts = ["CL"] }]\n'
        for n in range(10)
    )
    listings = (f'[[symbols]]\nsymbol = "{s}"\nprevious_close = "50.00"\n' for s in symbols)
    heading = f'[venue]\nschedule = "always_open"\nmarkets = ["XTSE", "CHIC", "PURE"]\n{general}\n'
    return "".join((heading, *listings, *firms))


def opening(venue: Venue) -> list[Entry]:
    return [entry for _, entry in Control().configure(START, venue, after_outage=False)]


def cbbo(at: int, symbol: str, bid: int, ticks: int, size: int) -> Cbbo:
    """The Exchange's own quote is wide, so that few matches are rejected, as on a real day."""
    offer = bid + ticks * CENT
    return Cbbo(at, symbol, 0, bid, size, offer, size, bid - DOLLAR, offer + DOLLAR)


def mixed_day(symbols: Sequence[str], requests: int, seed: int = 1) -> list[Entry]:
    """Intents with all kinds of condition, orders, cancels and quotes, in the shares of MIX."""
    random = Random(seed)
    entries: list[Entry] = [cbbo(START, symbol, PRICE, 4, 1000) for symbol in symbols]
    entered: list[NewIntent] = []
    for n, kind in enumerate(random.choices(list(MIX), list(MIX.values()), k=requests)):
        at, symbol, user = START + n, random.choice(symbols), random.choice(USERS)
        side = random.choices(("buy", "sell", "short"), (10, 9, 1))[0]
        sign, account = 1 if side == "buy" else -1, random.choice(("CL", "CL", "IN"))
        if kind == "quote":
            bid = PRICE + random.randint(-5, 1) * CENT
            entries.append(cbbo(at, symbol, bid, random.randint(1, 6), 100 * random.randint(1, 20)))
        elif kind == "order":
            limit = random.choice((0, PRICE + sign * random.randint(-10, 10) * CENT))
            quantity = 100 * random.randint(1, 5)
            entries.append(NewOrder(at, user, f"o{n}", symbol, side, quantity, limit, account))
        elif kind == "cancel" and entered:
            old = entered.pop(random.randrange(max(0, len(entered) - 1000), len(entered)))
            entries.append(Cancel(at, old.user, f"c{n}", old.symbol, old.id, old.user))
        else:
            limit = PRICE + sign * random.randint(-DEPTH_TICKS, 10) * CENT
            quantity = random.choice((200, 500, 1000, 2000, 6000))
            intent = NewIntent(at, user, f"i{n}", symbol, side, quantity, limit, account)
            intent.min_spread = random.choice((0, 0, 2, 4)) * CENT
            intent.min_volume = random.choice((0, 0, 500, 1500))
            entries.append(intent)
            entered.append(intent)
    return entries


class Recording:
    """All that a matcher reads, the validator's verdicts included, as the journal has it."""

    def __init__(
        self, symbols: Sequence[str], setup: Sequence[Entry], timed: Sequence[Entry]
    ) -> None:
        self._matcher, self._validator = Matcher(0), Validator(0)
        self._setup = self._record([*opening(parse_venue(venue_text(symbols))), *setup])
        self.traders: set[tuple[str, str]] = set()
        """The timed requests that made a match."""
        self._timed = self._record(timed)
        self.resting = sum(trader.live_intents for trader in self._matcher.traders.values())
        del self._matcher, self._validator

    def _record(self, entries: Sequence[Entry]) -> list[bytes]:
        batches, self.traders = [], set()
        for start in range(0, len(entries), BATCH):
            batches.append(batch.encode_entries(entries[start : start + BATCH]))
            inputs = batch.entry_decoder().decode(batches[-1])
            matches = [r for r in self._matcher.apply(inputs) if isinstance(r, Match)]
            self._validator.apply(inputs)
            self.traders |= {
                (m.seller, m.sell_id) if m.buyer_is_passive else (m.buyer, m.buy_id)
                for m in matches
            }
            if verdicts := self._validator.apply(matches):
                batches.append(batch.encode_entries(verdicts))
                self._matcher.apply(verdicts)
        return batches

    def prepared(self) -> Matcher:
        matcher = Matcher(0)
        for data in self._setup:
            matcher.apply(batch.entry_decoder().decode(data))
        return matcher

    def seconds(self) -> float:
        """The CPU time of the logic alone: the entries are decoded beforehand."""
        matcher = self.prepared()
        batches = [batch.entry_decoder().decode(data) for data in self._timed]
        gc.collect()
        started = process_time()
        for entries in batches:
            matcher.apply(entries)
        return process_time() - started
