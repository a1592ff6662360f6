"""The entries that one service has yet to act on."""

from collections import deque
from collections.abc import Iterator

from atx.carryover import Carryover, Unread
from atx.journal.batch import Mark


class UnreadQueue(deque[Unread]):
    def done_by(self, mark: Mark, carryover: Carryover) -> Iterator[Unread]:
        """Remove and yield the entries that a mark says are dealt with.

        The entries that a stretch began with count as one input.
        """
        while self and max(self[0].seq, carryover.after) <= mark.through:
            yield self.popleft()
