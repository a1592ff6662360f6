"""The archive: a file for each shard and day, which starts with the state that the day began in.

A file is gzipped frames: a heading, the journal's messages, and an empty frame followed by the
digest of all before it. Each heading also names the digest of the file before.
"""

import gzip
import os
import zlib
from collections.abc import Iterator
from datetime import date
from hashlib import blake2b
from pathlib import Path

import msgspec

from atx.errors import FileError
from atx.journal.entry import Record
from atx.runtime.bus import Stored

FORMAT_VERSION = 2
_END = bytes(8)


class Heading(Record):
    version: int
    after: int
    checkpoint: bytes


def files_of(archive: Path, shard: int) -> list[Path]:
    """Return a shard's archive files, oldest first."""
    return sorted(archive.glob(f"*.shard-{shard}.*.gz"), key=start_of)


def start_of(file: Path) -> int:
    """Return the sequence number of the message before the file's first."""
    return int(file.name.split(".")[2])


def day_of(file: Path) -> date:
    return date.fromisoformat(file.name.partition(".")[0])


class DayFile:
    """Writes one archive file, which gets its name only once it is whole and on the disk."""

    def __init__(self, archive: Path, shard: int, day: date, after: int, checkpoint: bytes) -> None:
        archive.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.day = day
        self.path = archive / f"{day}.shard-{shard}.{after:015}.gz"
        self._draft = archive / f"shard-{shard}.draft"
        self._draft.touch(mode=0o600)
        self._raw = self._draft.open("wb")
        self._file = gzip.GzipFile(fileobj=self._raw, mode="wb", compresslevel=3)
        self._digest = blake2b(digest_size=32)
        self.write(Heading(FORMAT_VERSION, after, checkpoint))

    def write(self, frame: Heading | Stored) -> None:
        data = msgspec.msgpack.encode(frame)
        self._digest.update(data)
        self._file.write(len(data).to_bytes(8) + data)

    def finish(self) -> bytes:
        """End the file, sync it to the disk and give it its name. Return its digest."""
        self._file.write(_END + self._digest.digest())
        self._file.close()
        self._raw.flush()
        os.fsync(self._raw.fileno())
        self._raw.close()
        self._draft.replace(self.path)
        folder = os.open(self.path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)
        return self._digest.digest()

    def abandon(self) -> None:
        self._file.close()
        self._raw.close()
        self._draft.unlink(missing_ok=True)


class ArchivedDay:
    """Iterating gives a file's heading and then its messages, and checks the file at its end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.digest = b""
        """The file's digest, which is empty until the whole file has been read."""

    def __iter__(self) -> Iterator[Heading | Stored]:
        digest, version = blake2b(digest_size=32), 0
        try:
            with gzip.open(self.path) as file:
                while (size := file.read(8)) and size != _END:
                    data = file.read(min(int.from_bytes(size), 1 << 32))
                    digest.update(data)
                    if version:
                        yield msgspec.msgpack.decode(data, type=Stored)
                    else:
                        version = (heading := self._heading(data)).version
                        yield heading
                if version != 1 and file.read() != digest.digest():  # format 1 has no digest
                    raise FileError(f"{self.path} has been cut short or edited")
        except (OSError, EOFError, zlib.error, msgspec.DecodeError) as error:
            raise FileError(f"{self.path} is damaged: {error}") from None
        self.digest = digest.digest()

    def _heading(self, data: bytes) -> Heading:
        heading = msgspec.msgpack.decode(data, type=Heading)
        if heading.version > FORMAT_VERSION:
            raise FileError(f"{self.path} is in format {heading.version}; upgrade ATX to read it")
        return heading


def read_file(path: Path) -> Iterator[Heading | Stored]:
    return iter(ArchivedDay(path))
