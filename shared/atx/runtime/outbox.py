"""A service's results that the journal does not hold yet."""

from collections import deque
from typing import Generic

from atx.journal.batch import Mark
from atx.logic import Result


class Outbox(Generic[Result]):
    def __init__(self) -> None:
        self.done = Mark()
        """All up to here has been written, by this instance or another."""
        self.size = 0
        self._waiting: deque[tuple[int, list[Result]]] = deque()

    def add(self, seq: int, results: list[Result]) -> None:
        """Queue an input's results, unless they are written already, as when a restart replays."""
        if results and seq > self.done.through:
            self._waiting.append((seq, results))
            self.size += len(results)

    def peek(self, most: int, position: int) -> tuple[list[Result], Mark]:
        """The next results and the mark after them, given that all up to `position` is applied."""
        taken: list[Result] = []
        offset = self.done.offset
        for seq, results in self._waiting:
            end = offset + most - len(taken)
            taken += results[offset:end]
            if end < len(results):
                return taken, Mark(seq - 1, end)
            offset = 0
        return taken, max(self.done, Mark(position))

    def advance(self, mark: Mark) -> None:
        self.done = max(self.done, mark)
        while self._waiting and self._waiting[0][0] <= self.done.through:
            self.size -= len(self._waiting.popleft()[1])

    def holds(self, seq: int) -> bool:
        """Whether any result of the inputs up to there is still waiting."""
        return bool(self._waiting) and self._waiting[0][0] <= seq

    @property
    def unwritten(self) -> int:
        return self.size - self.done.offset if self._waiting else 0

    def newest(self, count: int) -> list[Result]:
        """The last so many of those that are waiting."""
        found: list[Result] = []
        for _, results in reversed(self._waiting):
            if len(found) >= count:
                break
            found[:0] = results
        return found[len(found) - count :]
