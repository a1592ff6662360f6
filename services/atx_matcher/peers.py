"""R14: the intents among which something is shared, held as sets so that few are looked at."""

from collections.abc import Iterator
from typing import Self

from atx_matcher.interest import LiveIntent
from atx_matcher.run import IndexedRun
from atx_matcher.search import self_trade_key
from atx_matcher.weights import Weights


class Peers:
    """The eligible intents of one tier or PAG. Every method yields them in time order."""

    def __init__(
        self, indexed: list[tuple[IndexedRun, Weights, int]], newest: list[LiveIntent]
    ) -> None:
        self._indexed = indexed
        """Each run that has some of them, and the set of those."""
        self._newest = newest

    def total(self) -> int:
        indexed = sum(weights.open.total(some) for _, weights, some in self._indexed)
        return indexed + sum(intent.open for intent in self._newest)

    def with_key(self, key: str) -> Iterator[LiveIntent]:
        for run, _, some in self._indexed:
            yield from run.each(some & run.with_key(key))
        for intent in self._newest:
            if self_trade_key(intent.terms.user, intent.terms.stp_key) == key:
                yield intent

    def without_minimums(self) -> Self:
        indexed = [(run, w, w.minimums.at_most(1, some)) for run, w, some in self._indexed]
        return type(self)(indexed, [i for i in self._newest if i.smallest_match == 1])

    def candidates(self, size: int, total: int, least: int) -> Iterator[LiveIntent]:
        """Yield every intent that gets a share of `size`, and a few that may not."""
        for run, weights, some in self._indexed:
            if size < total:
                some = weights.with_a_share(size, total, least, some)
            if some:
                yield from run.each(some)
        yield from self._newest

    def pop_first(self, size: int) -> LiveIntent | None:
        """Take out the earliest whose minimum is within `size`, and all that are before it."""
        while self._indexed:
            run, weights, some = self._indexed[0]
            if some := weights.minimums.at_most(size, some):
                self._indexed[0] = run, weights, some ^ 1 << some.bit_length() - 1
                return next(run.each(some))
            del self._indexed[0]
        while self._newest:
            if (intent := self._newest.pop(0)).smallest_match <= size:
                return intent
        return None
