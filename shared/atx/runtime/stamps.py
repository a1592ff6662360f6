"""Finds how far the venue's time had got, from what its edges have stored."""

from atx.journal import batch
from atx.runtime.broadcasts import Broadcast, read_broadcast
from atx.runtime.bus import Bus
from atx.runtime.timekeeper import LastKnown
from atx.runtime.writer import last_batch_of
from atx.times import SECOND
from atx.venue import Venue


def last_stamp(last: batch.Batch | None, record: Broadcast) -> int:
    """The latest time in an edge's last batch, or 0 if the batch is older than its record."""
    if last is None or last.mark.through < record.number:
        return 0
    entries = batch.entry_decoder(frozenset()).decode(last.entries)
    return max((entry.at for entry in entries), default=0)


async def last_known(bus: Bus, venue: Venue) -> LastKnown:
    """Find where the venue's time last stood.

    That is the clock's last tick, unless the operator has set the time back since.
    """
    control, clock = [await read_broadcast(bus, edge) for edge in (batch.CONTROL, batch.CLOCK)]
    at = control.at
    if clock.era == control.era:
        last = await last_batch_of(bus, batch.journal_subject(0, batch.CLOCK))
        at = max(at, clock.at, last_stamp(last, clock))
    general = venue.venue
    return LastKnown(
        at, control.era, int(general.quote_timeout * SECOND), general.schedule == "tsx"
    )
