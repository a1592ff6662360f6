"""R14: the intents of one tier or PAG share what arrives by their open quantity."""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import islice
from typing import NamedTuple

from atx_matcher.cib import STAMP
from atx_matcher.interest import LiveIntent
from atx_matcher.peers import Peers

Share = tuple[LiveIntent, int]


class Arrival(NamedTuple):
    size: int
    least: int
    """The smallest match that the arriving order or intent will take."""
    lot: int
    most_shares: int | None
    """Among how many intents it may be shared, if there is a bound."""

    def smallest_match(self, passive: LiveIntent) -> int:
        return max(self.least, passive.smallest_match)


def allocate(peers: Peers, arrival: Arrival) -> list[Share] | None:
    """Each intent's match, in time order, or None if too many have a share. It uses up `peers`."""
    size, least, _, most = arrival
    total = peers.total()
    shares = _shares(peers.candidates(size, total, least), total, arrival)
    if size < total and (most is None or len(shares) <= most):
        shares = _share_again(peers, shares, total, arrival)
    if most is not None and len(shares) > most:
        return None
    return shares if size >= total else _even_out(peers, shares, arrival)


def _shares(intents: Iterable[LiveIntent], total: int, arrival: Arrival) -> list[Share]:
    """Work out each intent's share, to the nearest board lot with a half rounded up.

    A share below a minimum fill is left out.
    """
    size, _, lot, most = arrival

    def each() -> Iterator[Share]:
        for intent in intents:
            share = intent.open
            if size < total:
                share = min(share, (2 * share * size + lot * total) // (2 * lot * total) * lot)
            if share >= arrival.smallest_match(intent):
                yield intent, share

    return list(islice(each(), most and most + 1))


def _share_again(peers: Peers, shares: list[Share], total: int, arrival: Arrival) -> list[Share]:
    """Share again without the intents that missed a minimum fill, which only raises the rest."""
    met = [intent for intent, _ in shares if arrival.smallest_match(intent) > 1]
    others = peers.without_minimums() if arrival.least == 1 else Peers([], [])
    new_total = others.total() + sum(intent.open for intent in met)
    if new_total == total:
        return shares
    staying = merge(met, others.candidates(arrival.size, new_total, 1), key=STAMP)
    return _shares(staying, new_total, arrival)


def _even_out(peers: Peers, shares: list[Share], arrival: Arrival) -> list[Share]:
    """Make the rounded shares add up to what arrived.

    If they are too many, the latest intents go short. If too few, the earliest take all they can.
    """
    left, given = arrival.size, {}
    for intent, share in shares:
        if (share := min(share, left)) >= arrival.smallest_match(intent):
            given[intent.stamp] = intent, share
            left -= share
    if not left:
        return list(given.values())

    def fitting() -> Iterator[LiveIntent]:
        while left >= arrival.least and (first := peers.pop_first(left)):
            yield first

    for intent in merge([intent for intent, _ in given.values()], fitting(), key=STAMP):
        _, share = given.get(intent.stamp, (intent, 0))
        more = min(intent.open - share, left)
        if share + more >= arrival.smallest_match(intent):
            given[intent.stamp] = intent, share + more
            if not (left := left - more):
                break
    return [given[stamp] for stamp in sorted(given)]
