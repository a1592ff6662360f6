"""Finds the stretch that a shard's journal is in, and reads the carryover that it began with."""

from contextlib import aclosing
from typing import NamedTuple

from atx.carryover import Carryover, decode_carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.batch import LOGIC_VERSION, Batch, JournalError
from atx.journal.stretches import Opening
from atx.runtime.bus import Bus
from atx.runtime.writer import last_batch_of


class StartOver(AtxError):
    """What a worker has in memory may not be what the journal will say, so it recovers again."""


class StretchEnded(StartOver):
    """A new stretch is being opened, so the service must start again from its opening."""


class NeedsOpening(JournalError):
    """Nothing may be decided in the shard until a new stretch has been opened."""


class Stretch(NamedTuple):
    number: int = 0
    """0 for the first, which has no opening. A later stretch has a higher number."""
    after: int = 0


def openings_in(read: Batch) -> list[Opening]:
    return [e for e in batch.entry_decoder().decode(read.entries) if isinstance(e, Opening)]


async def present_stretch(bus: Bus, shard: int) -> Stretch:
    """Find the stretch that a shard is in.

    Raises NeedsOpening if the last stretch has been ended and the next is not open yet.
    """
    last = await last_batch_of(bus, batch.journal_subject(shard, batch.OPENING))
    if last is None:
        return Stretch()
    parts = openings_in(last)
    if not parts or parts[-1].more:
        raise NeedsOpening(
            f"a new stretch of shard {shard} is being opened. If the command that does so has "
            "failed, run it again, or run `atx rebuild`"
        )
    return Stretch(last.stretch, parts[-1].after)


async def read_carryover(bus: Bus, shard: int, stretch: Stretch) -> Carryover:
    subject, parts = batch.journal_subject(shard, batch.OPENING), []
    async with aclosing(bus.read([subject], stretch.after)) as journal:
        async for stored in journal:
            read = batch.decode_batch(stored.data)
            if read.stretch > stretch.number:
                break
            for opening in openings_in(read) if read.stretch == stretch.number else ():
                parts.append(opening.part)
                if not opening.more:
                    return decode_carryover(b"".join(parts))
    raise StretchEnded


def check_same_stretch(last: Batch, stretch: int, build: str) -> None:
    """Raise if a service's last batch is from a later stretch, or was decided by another build.

    A service goes on only from its own results: other code might have decided otherwise.
    """
    if last.stretch > stretch:
        raise StretchEnded
    if last.logic < LOGIC_VERSION or last.build not in ("", build):
        raise NeedsOpening(
            f"its results were decided by ATX {release_of(last)}, and this is {build}. "
            "Run `atx deploy` of the release that should go on, and stop the other"
        )


def release_of(results: Batch) -> str:
    return results.build if results.logic > 1 else "0.1.0"
