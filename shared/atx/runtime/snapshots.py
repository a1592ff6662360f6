"""A service's state at a place in the journal. The last three are kept."""

import logging
import zlib
from collections.abc import AsyncIterator

import msgspec

from atx.journal.batch import JournalError, Mark
from atx.journal.compression import compress, decompress
from atx.journal.entry import Record
from atx.runtime.blobs import Head, get_data, get_head, put_blob
from atx.runtime.bus import Bus

SLOTS = 3
_ZLIB = b"\x78"  # how the snapshots of release 0.1.0 begin

log = logging.getLogger(__name__)


class Snapshot(Record):
    version: int
    position: int
    seen: dict[str, int]
    """The last stream sequence read on each subject."""
    state: bytes
    stretch: int = 0
    matcher_results: int = 0
    marks: dict[str, Mark] = {}


def pack(snapshot: Snapshot) -> bytes:
    return compress(msgspec.msgpack.encode(snapshot))


def snapshot_request_subject(shard: int, service: str) -> str:
    """The subject for asking a service for a snapshot. It answers once it has stored a new one."""
    return f"atx.service.snapshot.{shard}.{service}"


class Snapshots:
    def __init__(self, bus: Bus, shard: int, service: str) -> None:
        self._bus = bus
        self._subjects = [f"atx.store.snapshot.{service}.{shard}.{slot}" for slot in range(SLOTS)]

    async def save(self, snapshot: Snapshot) -> None:
        await self.store(pack(snapshot), snapshot.position)

    async def store(self, packed: bytes, position: int) -> None:
        """Store a packed snapshot in an empty or damaged slot, or else over the oldest."""
        taken = [subject for subject, _ in await self._heads()]
        free = [subject for subject in self._subjects if subject not in taken]
        slot = free[0] if free else taken[-1]
        await put_blob(self._bus, slot, packed, position, is_compressed=True)

    async def newest_first(self) -> AsyncIterator[Snapshot]:
        """Yield the sound snapshots, newest first, and log each damaged one."""
        for subject, head in await self._heads():
            try:
                data = await get_data(self._bus, subject, head)
                data = zlib.decompress(data) if data.startswith(_ZLIB) else decompress(data)
                snapshot = msgspec.msgpack.decode(data, type=Snapshot)
            except (JournalError, zlib.error, ValueError, msgspec.DecodeError) as error:
                log.error("passing over a damaged snapshot: %s", error)
            else:
                yield snapshot

    async def _heads(self) -> list[tuple[str, Head]]:
        heads = []
        for subject in self._subjects:
            try:
                if (head := await get_head(self._bus, subject)) is not None:
                    heads.append((subject, head))
            except JournalError as error:
                log.error("passing over a damaged snapshot: %s", error)
        return sorted(heads, key=lambda slot: -slot[1].label)
