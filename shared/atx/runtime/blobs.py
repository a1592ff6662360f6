"""Values of any size in a stream that keeps each subject's last message, with a checksum."""

from functools import partial
from zlib import crc32

import msgspec

from atx.journal.batch import MAX_BATCH_BYTES, JournalError
from atx.journal.compression import WORTHWHILE_BYTES, compress, decompress
from atx.journal.entry import Record
from atx.runtime.bus import Bus, last_of, persistently

FORMAT_VERSION = 2
"""A value in format 2 is compressed, and one in format 1 is stored as it was given."""


class Head(Record):
    """A value's label, checksum and number of chunks. A small value's data is here too.

    The head is written last, so that a value is whole before it is found.
    """

    version: int
    label: int
    checksum: int
    chunks: int
    data: bytes


async def put_blob(
    bus: Bus,
    subject: str,
    data: bytes,
    label: int = 0,
    is_compressed: bool = False,
    after: int | None = None,
) -> None:
    """Store a value, in chunks if it is large.

    With `after`, it raises Conflict unless the value that it replaces has that sequence.
    """
    version = 1
    if len(data) >= WORTHWHILE_BYTES and not is_compressed:
        version, data = 2, compress(data)
    starts = range(0, len(data), MAX_BATCH_BYTES) if len(data) > MAX_BATCH_BYTES else range(0)
    for number, start in enumerate(starts):
        chunk = data[start : start + MAX_BATCH_BYTES]
        await persistently(partial(bus.append, f"{subject}.{number}", chunk))
    head = Head(version, label, _checksum(data, label), len(starts), b"" if starts else data)
    await persistently(partial(bus.append, subject, msgspec.msgpack.encode(head), after))


async def get_head(bus: Bus, subject: str) -> Head | None:
    stored = await last_of(bus, subject)
    if stored is None:
        return None
    try:
        head = msgspec.msgpack.decode(stored.data, type=Head)
    except msgspec.DecodeError:
        raise JournalError(f"{subject} is damaged") from None
    if head.version > FORMAT_VERSION:
        raise JournalError(f"{subject} is in format {head.version}; upgrade ATX to read it")
    return head


async def get_data(bus: Bus, subject: str, head: Head) -> bytes:
    chunks = [head.data]
    for number in range(head.chunks):
        stored = await last_of(bus, f"{subject}.{number}")
        if stored is None:
            raise JournalError(f"{subject} lacks part {number}")
        chunks.append(stored.data)
    data = b"".join(chunks)
    if _checksum(data, head.label) != head.checksum:
        raise JournalError(f"{subject} fails its checksum")
    try:
        return decompress(data) if head.version == 2 else data
    except ValueError:
        raise JournalError(f"{subject} is damaged") from None


async def get_blob(bus: Bus, subject: str) -> bytes | None:
    head = await get_head(bus, subject)
    return await get_data(bus, subject, head) if head else None


def _checksum(data: bytes, label: int) -> int:
    return crc32(data, crc32(b"%d" % label))
