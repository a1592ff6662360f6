"""As much of a replay's history as a bust needs (R11), in a temporary file and not in memory."""

import weakref
from array import array
from collections import defaultdict
from collections.abc import AsyncIterator
from functools import cached_property
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import msgspec
from msgspec import Raw

from atx.journal.compression import compress, decompress
from atx_dissemination.ledger import Ledger

PAGE_SIZE = 256

_encode = msgspec.json.Encoder().encode
_split = msgspec.json.Decoder(list[Raw]).decode


class Spool:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._tails: defaultdict[str, list[Any]] = defaultdict(list)
        self._pages: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))
        """By feed, the start and the length of each full page in the file."""

    def add(self, subject: str, message: object) -> None:
        tail = self._tails[subject]
        tail.append(message)
        if len(tail) == PAGE_SIZE:
            page = compress(_encode(tail))
            self._pages[subject].extend((self._file.seek(0, 2), self._file.write(page)))
            tail.clear()

    async def read(
        self, subject: str, after: int, through: int | None = None
    ) -> AsyncIterator[tuple[int, Raw]]:
        """Yield a feed's messages with their numbers. It never waits, so it needs no event loop."""
        through = self.ledger.known.find_feed(subject).count if through is None else through
        while after < through:
            page, first = divmod(after, PAGE_SIZE)
            for message in _split(self._page(subject, page))[first : through - page * PAGE_SIZE]:
                after += 1
                yield after, message

    def _page(self, subject: str, number: int) -> bytes:
        if place := self._pages[subject][2 * number : 2 * number + 2]:
            self._file.seek(place[0])
            return decompress(self._file.read(place[1]))
        return _encode(self._tails[subject])

    @cached_property
    def _file(self) -> BinaryIO:
        file = TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file
