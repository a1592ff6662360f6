"""Ends a shard's stretch and opens the next, whether or not its services are running.

1. A notice on the `opening` subject tells the services that the stretch has ended.
2. A seal on each service's subject fences it out, so that no more results can land.
3. The bookkeeper reads up to there, and its carryover is stored as the opening.

Cut short, it leaves the shard stopped, and running it again finishes the job.
"""

import secrets
from collections.abc import Callable
from contextlib import suppress

from atx import times
from atx.carryover import Carryover, Unread, encode_carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.batch import MAX_BATCH_BYTES, Mark, encode_entries
from atx.journal.stretches import NewStretch, Opening, Reason
from atx.runtime.bus import Bus, last_seq_of
from atx.runtime.writer import Fenced, JournalWriter
from atx_assembly.services import LOGIC_TYPES
from atx_carryover.bookkeeper import Bookkeeper
from atx_carryover.chain import decode, stored_after
from atx_carryover.checkpoints import decode_checkpoint, load_checkpoint

Amendment = Callable[[Carryover], None]
"""Changes a carryover before it is stored, or raises AtxError to refuse."""


async def open_stretch(
    bus: Bus, shard: int, reason: Reason, text: str, amend: Amendment | None = None
) -> None:
    """End the shard's stretch and open the next, with the carryover as `amend` leaves it.

    Most of the journal is read first, so the shard stops only for what came meanwhile.
    """
    keeper = await read_journal(bus, shard)
    if amend is not None:
        amend(keeper.hand_over())  # a refusal now leaves the shard as it is
    notice = notice_for(keeper, reason, text)
    writer = await end_stretch(bus, shard, notice)
    await catch_up(bus, keeper)
    carryover = keeper.hand_over()
    try:
        if amend is not None:
            amend(carryover)
    finally:  # the stretch has ended, so the shard needs an opening in any case
        await store_opening(writer, notice, carryover, keeper)


def notice_for(keeper: Bookkeeper, reason: Reason, text: str) -> NewStretch:
    return NewStretch(keeper.carryover.at, reason, text, times.now())


async def read_journal(bus: Bus, shard: int) -> Bookkeeper:
    """Return a bookkeeper that has read the shard's journal to its end.

    It starts at the end of the archive, which is as far back as the journal is sure to go.
    """
    checkpoint = await load_checkpoint(bus, shard)
    keeper = decode_checkpoint(checkpoint).bookkeeper(shard) if checkpoint else Bookkeeper(shard)
    await catch_up(bus, keeper)
    return keeper


async def catch_up(bus: Bus, keeper: Bookkeeper) -> None:
    async for stored in stored_after(bus, keeper.shard, keeper.chain.position):
        keeper.follow(decode(stored))


async def end_stretch(bus: Bus, shard: int, notice: NewStretch, at_least: int = 0) -> JournalWriter:
    """Write the notice and the seals that end a stretch, and return the writer for the opening.

    The next stretch's number is `at_least` or more.
    """
    instance = secrets.token_hex(4)
    writer = JournalWriter(bus, batch.journal_subject(shard, batch.OPENING), instance)
    last = await writer.read_batch()
    end = await last_seq_of(bus, batch.journal_subject(shard, ">"))
    writer.stretch = max(at_least, end + 1, last.stretch + 1 if last else 0)
    await _write(writer, encode_entries([notice]))
    # An upgrade chooses the build that goes on. Otherwise, whichever is running does.
    builds = {kind.name: kind.build() * (notice.reason == "upgrade") for kind in LOGIC_TYPES}
    old = [batch.journal_subject(shard, service) for service in (batch.BOOK, batch.VALIDATOR)]
    present = {batch.journal_filter(shard, service): build for service, build in builds.items()}
    for subject in (*old, *present):
        seal = JournalWriter(bus, subject, instance)
        seal.stretch, seal.build = writer.stretch, present.get(subject, "")
        await _seal(seal, only_if_old=subject in old)
    return writer


async def store_opening(
    writer: JournalWriter, notice: NewStretch, carryover: Carryover, keeper: Bookkeeper
) -> None:
    after, carryover.seen = keeper.chain.position, dict(keeper.chain.seen)
    carryover.after, carryover.stretch = after, writer.stretch
    if carryover.is_retired:  # no matcher runs there to repeat it
        carryover.unread.setdefault(batch.DISSEMINATION, []).append(Unread(after, -1, notice))
    else:
        carryover.owe(batch.MATCHER, notice)
    data = encode_carryover(carryover)
    for start in range(0, len(data), MAX_BATCH_BYTES):
        end = start + MAX_BATCH_BYTES
        part = Opening(notice.at, after, notice.reason, data[start:end], end < len(data))
        await _write(writer, encode_entries([part]))


async def _write(writer: JournalWriter, entries: bytes) -> None:
    try:
        await writer.write(Mark(), entries)
    except Fenced:
        raise _overtaken() from None


async def _seal(seal: JournalWriter, only_if_old: bool) -> None:
    """Fence a service out with an empty batch. It may still be writing, so this retries.

    With `only_if_old`, the subject is one that only release 0.1.0 wrote to, and is sealed once.
    """
    while True:
        last = await seal.read_batch()
        if only_if_old and (last is None or last.logic > 1):
            return
        if last is not None and last.stretch > seal.stretch:
            raise _overtaken()
        with suppress(Fenced):
            await seal.write(Mark())
            return


def _overtaken() -> AtxError:
    return AtxError("another command is opening a stretch of this shard; wait for it")
