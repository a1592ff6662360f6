"""The limit on requests a second, for each user and each subscriber that has one."""

from collections.abc import Iterable

from atx.errors import Refused
from atx.terms import subscriber_of
from atx.times import SECOND


class Throttle:
    """A token bucket that holds one second's requests."""

    def __init__(self, rates: Iterable[tuple[str, int]]) -> None:
        self.rates: dict[str, int] = {}
        for party, rate in rates:
            if rate:
                self.rates[party] = min(rate, self.rates.get(party, rate))
        self._buckets: dict[str, tuple[int, int]] = {}
        """When each was last drawn on, and what it then held, in millionths of a request."""

    def spend(self, at: int, user: str) -> None:
        levels = {}
        for party in (user, subscriber_of(user)):
            if rate := self.rates.get(party):
                since, level = self._buckets.get(party, (0, 0))
                levels[party] = min(rate * SECOND, level + max(0, at - since) * rate)
                if levels[party] < SECOND:
                    raise Refused("rate_limited", f"{party} may send {rate:,} requests a second")
        for party, level in levels.items():
            self._buckets[party] = (at, level - SECOND)
