"""How many of each subscriber's matches the Exchange rejected, for the regulator.

A rejected match shows each side the other's size for nothing, so a high rate may be probing.
"""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from datetime import date
from typing import Any

from msgspec import Struct, structs

from atx.journal.matches import Match
from atx.terms import subscriber_of


class Counts(Struct):
    matches: int = 0
    rejected: int = 0
    incoming_matches: int = 0
    incoming_rejected: int = 0


class RejectedMatchCounts(Struct):
    unjudged: dict[int, str] = {}
    """For each pending match, its pair: the incoming and the passive user, with a space between."""
    today: date | None = None
    pairs: dict[str, list[int]] = {}
    """For each pair that has met today, how many matches were validated and how many rejected."""
    days: dict[date, dict[str, Counts]] = {}
    """The earlier days, by subscriber."""

    def note_match(self, match: Match) -> None:
        self.unjudged[match.number] = (
            f"{match.seller} {match.buyer}"
            if match.buyer_is_passive
            else f"{match.buyer} {match.seller}"
        )

    def note_verdict(self, number: int, day: date | None, is_rejected: bool) -> None:
        """Count a match's verdict. Both sides are told of it, so only the first call counts."""
        if (pair := self.unjudged.pop(number, None)) is None:
            return
        if day != self.today:
            if self.today is not None:
                self.days[self.today] = self._by_subscriber(self.today)
            self.today, self.pairs = day, {}
        if pair not in self.pairs:
            self.pairs[pair] = [0, 0]
        self.pairs[pair][is_rejected] += 1

    def rows(self, day: date, shard: int, after: str) -> Iterator[tuple[str, dict[str, Any]]]:
        for subscriber, counts in sorted(self._by_subscriber(day).items()):
            if subscriber > after:
                about = {"date": day, "shard": shard, "subscriber": subscriber}
                yield subscriber, about | structs.asdict(counts)

    def _by_subscriber(self, day: date) -> dict[str, Counts]:
        subscribers = defaultdict(Counts, deepcopy(self.days.get(day, {})))
        for pair, (validated, rejected) in self.pairs.items() if day == self.today else ():
            incoming, passive = map(subscriber_of, pair.split())
            for subscriber in dict.fromkeys([incoming, passive]):
                subscribers[subscriber].matches += validated + rejected
                subscribers[subscriber].rejected += rejected
            subscribers[incoming].incoming_matches += validated + rejected
            subscribers[incoming].incoming_rejected += rejected
        return dict(subscribers)
