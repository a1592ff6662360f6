"""A run of intents in time order, with a bitmap index of their conditions (R5) and owners (R6)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping

from atx_matcher.column import Column, ConditionIndex
from atx_matcher.interest import LiveIntent
from atx_matcher.search import BLOCK, NO_PROOF, OTHER, UNBOUNDED, Proof, Search, self_trade_key
from atx_matcher.trader import Trader
from atx_matcher.weights import Weights


class IndexedRun:
    """Indexed intents. A search costs a few operations a column, whatever the intents and market.

    An intent's terms never change, since a replace makes a new intent. Its open quantity does, so
    what is indexed of that can be out of date, and each candidate is tested before it is returned.
    """

    def __init__(self, intents: list[LiveIntent], sign: int, volume_priority: int) -> None:
        self.length = self.remaining = len(intents)
        self.proof: Proof = NO_PROOF
        self.pags: dict[str, list[tuple[int, int]]] = {}
        """For each subscriber that has sought a match here, its PAGs' ranks and their intents."""
        self.weights: Weights | None = None
        """R14: the index of open quantities, made when an allocation first needs it."""
        self._intents: list[LiveIntent | None] = [*intents]
        self._stamps = [intent.stamp for intent in intents]
        self._available = (1 << self.length) - 1
        """The set of intents that may have shares open. One is dropped when found to have none."""
        terms = [intent.terms for intent in intents]
        self._limits = ConditionIndex([sign * t.limit for t in terms])
        self._spreads = ConditionIndex([t.min_spread for t in terms])
        self._volumes = ConditionIndex([t.min_volume for t in terms])
        self._not_short = Column([int(t.side == "short") for t in terms]).below(1)
        self._keys = Column([t.stp_key and self_trade_key(t.user, t.stp_key) for t in terms])
        self._users = Column([t.user for t in terms])
        self._accounts: Column[str] = Column([t.account for t in terms])
        self.index_sizes(volume_priority)

    def index_sizes(self, volume_priority: int) -> None:
        self._volume_priority = volume_priority
        self._indexed_open = [i.open if i else 0 for i in self._intents]
        self._open = Column(self._indexed_open)
        self._min_fills = Column(
            [i.terms.min_fill and min(i.terms.min_fill, i.open) if i else 0 for i in self._intents]
        )
        self._largest_min_fill = self._min_fills.values[-1]
        self._blocks = self._available & ~self._open.below(volume_priority)
        self._resized = 0
        """The intents that may fit a search although the columns on size say that they do not."""
        self._misfits = 0

    def intents(self) -> list[LiveIntent]:
        return [intent for intent in self._intents if intent is not None]

    def remove(self, intent: LiveIntent) -> None:
        if (place := self._place_of(intent)) is not None:
            self._intents[place] = None
            self._available &= ~self._bit(place)
            self.remaining -= 1

    def reconsider(self, intent: LiveIntent) -> None:
        if (place := self._place_of(intent)) is not None:
            self.proof, bit = NO_PROOF, self._bit(place)
            self._available |= bit
            if intent.open >= self._volume_priority:
                self._blocks |= bit
            if intent.open != self._indexed_open[place]:
                self._resized |= bit
            self.reweigh(intent)

    def weigh(self, lot: int) -> Weights:
        """Return the run's weights, making them if need be.

        While the run has weights, its sets of available intents and of blocks are exact too.
        """
        if self.weights is None or self.weights.lot != lot:
            self.weights = Weights(self._intents, lot)
            self._available = self.weights.open.at_least(1, self._available)
            self._blocks = self.weights.open.at_least(self._volume_priority, self._available)
        return self.weights

    def reweigh(self, intent: LiveIntent) -> None:
        if self.weights is not None and (place := self._place_of(intent)) is not None:
            self.weights.change(place, intent)
            if not intent.open:
                self._available &= ~self._bit(place)
            if intent.open < self._volume_priority:
                self._blocks &= ~self._bit(place)

    def best(
        self, search: Search, subscriber: str, traders: Mapping[str, Trader], to_beat: int
    ) -> tuple[LiveIntent, int] | None:
        """The earliest eligible intent of the best rank below `to_beat`, and that rank."""
        price, spread, volume, shorts, size, least, key = search
        satisfied, needs_price = self._limits[price]
        needs_spread = needs_volume = needs_shorts = UNBOUNDED
        if eligible := self._available & satisfied:
            satisfied, needs_spread = self._spreads[spread]
            if eligible := eligible & satisfied:
                satisfied, needs_volume = self._volumes[volume]
                if (eligible := eligible & satisfied) and not shorts:
                    eligible, needs_shorts = eligible & self._not_short, True
        if not eligible:
            self.proof = needs_price, needs_spread, needs_volume, needs_shorts
            return None

        if key:
            eligible &= ~self.with_key(key)
        if self._misfits * 4 > self.length:  # they have cost as much as this will
            self.index_sizes(self._volume_priority)
        if least > 1 or size < self._largest_min_fill:
            fitting = self._min_fills.up_to(size)
            fitting ^= fitting & self._open.below(least)
            if not (eligible := eligible & (fitting | self._resized)):
                return None
        if (pags := self.pags.get(subscriber)) is None:
            pags = self.pags[subscriber] = self._group(subscriber, traders)
        for rank, members in (*pags, (BLOCK, self._blocks), (OTHER, eligible)):
            if rank >= to_beat:
                break
            if (some := eligible & members) and (first := self._first(some, rank, size, least)):
                return first, rank
        return None

    def peers(
        self, search: Search, subscriber: str, traders: Mapping[str, Trader], rank: int, lot: int
    ) -> int:
        """The set of eligible intents of that rank, given that none has a better one."""
        price, spread, volume, shorts, size, least, key = search
        some = self._limits[price][0] & self._spreads[spread][0] & self._volumes[volume][0]
        if not shorts:
            some &= self._not_short
        if key:
            some &= ~self.with_key(key)
        if rank < BLOCK:
            if subscriber not in self.pags:
                self.pags[subscriber] = self._group(subscriber, traders)
            some &= dict(self.pags[subscriber]).get(rank, 0)
        if not some:
            return 0
        weights = self.weigh(lot)
        some &= self._available & self._blocks if rank == BLOCK else self._available
        if least > 1:
            some = weights.open.at_least(least, some)
        return weights.minimums.at_most(size, some)

    def with_key(self, key: str) -> int:
        return self._keys.up_to(key) ^ self._keys.below(key)

    def each(self, some: int) -> Iterator[LiveIntent]:
        """The intents of a set, in time order."""
        while bits := some.bit_length():
            some ^= 1 << bits - 1
            if intent := self._intents[-bits]:
                yield intent

    def _first(self, candidates: int, rank: int, size: int, least: int) -> LiveIntent | None:
        """The earliest candidate whose open quantity really fits, since the index may be stale."""
        while candidates:
            bits = candidates.bit_length()
            intent, bit = self._intents[-bits], 1 << bits - 1
            if intent is None or not intent.open:
                self._available &= ~bit
            elif rank == BLOCK and intent.open < self._volume_priority:
                self._blocks ^= bit
            elif intent.open < least or intent.terms.min_fill > size < intent.open:
                self._misfits += 1
            else:
                return intent
            candidates ^= bit
        return None

    def _group(self, subscriber: str, traders: Mapping[str, Trader]) -> list[tuple[int, int]]:
        members: defaultdict[int, int] = defaultdict(int)
        accounts = list(self._accounts.each("A", "a"))  # all of them, as they are in capitals
        for user, its_intents in self._users.each(f"{subscriber}.", f"{subscriber}/"):
            for account, in_account in accounts:
                members[traders[user].pag_ranks[account]] |= its_intents & in_account
        return sorted(members.items())

    def _place_of(self, intent: LiveIntent) -> int | None:
        place = bisect_left(self._stamps, intent.stamp)
        return place if self._intents[place] is intent else None

    def _bit(self, place: int) -> int:
        return 1 << self.length - 1 - place
