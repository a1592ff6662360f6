"""The ids that one user has used in one symbol, and what each stands for now."""

from collections.abc import Collection, Iterator, Mapping
from heapq import heappop, heappush
from typing import cast

from atx.carryover import ENDED, FREE, REQUEST
from atx_matcher.interest import LiveIntent, LiveOrder

Live = LiveIntent | LiveOrder | bytes
"""A live intent or order. An order may be packed as bytes, since an external Book may never say
that it ended. Packed orders take a quarter of the memory and of a snapshot's time."""

Ids = dict[str, Live | int]
"""What each id stands for, in order of entry. A number is ENDED, FREE or REQUEST."""

_SLACK = 32


class UserIds(Ids):
    """One user's ids in one symbol. Change it only through its methods.

    They list the live, packed and spent ids, so a step that concerns one kind skips the others.
    A list takes a fifth of a set's memory, but may still name an id that no longer belongs in it.
    """

    __slots__ = ("_live", "_packed", "_places", "_put_off", "_spent", "live_count")

    def __init__(self, saved: Mapping[str, Live | int] | None = None) -> None:
        self.live_count = 0
        self._live: list[str] = []
        self._packed: list[str] = []
        self._put_off: list[tuple[int, str]] = []
        """A heap of (time, id) for the packed orders that need no looking at until that time."""
        self._spent: list[str] = []
        self._places: dict[str, int] | None = None
        """Each id's place in this dict. Made when a free id is reused, as that keeps its place."""
        for id, found in (saved or {}).items():
            if isinstance(found, int):
                self.spend(id, found)
            else:
                self.keep(id, found)

    def keep(self, id: str, live: Live) -> None:
        before = self.get(id)
        self[id] = live
        if type(live) is bytes:
            self._packed.append(id)
        if before is None or type(before) is int:
            self.live_count += 1
            self._live.append(id)
            if before is not None and self._places is None:
                self._places = {id: place for place, id in enumerate(self)}

    def spend(self, id: str, mark: int) -> None:
        before = self.get(id, FREE)
        self[id] = mark
        self._spent.append(id)
        if type(before) is not int:
            self.live_count -= 1
            if len(self._live) > 2 * self.live_count + _SLACK:
                self._live = self._still_live(self._live)

    def live(self) -> list[Live]:
        return [cast(Live, self[id]) for id in self._still_live(self._live)]

    def take_packed(self, at: int) -> Iterator[tuple[str, bytes]]:
        """The orders that were packed since the last call, and those put off until this time."""
        ids, self._packed = self._packed, []
        while self._put_off and self._put_off[0][0] <= at:
            ids.append(heappop(self._put_off)[1])
        return ((id, found) for id in dict.fromkeys(ids) if type(found := self.get(id)) is bytes)

    def put_off(self, id: str, until: int) -> None:
        heappush(self._put_off, (until, id))

    def in_order(self, ids: Collection[str]) -> list[str]:
        return list(filter(ids.__contains__, self) if len(ids) > 1 else ids)

    def close(self) -> None:
        """An id that ended today becomes free, and the other spent ids are forgotten."""
        self.forget(REQUEST, FREE)
        for id in self._spent:
            if self[id] == ENDED:
                self[id] = FREE

    def forget(self, *marks: int) -> None:
        if self._places:
            self._live, self._places = self._still_live(self._live), None
        spent, self._spent = self._spent, []
        for id in spent:
            if (mark := self.get(id)) in marks:
                del self[id]
            elif isinstance(mark, int):
                self._spent.append(id)

    def _still_live(self, ids: list[str]) -> list[str]:
        """Those of the ids that are still live, in this dict's order.

        An id that was forgotten and entered again takes the place of its last entry.
        """
        last_first = dict.fromkeys(id for id in ids[::-1] if type(self.get(id, FREE)) is not int)
        live = list(reversed(last_first))
        if places := self._places:
            live.sort(key=lambda id: places.get(id, len(places)))
        return live
