"""The limit on requests a second, for each user and each subscriber that has one."""

from collections.abc import Iterable

from atx.errors import Refused
from atx.terms import subscriber_of
from atx.times import SECOND


class Throttle:
    """A leaky bucket for each party, which holds one second's requests and drains at its rate.

    A bucket records what was sent, so no change of rate can empty it.
    """

    def __init__(self, rates: Iterable[tuple[str, int]] = ()) -> None:
        self._buckets: dict[str, tuple[int, int]] = {}
        """When each party's bucket was last added to, and its level, in millionths of a request."""
        self.set_rates(rates)

    def set_rates(self, rates: Iterable[tuple[str, int]]) -> None:
        """Set each party's rate. 0 is no limit, and of two rates for one party the lower holds."""
        self.rates: dict[str, int] = {}
        for party, rate in rates:
            if rate:
                self.rates[party] = min(rate, self.rates.get(party, rate))

    def spend(self, at: int, user: str) -> None:
        """Count one request. Raises Refused, and then counts nothing."""
        levels = {}
        for party in (user, subscriber_of(user)):
            if rate := self.rates.get(party):
                since, level = self._buckets.get(party, (0, 0))
                is_recent = 0 <= at - since < SECOND
                levels[party] = SECOND + (max(0, level - (at - since) * rate) if is_recent else 0)
                if levels[party] > rate * SECOND:
                    raise Refused("rate_limited", f"{party} may send {rate:,} requests a second")
        for party, level in levels.items():
            self._buckets[party] = (at, level)

    def refund(self, user: str) -> None:
        """Take back a request that was counted, and then could not be stored."""
        for party in (user, subscriber_of(user)):
            if party in self._buckets:
                since, level = self._buckets[party]
                self._buckets[party] = (since, max(0, level - SECOND))
