"""Cancel on disconnect: intake listens for each lifeline, and tells the matchers when one is lost.

Signs of life stay in memory, so they cost the disk nothing. Only the names of the lifelines that
may hold something are stored, for an instance that takes over to go on listening for them.
"""

from collections import Counter

import msgspec

from atx.errors import Refused
from atx.journal.entry import Entry
from atx.journal.requests import LifelineLost, Terms
from atx.terms import LIFELINE_TIMEOUT_MS, SLACK
from atx.times import MILLISECOND, NEVER

MAX_LIFELINES = 32  # for each user

Key = tuple[str, str]
"""A user, and its name for the lifeline."""


class Lifelines:
    def __init__(self) -> None:
        self._holding: dict[Key, int] = {}
        """The lifelines that an intent or order has named, with their timeouts. This is stored."""
        self._heard: dict[Key, tuple[int, int]] = {}
        """When each lifeline was last heard from, and its timeout."""
        self._counts: Counter[str] = Counter()
        self.first_entries: dict[int, Entry] = {}
        """By `id()`, the recent entries that were the first on their lifelines. Each is stored
        together with the memo."""
        self.has_taken_up_slack = False
        """Whether a slack lifeline has just had its first sign of life, which no entry stores."""

    @property
    def due_at(self) -> int:
        """The earliest time at which a lifeline may be lost."""
        return min(map(sum, self._heard.values())) if self._heard else NEVER

    def memo(self) -> bytes:
        return msgspec.json.encode(list(self._holding.items()))

    def recall(self, memo: bytes) -> None:
        """Load the stored lifelines. What was heard is kept, so an unstored loss is found again."""
        self._holding = dict(msgspec.json.decode(memo or b"[]", type=list[tuple[Key, int]]))

    def keep_alive(self, at: int, key: Key, timeout: int | None = None) -> None:
        """Note a sign of life. Raises Refused if the user has too many lifelines."""
        user = key[0]
        if key in self._heard:
            timeout = timeout or self._heard[key][1]
        elif key in self._holding or self._counts[user] < MAX_LIFELINES:
            self._counts[user] += 1
        else:
            text = f"{user} may have {MAX_LIFELINES} lifelines at most; drop one"
            raise Refused("limit_exceeded", text)
        timeout = timeout or self._holding.get(key, LIFELINE_TIMEOUT_MS * MILLISECOND)
        self._heard[key] = at, timeout
        if key in self._holding:
            self._holding[key] = timeout
        elif key[1].startswith(SLACK):
            self._holding[key], self.has_taken_up_slack = timeout, True

    def hold(self, terms: Terms) -> None:
        """Note that an intent or order is on its lifeline, which counts as a sign of life too."""
        key = terms.user, terms.lifeline
        if terms.lifeline.startswith(SLACK) and key not in self._holding:
            return
        self.keep_alive(terms.at, key)
        if key not in self._holding:
            self._holding[key] = self._heard[key][1]
            self.first_entries[id(terms)] = terms

    def drop(self, at: int, key: Key) -> LifelineLost | None:
        """End a lifeline, and return the entry that says so, or None if nothing can be on it."""
        if key in self._heard:
            timeout = self._heard[key][1]
            self._heard[key] = at - timeout, timeout  # as if its time had run out
        if self._holding.pop(key, None) is None and not key[1].startswith(SLACK):
            return None
        return LifelineLost(at, *key)

    def drop_all(self, at: int) -> list[LifelineLost]:
        return [lost for key in list(self._holding) if (lost := self.drop(at, key))]

    def drop_silent(self, at: int) -> list[LifelineLost]:
        self.first_entries.clear()
        for key in self._holding.keys() - self._heard.keys():  # the last instance had heard them
            self.keep_alive(at, key)
        lost = []
        for key in [key for key, (heard, timeout) in self._heard.items() if heard + timeout <= at]:
            if self._holding.pop(key, None) is not None:
                lost.append(LifelineLost(at, *key))
            else:
                del self._heard[key]
                self._counts[key[0]] -= 1
        return lost

    def excuse(self, at: int, length: int) -> None:
        """Give every lifeline `length` more time, because intake could not hear for that long."""
        self._heard = {k: (min(heard + length, at), t) for k, (heard, t) in self._heard.items()}
