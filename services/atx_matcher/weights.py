"""R14: an index of a run's open quantities, which adds up or compares thousands of them at once.

As in `column.py`, a set of intents is an integer with a bit for each. Unlike a column, this index
is kept exact as the quantities change.
"""

from collections.abc import Sequence
from struct import pack

from atx_matcher.column import ANSWERS_KEPT
from atx_matcher.interest import LiveIntent

CLAIM_SCALE = 1 << 16

_ONE_IF_SET = [bytes(b"01"[byte >> bit & 1] for byte in range(256)) for bit in range(8)]


class Numbers:
    """A number for each intent, kept as one set for each binary digit: those in which it is 1."""

    __slots__ = ("_digits", "_most", "_totals", "_values")

    def __init__(self, values: Sequence[int]) -> None:
        self._values, self._most = list(values), max(values)
        packed = pack(f"<{len(values)}Q", *values)
        self._digits = [
            int(packed[digit // 8 :: 8].translate(_ONE_IF_SET[digit % 8]), 2)
            for digit in range(self._most.bit_length())
        ]
        self._totals: dict[int, int] = {}
        """A cache of recent totals by set, since the market keeps waking the same intents."""

    def change(self, place: int, value: int) -> None:
        if not (flipped := self._values[place] ^ value):
            return
        self._values[place], self._most = value, max(self._most, value)
        self._digits += [0] * (value.bit_length() - len(self._digits))
        self._totals.clear()
        bit = 1 << len(self._values) - 1 - place
        for digit in range(flipped.bit_length()):
            if flipped >> digit & 1:
                self._digits[digit] ^= bit

    def total(self, among: int) -> int:
        if (total := self._totals.get(among)) is None:
            if len(self._totals) >= ANSWERS_KEPT:
                self._totals.clear()
            total = self._totals[among] = sum(
                (among & ones).bit_count() << digit for digit, ones in enumerate(self._digits)
            )
        return total

    def at_least(self, value: int, among: int) -> int:
        """The set of intents whose number is at least `value`, compared from the highest digit."""
        if value > self._most:
            return 0
        above, equal, digit = 0, among, len(self._digits)
        while equal and digit:
            digit -= 1
            ones = equal & self._digits[digit]
            if value >> digit & 1:
                equal = ones
            elif ones:
                above, equal = above | ones, equal ^ ones
        return above | equal

    def at_most(self, value: int, among: int) -> int:
        return among if value >= self._most else among ^ self.at_least(value + 1, among)


def half_lots_for(minimum: int, lot: int) -> int:
    """The least exact share that rounds to the minimum or more, in halves of a board lot."""
    return 2 * -(-minimum // lot) - 1


class Weights:
    """The open quantity, the minimum and the *claim* of each intent in a run.

    A claim is the open quantity divided by the least exact share that the intent can use. An intent
    has a share if its claim reaches its group's total divided by what arrives. So one comparison
    finds all those that have a share, whatever their minimum fills.
    """

    __slots__ = ("claims", "lot", "minimums", "open")

    def __init__(self, intents: Sequence[LiveIntent | None], lot: int) -> None:
        self.lot = lot
        measures = zip(*map(self._measure, intents), strict=True)
        self.open, self.minimums, self.claims = map(Numbers, measures)

    def change(self, place: int, intent: LiveIntent) -> None:
        open, minimum, claim = self._measure(intent)
        self.open.change(place, open)
        self.minimums.change(place, minimum)
        self.claims.change(place, claim)

    def with_a_share(self, size: int, total: int, least: int, among: int) -> int:
        """The intents whose share reaches their minimum and `least`, and any that barely miss."""
        among = self.claims.at_least(CLAIM_SCALE * total // size, among)
        if among and least > self.lot:
            smallest = half_lots_for(least, self.lot) * self.lot * total // (2 * size)
            return self.open.at_least(smallest, among)
        return among

    def _measure(self, intent: LiveIntent | None) -> tuple[int, int, int]:
        if intent is None or not intent.open:
            return 0, 0, 0
        minimum = intent.smallest_match
        claim = 2 * CLAIM_SCALE * intent.open // (half_lots_for(minimum, self.lot) * self.lot)
        return intent.open, minimum, claim
