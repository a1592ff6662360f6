"""Opens a new stretch in each shard that this release's services could not go on with."""

import logging
from collections.abc import Sequence

from atx.journal import batch
from atx.journal.stretches import Reason
from atx.release import VERSION
from atx.runtime.bus import Bus
from atx.runtime.snapshots import Snapshots
from atx.runtime.stretches import NeedsOpening, check_same_stretch, present_stretch, release_of
from atx.runtime.writer import last_batch_of
from atx_assembly.services import LOGIC_TYPES, logics_on
from atx_carryover.checkpoints import decode_checkpoint, load_checkpoint
from atx_carryover.opening import open_stretch

log = logging.getLogger(__name__)


async def check_not_too_old(bus: Bus, shards: int) -> None:
    """Raises TooOld if a later release has written any of the journals."""
    for shard in range(shards):
        for writer in (">", batch.OPENING, *(logic.name for logic in LOGIC_TYPES)):
            await last_batch_of(bus, batch.journal_filter(shard, writer))


async def bring_up_to_date(bus: Bus, shards: int, retired: Sequence[int] = ()) -> None:
    for shard in range(shards):
        if need := await _need(bus, shard, shard in retired):
            log.warning("opening a new stretch of shard %d: %s", shard, need[1])
            await open_stretch(bus, shard, *need)


async def _need(bus: Bus, shard: int, is_retired: bool) -> tuple[Reason, str] | None:
    try:
        stretch = await present_stretch(bus, shard)
    except NeedsOpening:
        return "upgrade", "the last opening was cut short"
    for logic in logics_on(is_retired):
        if last := await last_batch_of(bus, batch.journal_filter(shard, logic.name)):
            try:
                check_same_stretch(last, last.stretch, logic.build())
            except NeedsOpening:
                earlier = release_of(last)
                change = f"{earlier} to {logic.build() if VERSION in earlier else VERSION}"
                return "upgrade", f"ATX is upgraded from {change}"
    checkpoint = await load_checkpoint(bus, shard)
    if checkpoint and decode_checkpoint(checkpoint).position > stretch.after:
        for logic in logics_on(is_retired):
            if not await _has_snapshot(Snapshots(bus, shard, logic.name), stretch.number):
                return "rebuild", f"the {logic.name} has no sound snapshot"
    return None


async def _has_snapshot(snapshots: Snapshots, stretch: int) -> bool:
    async for snapshot in snapshots.newest_first():
        if snapshot.stretch == stretch:
            return True
    return False
