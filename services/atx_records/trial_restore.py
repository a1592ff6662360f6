"""Proves that a backup restores whole, on a NATS server that is started for nothing else."""

from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import aclosing, asynccontextmanager
from pathlib import Path
from secrets import token_hex
from typing import IO, Any

from atx.journal import batch
from atx.journal.batch import JournalError
from atx.runtime.bus import Stored
from atx.runtime.high_water import StreamMark
from atx.runtime.losses import archived_through, listed, survey
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import journal_stream, shard_of_stream
from atx_carryover.chain import decode, place_of
from atx_host import nats_server
from atx_host.children import Child
from atx_host.deploying import deployer
from atx_host.folder import DataFolder
from atx_host.integrity import find_losses
from atx_host.scanning import open_scan
from atx_records.files import Heading, files_of, read_file
from atx_records.replicas import compare_replicas
from atx_records.transfers import copy_in

START_S = 60


async def trial_restore(
    scratch: DataFolder, streams: Mapping[str, dict[str, Any]], copy_of: Callable[[str], IO[bytes]]
) -> None:
    """Restore the streams onto a scratch server, and raise JournalError unless they are whole.

    `scratch` is a new folder that holds only the backup's archive.
    """
    async with _scratch_nats(scratch) as bus:
        for stream, about in streams.items():
            alone = about | {"config": about["config"] | {"num_replicas": 1}}
            await copy_in(bus, alone, copy_of(stream))
        losses = await find_losses(bus)
        for stream in streams.keys() - {loss.stream for loss in losses}:
            copied = StreamMark(streams[stream]["state"]["last_seq"])
            found = await survey(bus, stream, [copied], may_read=False)
            losses += found.losses or (await compare_replicas(bus, stream)).losses
        if losses:
            raise JournalError(listed(losses))
        for stream in streams:
            if (shard := shard_of_stream(stream)) is not None:
                await _check_chains(bus, shard, scratch.archive)


class _Chains:
    """Checks that each batch names the one before it on its subject, and holds that one's digest.

    Unlike a `Chain`, it can follow a trimmed journal, which keeps each subject's last batch.
    """

    def __init__(self) -> None:
        self.position = 0
        self._absent_through = 0
        self._last: dict[str, tuple[int, bytes]] = {}

    def skip_to(self, seq: int) -> None:
        """Allow the messages up to `seq` to be absent."""
        if seq > self.position:
            self._absent_through = seq

    def follow(self, stored: Stored) -> None:
        try:
            read = batch.decode_batch(stored.data)
            if not read.previous and decode(stored).accepts_loss:
                self._last = {}
            seq, digest = self._last.get(stored.subject, (0, b""))
            if read.previous == seq:
                batch.check_link(read, digest)
            elif max(read.previous, seq) > self._absent_through:
                raise JournalError(f"it follows message {read.previous}, but {seq} was last")
        except JournalError as error:
            raise JournalError(f"{place_of(stored)}: {error}") from None
        self.position = stored.seq
        self._last[stored.subject] = stored.seq, batch.digest(stored.data)


async def _check_chains(bus: NatsBus, shard: int, archive: Path) -> None:
    """Check a journal's chains twice: by itself, and following on from the archive it overlaps."""
    journal, whole, alone = journal_stream(shard), _Chains(), _Chains()
    for file in files_of(archive, shard):
        for frame in read_file(file):
            if isinstance(frame, Heading):
                whole.skip_to(frame.after)
            elif frame.seq > whole.position:
                whole.follow(frame)
    state, archived = await bus.describe(journal), await archived_through(bus, journal)
    for chains in (whole, alone):
        chains.skip_to(archived)
    async with open_scan(bus, journal) as scan, aclosing(scan.messages(state.last_seq)) as messages:
        async for stored in messages:
            alone.follow(stored)
            if stored.seq > whole.position:
                whole.follow(stored)


@asynccontextmanager
async def _scratch_nats(scratch: DataFolder) -> AsyncIterator[NatsBus]:
    address = f"127.0.0.1:{nats_server.free_port('127.0.0.1')}"
    password, file = token_hex(16), scratch.path / "server.conf"
    settings = {
        "listen": address,
        "authorization": {"user": "trial_restore", "password": password},
        "jetstream": {"store_dir": str(scratch.path / "nats")},
    }
    scratch.write(file, nats_server.configuration(settings))
    server = Child("NATS", [nats_server.executable(), "--config", str(file)], lambda *_: None)
    try:
        async with deployer(f"nats://trial_restore:{password}@{address}", START_S) as bus:
            yield bus
    finally:
        await server.stop()
