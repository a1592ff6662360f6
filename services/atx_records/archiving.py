"""Moves finished days from a journal to files, and drops only what recovery will never need."""

from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from atx.errors import NoAnswer
from atx.runtime.bus import Stored, last_seq_of
from atx.runtime.nats_bus import NatsBus
from atx.runtime.snapshots import Snapshots, snapshot_request_subject
from atx.runtime.streams import journal_stream
from atx_assembly.services import logics_on
from atx_carryover.chain import Read
from atx_records.checker import JournalChecker
from atx_records.files import DayFile
from atx_records.source import Records

SNAPSHOT_S = 60


async def archive_shard(
    records: Records, shard: int, before: date, today: date = date.max
) -> list[Path]:
    """Verify and archive the days before `before`, and return the new files.

    The checkpoint in NATS moves only once its file is safe. A day after `today` came from a wrong
    clock, and is archived too, or it would hold up the rest.
    """
    checker = await records.archived(shard)
    return await archive_reads(records, checker, records.stream(checker), before, today)


async def archive_reads(
    records: Records,
    checker: JournalChecker,
    reads: AsyncIterator[Read],
    before: date,
    today: date = date.max,
) -> list[Path]:
    written = []
    file: DayFile | None = None
    undated: list[Stored] = []  # a new journal starts with batches that have no entry, so no time
    opening = checker.position, checker.save()

    async def finish(whole: DayFile) -> None:
        checker.file_digest = whole.finish()
        await records.mark_archived(checker)
        written.append(whole.path)

    try:
        async for read in reads:
            if read.day is not None and before <= read.day <= today:
                break
            if file is not None and file.day != read.day:
                await finish(file)
                file, opening = None, (checker.position, checker.save())
            if file is None and read.day is not None:
                file = DayFile(records.archive, checker.shard, read.day, *opening)
            checker.follow(read)
            undated.append(read.stored)
            while file is not None and undated:
                file.write(undated.pop(0))
    except BaseException:
        if file is not None:
            file.abandon()
        raise
    if file is not None:
        await finish(file)
    return written


async def trim_shard(records: Records, bus: NatsBus, shard: int) -> int:
    """Drop archived messages from the journal, and return how many were dropped.

    It keeps enough for each service to start from either of its last two snapshots.
    """
    stream = journal_stream(shard)
    floor = (await records.archived(shard)).position
    if not floor:
        return 0
    for logic in logics_on(is_retired=shard in records.retired):
        positions = await _snapshot_positions(bus, shard, logic.name)
        if positions[1] < floor:
            for _ in range(2):
                with suppress(NoAnswer):  # a stopped service takes none, and so holds the journal
                    await bus.request(snapshot_request_subject(shard, logic.name), b"", SNAPSHOT_S)
            positions = await _snapshot_positions(bus, shard, logic.name)
        floor = min(floor, positions[1])
    info, dropped = await bus.api(f"STREAM.INFO.{stream}", {"subjects_filter": ">"}), 0
    for subject in info["state"].get("subjects", ()):
        keep_from = min(floor + 1, await last_seq_of(bus, subject))  # the last holds its mark
        if keep_from > 1:  # NATS would take 1 or 0 to mean everything
            purge = {"filter": subject, "seq": keep_from}
            dropped += (await bus.api(f"STREAM.PURGE.{stream}", purge, SNAPSHOT_S))["purged"]
    return dropped


async def _snapshot_positions(bus: NatsBus, shard: int, service: str) -> list[int]:
    return [*[s.position async for s in Snapshots(bus, shard, service).newest_first()], 0, 0]
