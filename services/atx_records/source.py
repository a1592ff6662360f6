"""A venue's journals, running or stopped, with the archive before them as one sequence."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import AsyncExitStack, aclosing, asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from atx.errors import AtxError, FileError
from atx.journal import batch
from atx.journal.batch import JournalError
from atx.runtime.bus import Bus
from atx.runtime.deployment import Deployment
from atx.runtime.nats_bus import NatsBus
from atx.venue import Venue
from atx_carryover.chain import Read, decode, stored_after
from atx_carryover.checkpoints import decode_checkpoint, load_checkpoint, store_checkpoint
from atx_host import nats_server
from atx_host.children import Child
from atx_host.credentials import DEPLOYER
from atx_host.deploying import deployer
from atx_host.folder import DataFolder, InUse
from atx_host.integrity import find_deployment, refuse_losses
from atx_records.checker import JournalChecker
from atx_records.files import ArchivedDay, Heading, day_of, files_of, start_of

CONNECT_S = 60


@dataclass
class Records:
    bus: Bus
    venue: Venue
    archive: Path
    retired: Sequence[int] = ()

    @property
    def shards(self) -> range:
        """The numbers of all the shards that have a journal, including retired ones."""
        return range(self.venue.venue.shards + len(self.retired))

    async def archived(self, shard: int) -> JournalChecker:
        """A checker at the place where the archive ends."""
        checker, data = JournalChecker(shard, self.venue), await load_checkpoint(self.bus, shard)
        return checker.load(data) if data else checker

    async def mark_archived(self, checker: JournalChecker) -> None:
        await store_checkpoint(self.bus, checker.shard, checker.save())

    async def stream(self, checker: JournalChecker) -> AsyncGenerator[Read, None]:
        """Yield the journal's messages after the checker's position. Have it `follow` each one."""
        async with aclosing(stored_after(self.bus, checker.shard, checker.position)) as journal:
            async for stored in journal:
                yield checker.open(stored)

    async def returns_to(self, shard: int, day: date, after: int) -> bool:
        """Whether the clock is set back to `day` or earlier at some point after message `after`."""
        files = files_of(self.archive, shard)
        if any(day_of(file) <= day and start_of(file) >= after for file in files):
            return True
        async with aclosing(stored_after(self.bus, shard, after, batch.CONTROL)) as controls:
            async for stored in controls:
                if (decode(stored, date.max).day or date.max) <= day:
                    return True
        return False

    async def everything(
        self, checker: JournalChecker, since: date = date.min, whole: bool = False
    ) -> AsyncIterator[Read]:
        """Yield a shard's messages from the archive and then the journal, for `checker` to follow.

        Where archive files have been taken away, the checker skips to the next checkpoint. If the
        record must be `whole`, only the oldest files may be missing.
        """
        for file in files_of(self.archive, checker.shard):
            if day_of(file) >= since:
                archived = ArchivedDay(file)
                for frame in archived:
                    if isinstance(frame, Heading):
                        _join(checker, frame.checkpoint, str(file), whole)
                    elif frame.seq > checker.position:
                        yield checker.open(frame)
                checker.file_digest = archived.digest
        if end := await load_checkpoint(self.bus, checker.shard):
            _join(checker, end, "the journal", whole)
        async with aclosing(self.stream(checker)) as journal:
            async for read in journal:
                yield read


def _join(checker: JournalChecker, checkpoint: bytes, what: str, whole: bool) -> None:
    """Check that a file, or the journal, goes on from where the checker is."""
    start = decode_checkpoint(checkpoint)
    if start.position > checker.position:
        if whole and checker.position:
            raise JournalError(
                f"the archive of shard {checker.shard} lacks messages {checker.position + 1:,} to "
                f"{start.position:,}, before {what}. Only its oldest files may be moved away"
            )
        checker.load(checkpoint)
    elif start.position == checker.position and start.file_digest not in (b"", checker.file_digest):
        raise JournalError(
            f"the archive file of shard {checker.shard} before {what} is not as it was written"
        )


@asynccontextmanager
async def open_records(folder: DataFolder) -> AsyncIterator[tuple[Records, NatsBus]]:
    async with open_nats(folder) as bus:
        deployment = await deployment_of(bus, folder)
        deployment.refuse_if_resharding()
        yield Records(bus, deployment.file, folder.archive, deployment.retired_shards), bus


async def deployment_of(bus: NatsBus, folder: DataFolder) -> Deployment:
    with suppress(TimeoutError):
        async with asyncio.timeout(CONNECT_S):
            if (deployment := await find_deployment(bus)) is None:
                await refuse_losses(bus, folder, "the record cannot be read", depth=0)
                deployment = await find_deployment(bus)
            if deployment is not None:
                return deployment
    raise AtxError(f"the NATS server of {folder.path} holds no venue, or cannot read it")


@asynccontextmanager
async def open_nats(folder: DataFolder) -> AsyncIterator[NatsBus]:
    """Connect to the venue's NATS, and run it meanwhile if it belongs to a stopped `atx up`."""
    async with AsyncExitStack() as stack:
        if not folder.address().servers:
            with suppress(InUse):
                _start_nats(folder, stack)
        yield await stack.enter_async_context(deployer(folder.url(DEPLOYER), CONNECT_S))


def _start_nats(folder: DataFolder, stack: AsyncExitStack) -> None:
    if (venue := folder.venue()) is None:
        raise FileError(f"{folder.path} holds no venue; `atx up --data` makes one")
    lock = stack.enter_context(folder.hosting())
    address = nats_server.choose_address(folder.address(), venue.storage.nodes, "127.0.0.1", None)
    folder.save_address(address)
    nodes = nats_server.Nodes(folder, address)
    nodes.configure(venue, folder.credentials())
    for file in nodes.files:
        command = [nats_server.executable(), "--config", str(file)]
        stack.push_async_callback(Child("NATS", command, lambda *_: None, [lock]).stop)
