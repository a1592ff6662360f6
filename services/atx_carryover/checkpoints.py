"""A checkpoint is all that is needed to go on reading a journal from where its archive ends."""

import zlib
from datetime import date

import msgspec
from msgspec import Raw

from atx.carryover import Carryover, decode_carryover
from atx.journal.batch import JournalError
from atx.journal.entry import Record
from atx.runtime.blobs import get_blob, put_blob
from atx.runtime.bus import Bus, Stored
from atx_carryover.bookkeeper import Bookkeeper
from atx_carryover.chain import Chain
from atx_carryover.first_release import carryover_of_first_release


class Checkpoint(Record):
    position: int
    day: date | None
    seen: dict[str, int]
    balance: Raw
    replica: bytes
    """The state of each service's logic, where the stretch can be re-derived."""
    carryover: bytes = b""
    """The encoded carryover. Release 0.1.0 stored neither this field nor those below it."""
    digests: dict[str, bytes] = {}
    since_notice: list[Stored] = []
    file_digest: bytes = b""
    """The digest of the archive file that ends here."""

    def bookkeeper(self, shard: int) -> Bookkeeper:
        carryover: Carryover
        if self.carryover:
            carryover = decode_carryover(self.carryover)
        else:
            carryover = carryover_of_first_release(self.replica)
        chain = Chain(self.position, dict(self.seen), dict(self.digests))
        return Bookkeeper(shard, carryover, chain, self.since_notice)


def decode_checkpoint(data: bytes) -> Checkpoint:
    try:
        return msgspec.msgpack.decode(data, type=Checkpoint)
    except msgspec.DecodeError as error:
        raise JournalError(f"a checkpoint of the archive is damaged: {error}") from None


async def load_checkpoint(bus: Bus, shard: int) -> bytes | None:
    data = await get_blob(bus, _subject(shard))
    return zlib.decompress(data) if data else None


async def store_checkpoint(bus: Bus, shard: int, data: bytes) -> None:
    await put_blob(bus, _subject(shard), zlib.compress(data, 1), is_compressed=True)


def _subject(shard: int) -> str:
    return f"atx.store.archived.{shard}"
