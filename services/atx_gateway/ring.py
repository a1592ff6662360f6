"""A session's numbered writes, which go round a ring of subjects, and its pages.

The stream keeps each subject's last message only. So write n goes to slot n of the ring, fenced by
what that slot held. Two writers that have read the same writes meet in one slot, and one fails.
"""

import asyncio
from zlib import crc32

from msgspec import Struct

from atx.errors import AtxError
from atx.runtime.blobs import get_blob, get_head, put_blob
from atx.runtime.bus import Bus, last_of, last_seq_of
from atx.runtime.writer import Fenced, Writer

SLOTS = 32


class Overwritten(AtxError):
    """What was being read has been written over since, or is damaged."""


class PageName(Struct, array_like=True):
    name: str
    """The page's number, which is reused once it is free. The first release used other names."""
    first: int
    last: int
    """The first and last sequence numbers in the page. Both are 0 after a reset."""
    changes: int
    """The number of blotter changes in the page, or 0 once later pages have the whole blotter."""
    checksum: int = 0


class Ring:
    def __init__(self, bus: Bus, subject: str) -> None:
        self._bus, self._subject = bus, subject
        self._slots = [Writer(bus, f"{subject}.w{n}" if n else subject) for n in range(SLOTS)]

    async def read(self, number: int) -> bytes | None:
        """Read the slot of the write with this number. It may hold a write from another lap."""
        return await self._slots[number % SLOTS].read_last()

    async def read_after_first(self) -> list[bytes | None]:
        return await asyncio.gather(*map(self.read, range(1, SLOTS)))

    async def write(self, number: int, data: bytes, pages: list[tuple[PageName, bytes]]) -> None:
        """Store the pages, and then the write that names them. Raises Fenced."""
        slot = self._slots[number % SLOTS]
        if pages:
            writers = [Writer(self._bus, self._page_subject(name)) for name, _ in pages]
            await asyncio.gather(*(writer.read_last() for writer in writers))
            # Nobody has taken over, so these pages were not in use when they were read.
            if await last_seq_of(self._bus, slot.subject) != slot.last_seq:
                raise Fenced(slot.subject)
            for writer, (_, page) in zip(writers, pages, strict=True):
                await writer.append(page)
        await slot.append(data)

    async def read_page(self, name: PageName) -> bytes:
        subject = self._page_subject(name)
        if not name.name.isdecimal():
            data = await get_blob(self._bus, subject)
        else:
            stored = await last_of(self._bus, subject)
            data = stored.data if stored and crc32(stored.data) == name.checksum else None
        if not data:
            raise Overwritten("a page of this session's store is missing")
        return data

    async def release(self, name: PageName) -> None:
        """Empty a needless page of the first release, since no later page will take its place."""
        subject = self._page_subject(name)
        if not name.name.isdecimal() and (head := await get_head(self._bus, subject)):
            for part in (*(f"{subject}.{n}" for n in range(head.chunks)), subject):
                await put_blob(self._bus, part, b"")

    def _page_subject(self, name: PageName) -> str:
        return f"{self._subject}.{name.name}"
