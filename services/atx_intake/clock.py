"""Time reaches the services as journal entries, like everything else."""

from atx.gate import Gate, Placed
from atx.journal import batch
from atx.journal.controls import Tick
from atx.journal.invitations import Interrupted
from atx.times import MILLISECOND

LONGEST_GAP = 750 * MILLISECOND


class Clock(Gate):
    writer = batch.CLOCK

    def __init__(self) -> None:
        self.tells_of_interruptions = False
        """Whether to write `Interrupted` entries, which only invitations (R13) need."""
        self.interrupted_shards: set[int] = set()
        """The shards that have lacked a service since the last tick."""
        self._ticked_at = 0

    def advance(self, at: int) -> list[Placed]:
        shards, interrupted = range(self.shards), list[Placed]()
        if self.tells_of_interruptions:
            has_stood_still = at - self._ticked_at > LONGEST_GAP
            lacking = shards if has_stood_still else sorted(self.interrupted_shards)
            interrupted += [(shard, Interrupted(at)) for shard in lacking]
        self._ticked_at = at
        self.interrupted_shards.clear()
        return [*interrupted, *((shard, Tick(at)) for shard in shards)]
