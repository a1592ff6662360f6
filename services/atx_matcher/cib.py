"""One side of one symbol's Central Intent Book, and R6: who is matched first.

The newest intents are in a list by limit, of which a search tests those that its price reaches.
The others are in indexed runs, which merge as they pile up, so 50,000 intents are in about ten.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from operator import attrgetter

from atx_matcher.interest import LiveIntent
from atx_matcher.peers import Peers
from atx_matcher.run import IndexedRun
from atx_matcher.search import BLOCK, FIRST_PAG, NOBODY, OTHER, Search, self_trade_key
from atx_matcher.trader import Trader

MOST_UNINDEXED = 1_024
FEW = 3  # testing so many is as quick as searching a run
SHORT_RUN = 128  # any run this short merges with a new neighbour
LONGEST_RUN = 8_192  # indexing a run holds up the shard, so this bounds the pause
TESTS_WORTH_A_RUN, TESTS_WORTH_AN_INTENT = 2_000, 16  # what indexing costs
TESTS_WORTH_A_PEER = 8  # what it costs to work out the share of an unindexed intent

STAMP = attrgetter("stamp")


class BookSide:
    def __init__(self, buying: bool, volume_priority: int) -> None:
        self._sign = -1 if buying else 1
        self._volume_priority = volume_priority
        self._runs: list[IndexedRun] = []
        self._run_ends: list[int] = []
        """The last time stamp in each run."""
        self._newest: list[LiveIntent] = []
        """The intents in no run yet, sorted by limit (signed as a search's price is), then time."""
        self._limits = array("q")
        """The signed limits of `_newest`, side by side in memory so they are quick to search."""
        self._tests = 0
        """How many of the newest were tested, by the searches that reached more than a few."""
        self._day: dict[int, LiveIntent] = {}
        """The day intents by time stamp, so that the close need not look at any others."""

    def day_intents(self) -> list[LiveIntent]:
        return list(self._day.values())

    def rest(self, intent: LiveIntent) -> None:
        """Add an intent to this side. Its time stamp must be later than any already here."""
        terms, newest = intent.terms, self._newest
        place = bisect_right(self._limits, limit := self._sign * terms.limit)
        self._limits.insert(place, limit)
        newest.insert(place, intent)
        if terms.duration == "day":
            self._day[intent.stamp] = intent
        if len(newest) >= MOST_UNINDEXED:
            self.index()

    def fill(self, intents: list[LiveIntent]) -> None:
        """Give an empty side its intents, in time order. This is quicker than resting each."""
        for start in range(0, len(intents), LONGEST_RUN):
            some = intents[start : start + LONGEST_RUN]
            if len(some) < MOST_UNINDEXED:
                for intent in some:
                    self.rest(intent)
            else:
                self._make_run(some, len(self._runs), len(self._runs))
        self._day = {intent.stamp: intent for intent in intents if intent.terms.duration == "day"}

    def remove(self, intent: LiveIntent) -> None:
        """Take out an intent that has no shares left. Nothing happens if it never rested."""
        stamp, ends = intent.stamp, self._run_ends
        self._day.pop(stamp, None)
        if not ends or stamp > ends[-1]:
            newest, limits, limit = self._newest, self._limits, self._sign * intent.terms.limit
            end = bisect_right(limits, limit)
            place = bisect_left(newest, stamp, bisect_left(limits, limit, 0, end), end, key=STAMP)
            if place < end and newest[place] is intent:
                del newest[place], limits[place]
        else:
            run = self._runs[number := bisect_left(ends, stamp)]
            run.remove(intent)
            if run.remaining * 2 < run.length:
                self._make_run(run.intents(), number, number + 1)

    def reconsider(self, intent: LiveIntent) -> None:
        """Tell the index that an intent may fit searches that it did not fit before.

        That happens when shares come back to it, or fewer than its minimum fill remain.
        """
        if (number := bisect_left(self._run_ends, intent.stamp)) < len(self._runs):
            self._runs[number].reconsider(intent)

    def reweigh(self, intent: LiveIntent) -> None:
        """R14: update the weights of an intent whose open quantity fell. It need not be resting."""
        if (number := bisect_left(self._run_ends, intent.stamp)) < len(self._runs):
            self._runs[number].reweigh(intent)

    def forget_weights(self) -> None:
        """Drop the runs' pro-rata weights, since nothing updates them under time priority."""
        for run in self._runs:
            run.weights = None

    def set_volume_priority(self, threshold: int) -> None:
        self._volume_priority = threshold
        for run in self._runs:
            run.index_sizes(threshold)

    def regroup(self, subscriber: str) -> None:
        """Forget how the subscriber's intents were grouped, because its PAGs have changed."""
        for run in self._runs:
            run.pags.pop(subscriber, None)

    def best(
        self, search: Search, subscriber: str, traders: Mapping[str, Trader]
    ) -> tuple[LiveIntent, int] | None:
        """4-108(6): the eligible intent with priority, and its tier."""
        price, spread, volume, shorts, size, least, key = search
        best, best_rank = None, NOBODY
        for run in self._runs:
            needs = run.proof
            if price < needs[0] and spread < needs[1] and volume < needs[2] and shorts < needs[3]:
                continue
            if found := run.best(search, subscriber, traders, best_rank):
                best, best_rank = found
                if best_rank == FIRST_PAG:
                    return best, 1

        reached = bisect_right(self._limits, price)
        for intent in self._newest[:reached]:
            terms = intent.terms
            if (
                terms.min_spread > spread
                or terms.min_volume > volume
                or (open := intent.open) < least
                or terms.min_fill > size < open
                or (not shorts and terms.side == "short")
                or (key and self_trade_key(terms.user, terms.stp_key) == key)
            ):
                continue
            if (owner := traders[terms.user]).subscriber == subscriber:
                rank = owner.pag_ranks[terms.account]
            else:
                rank = BLOCK if open >= self._volume_priority else OTHER
            if (
                best is None
                or rank < best_rank
                or (rank == best_rank and intent.stamp < best.stamp)
            ):
                best, best_rank = intent, rank
        if reached > FEW:
            self._tests += reached
            if self._tests > TESTS_WORTH_A_RUN + TESTS_WORTH_AN_INTENT * len(self._newest):
                self.index()
        if best is None:
            return None
        return best, 3 if best_rank == OTHER else 2 if best_rank == BLOCK else 1

    def peers(
        self,
        best: LiveIntent,
        search: Search,
        subscriber: str,
        traders: Mapping[str, Trader],
        lot: int,
    ) -> Peers:
        """R14: the intent `best`, and all the other eligible intents of the same rank."""
        price, spread, volume, shorts, size, least, key = search

        def rank_of(intent: LiveIntent) -> int:
            if (owner := traders[intent.terms.user]).subscriber == subscriber:
                return owner.pag_ranks[intent.terms.account]
            return BLOCK if intent.open >= self._volume_priority else OTHER

        if (reached := bisect_right(self._limits, price)) > FEW:
            self._tests += TESTS_WORTH_A_PEER * reached
            if self._tests > TESTS_WORTH_A_RUN + TESTS_WORTH_AN_INTENT * len(self._newest):
                self.index()
        rank, indexed = rank_of(best), []
        for run in self._runs:
            needs = run.proof
            if price < needs[0] and spread < needs[1] and volume < needs[2] and shorts < needs[3]:
                continue
            if some := run.peers(search, subscriber, traders, rank, lot):
                indexed.append((run, run.weigh(lot), some))
        newest = [
            intent
            for intent in self._newest[:reached]
            if (terms := intent.terms).min_spread <= spread
            and terms.min_volume <= volume
            and (shorts or terms.side != "short")
            and intent.open >= least
            and intent.smallest_match <= size
            and not (key and self_trade_key(terms.user, terms.stp_key) == key)
            and rank_of(intent) == rank
        ]
        return Peers(indexed, sorted(newest, key=STAMP))

    def index(self) -> None:
        """Make a run of the newest intents."""
        newest = sorted(self._newest, key=STAMP)
        self._newest, self._limits, self._tests = [], array("q"), 0
        self._make_run(newest, len(self._runs), len(self._runs))

    def _make_run(self, intents: list[LiveIntent], start: int, end: int) -> None:
        """Put the intents in place of `runs[start:end]`, and merge any neighbour about as short."""
        runs = self._runs

        def is_short(run: IndexedRun) -> bool:
            longest = min(max(2 * len(intents), SHORT_RUN), LONGEST_RUN - len(intents))
            return run.remaining <= longest

        while intents and start and is_short(runs[start - 1]):
            start -= 1
            intents = runs[start].intents() + intents
        while intents and end < len(runs) and is_short(runs[end]):
            intents = intents + runs[end].intents()
            end += 1
        runs[start:end] = (
            [IndexedRun(intents, self._sign, self._volume_priority)] if intents else []
        )
        self._run_ends[start:end] = [intents[-1].stamp] if intents else []
