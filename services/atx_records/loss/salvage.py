"""Finds how much of a shard's record is sound, and moves that into the archive."""

import copy
import os
import zlib
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import msgspec

from atx.journal.batch import JournalError
from atx.runtime.streams import journal_stream
from atx_carryover.chain import BrokenChain, Read, carried_entries, decode
from atx_carryover.checkpoints import load_checkpoint
from atx_records.archiving import archive_reads
from atx_records.checker import JournalChecker
from atx_records.files import ArchivedDay, Heading, files_of, start_of
from atx_records.loss.streams import DamagedStreams
from atx_records.source import Records


class FilesOnly(Records):
    """Records that save no checkpoint in the store, which may be gone. The plan holds it."""

    async def mark_archived(self, checker: JournalChecker) -> None:
        pass


@dataclass
class Salvage:
    records: Records
    streams: DamagedStreams
    shard: int

    async def archived(self, has_store: bool) -> JournalChecker:
        """A checker at the end of the archive, by the store's checkpoint or by the last file."""
        checker = JournalChecker(self.shard, self.records.venue)
        with suppress(JournalError, zlib.error):
            if has_store and (checkpoint := await load_checkpoint(self.records.bus, self.shard)):
                checker.load(checkpoint)
        for file in files_of(self.records.archive, self.shard)[-1:]:
            if start_of(file) >= checker.position:
                for frame in (archived := ArchivedDay(file)):
                    if isinstance(frame, Heading):
                        checker.load(frame.checkpoint)
                    else:
                        checker.follow(checker.open(frame))
                checker.file_digest = archived.digest
        return checker

    async def sound_reads(self, checker: JournalChecker) -> AsyncIterator[Read]:
        """The journal beyond the checker, up to its first break."""
        chain = copy.deepcopy(checker.keeper.chain)
        async for stored in self.streams.readable(journal_stream(self.shard), chain.position):
            try:
                chain.extend(read := checker.open(stored))
            except BrokenChain:
                return
            yield read

    async def archive(self, checker: JournalChecker) -> None:
        records = FilesOnly(self.records.bus, self.records.venue, self.records.archive)
        await archive_reads(records, checker, self.sound_reads(checker), date.max)

    async def keep_rest(self, after: int, path: Path) -> None:
        """Write whatever can be read behind the break, as lines of JSON."""
        path.parent.mkdir(mode=0o700, exist_ok=True)
        path.touch(mode=0o600)
        with path.open("wb") as file:
            async for stored in self.streams.readable(journal_stream(self.shard), after):
                line: dict[str, object] = {"seq": stored.seq, "subject": stored.subject}
                try:
                    read = decode(stored)
                    line["entries"] = [*carried_entries(read), *read.entries]
                except BrokenChain:
                    line["data"] = stored.data
                file.write(msgspec.json.encode(line) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        if not path.stat().st_size:
            path.unlink()
