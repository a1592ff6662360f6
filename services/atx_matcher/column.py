"""A bitmap index of one term, such as the limit, over a fixed list of intents.

A set of intents is an integer with a bit for each, the highest for the list's first. So one `&`
tests a condition on thousands of them at once, and `bit_length` finds the earliest that is left.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import isqrt
from typing import Generic, TypeVar

from atx_matcher.search import UNBOUNDED

Value = TypeVar("Value", int, str)

ANSWERS_KEPT = 32

_ONE_IF_BELOW = [b"1" * digit + b"0" * (256 - digit) for digit in range(257)]


class Column(Generic[Value]):
    """Finds the intents whose value is below a bound, by each value's place in sorted order.

    A set for each of 4,096 places would take too much memory. So a place is written as two digits,
    in base 64 for that many, and only each digit has its sets: 130 in all.
    """

    __slots__ = ("_base", "_high_below", "_low_below", "values")

    def __init__(self, values: list[Value]) -> None:
        self.values: list[Value] = sorted(set(values))
        self._base = base = isqrt(len(self.values) - 1) + 1
        if len(self.values) == 1:  # the usual case for most terms, and much quicker
            everyone = (1 << len(values)) - 1
            self._high_below, self._low_below = [0, everyone, everyone], [0]
            return
        high = {value: place // base for place, value in enumerate(self.values)}
        low = {value: place % base for place, value in enumerate(self.values)}
        self._high_below = _sets_below(bytes(map(high.__getitem__, values)), base + 2)
        self._low_below = _sets_below(bytes(map(low.__getitem__, values)), base)

    def below(self, value: Value) -> int:
        return self._before(bisect_left(self.values, value))

    def up_to(self, value: Value) -> int:
        return self._before(bisect_right(self.values, value))

    def each(self, start: Value, end: Value) -> Iterator[tuple[Value, int]]:
        """Each value from `start` and below `end`, with the intents that have it."""
        for place in range(bisect_left(self.values, start), bisect_left(self.values, end)):
            yield self.values[place], self._before(place + 1) ^ self._before(place)

    def _before(self, place: int) -> int:
        high, low = divmod(place, self._base)
        return self._high_below[high] | (self._high_below[high + 1] & self._low_below[low])


class ConditionIndex(dict[int, tuple[int, int]]):
    """Maps what the market offers to the intents it satisfies, and the lowest need it misses.

    The market keeps coming back to the same few prices, so the latest answers are kept.
    """

    __slots__ = ("_needs",)

    def __init__(self, needs: list[int]) -> None:
        self._needs = Column(needs)

    def __missing__(self, offered: int) -> tuple[int, int]:
        if len(self) >= ANSWERS_KEPT:
            self.clear()
        needs = self._needs.values
        next_need = needs[bisect_right(needs, offered)] if offered < needs[-1] else UNBOUNDED
        answer = self[offered] = self._needs.up_to(offered), next_need
        return answer


def _sets_below(digits: bytes, count: int) -> list[int]:
    """For each number up to `count`, the set of intents whose digit is below it."""
    return [int(digits.translate(table), 2) for table in _ONE_IF_BELOW[:count]]
