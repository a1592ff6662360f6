"""Time reaches the services as journal entries, like everything else."""

from atx.gate import Gate, Placed
from atx.journal import batch
from atx.journal.controls import Tick


class Clock(Gate):
    writer = batch.CLOCK

    def advance(self, at: int) -> list[Placed]:
        return [(shard, Tick(at)) for shard in range(self.shards)]
