"""A session's memory, in NATS: sequence numbers, sent messages, orders, and the last report read.

One fenced append of a *head* makes all of a step durable at once. Most heads hold only what their
step added. Once in each lap of the ring a head is whole, and holds all that is in no *page* yet.
"""

from collections.abc import Iterator
from hashlib import sha256
from itertools import count
from typing import Any
from zlib import crc32

import msgspec
from msgspec import Raw, Struct, field, structs

from atx.errors import AtxError
from atx.runtime.bus import Bus
from atx_gateway.entry.blotter import BlotterChanges, SessionBlotter
from atx_gateway.ring import SLOTS, Overwritten, PageName, Ring
from atx_gateway.session import Sent, SequenceNumbers

FORMAT_VERSION = 2
SUBJECTS = "atx.sessions.dealer."
KEPT_MESSAGES = 250_000
MIN_PAGE_BYTES = 64_000
MAX_PAGE_BYTES = 700_000
MAX_UNPAGED_BYTES = 2_000_000
SPARE_CHANGES = 2_000
READ_ATTEMPTS = 5

_encode = msgspec.msgpack.Encoder().encode


class Page(Struct, array_like=True):
    sent: list[Sent] = []
    changes: BlotterChanges = field(default_factory=BlotterChanges)

    def add(self, later: "Page") -> None:
        self.sent += later.sent
        self.changes.add(later.changes)


class SessionHead(Struct, array_like=True):
    version: int = FORMAT_VERSION
    writer: str = ""
    writes: int = -1
    """This write's number."""
    next_in: int = 1
    next_out: int = 1
    read_through: int = 0
    """The last sequence number that was read from the dealer.

    `next_in` stays behind this until the requests have their receipts, so the dealer may resend the
    messages in between.
    """
    places: dict[str, int] | None = None
    """The last report dealt with, by `<user> <shard>`. None before the first logon."""
    owes_cancels: bool = False
    """Whether cancels on disconnect are still to be sent. Only the first release set this."""
    pages: list[PageName] = []
    page: Page = field(default_factory=Page)
    is_whole: bool = True
    written_through: int = 0
    """The last message handed to the socket. Later ones may never have reached it."""
    numbered_at: int = 0
    """The time of the last logon, or of the operator's last change of the numbers."""
    renumbered: SequenceNumbers | None = None
    """The numbers that the operator has set, which take effect at the next logon."""
    reserved_through: int = 0
    """Market data may have used the numbers up to this one, without their being stored."""
    slack_lifeline: str = ""
    """The lifeline of what is entered without cancel on disconnect, until a logon adopts it."""


_decode = msgspec.msgpack.Decoder(SessionHead).decode


def session_name(protocol: str, account: str, is_copy: bool = False) -> str:
    return f"{protocol} {account}{' copy' * is_copy}"


def session_id(session: str) -> str:
    """What stands for the session in a subject."""
    return sha256(session.encode()).hexdigest()[:32]


class SessionStore:
    """Loads and saves one session. Loading writes nothing, so a refused logon changes nothing."""

    def __init__(self, bus: Bus, session: str, token: str = "") -> None:
        self._ring, self._token = Ring(bus, SUBJECTS + session_id(session)), token
        self.head = SessionHead()
        self.blotter = SessionBlotter(session.split()[1].partition(".")[2])
        self._unpaged_bytes = 0
        self._must_turn_page = self._is_writing = False
        self._read_changes: dict[tuple[str, int], BlotterChanges] = {}

    async def load(self) -> None:
        self.blotter.load(await self.history())
        self._read_changes = {}

    async def load_head(self) -> None:
        for _ in range(READ_ATTEMPTS):
            if await self._read_lap():
                return
        raise Overwritten("this session's store is not whole")

    async def history(self) -> list[BlotterChanges]:
        """All the blotter's changes, oldest first. A later call reads only what is new."""
        for _ in range(READ_ATTEMPTS - 1):
            try:
                return await self._history()
            except Overwritten:
                self.head = SessionHead()
        return await self._history()

    async def sent(self, first: int, last: int) -> list[Sent]:
        found: list[Sent] = []
        for name in self.head.pages:
            if (start := max(first, name.first)) <= (end := min(last, name.last)):
                found += [s for s in (await self._read(name)).sent if start <= s.seq <= end]
        return found + [sent for sent in self.head.page.sent if first <= sent.seq <= last]

    def forget_sent(self, first: int) -> None:
        """Forget the sent messages from `first` on, because their numbers will be used again."""
        head = self.head
        head.page.sent = [sent for sent in head.page.sent if sent.seq < first]
        head.written_through = min(head.written_through, first - 1)
        for name in head.pages:
            name.last = min(name.last, first - 1)
            if name.last < name.first:
                name.first = name.last = 0
        self._must_turn_page = True

    async def save(self, sent: list[Sent]) -> None:
        """Store the session. Raises Fenced if another gateway has taken it over."""
        if self._is_writing:
            raise AtxError("the session's last write did not finish")
        head, step = self.head, Page(sent, self.blotter.changes)
        self.blotter.changes = BlotterChanges()
        head.page.add(step)
        head.version, head.writer, head.writes = FORMAT_VERSION, self._token, head.writes + 1
        data = _encode(structs.replace(head, pages=[], page=step, is_whole=False))
        self._unpaged_bytes += len(data)
        starts_lap, before = head.writes % SLOTS == 0, head.pages
        must_turn = self._must_turn_page or len(data) > MAX_PAGE_BYTES
        is_full = self._unpaged_bytes > (MIN_PAGE_BYTES if starts_lap else MAX_UNPAGED_BYTES)
        pages = self._turn_page() if must_turn or is_full else []
        if must_turn or is_full or starts_lap:
            data = _encode(head)
        self._is_writing = True
        await self._ring.write(head.writes, data, pages)
        self._is_writing = False
        if head.pages is not before:
            kept = {name.name for name in head.pages}
            for name in before:
                if name.name not in kept:
                    await self._ring.release(name)

    def _turn_page(self) -> list[tuple[PageName, bytes]]:
        """Move what the head holds into pages, and stop naming those that are needless."""
        head, blotter, page = self.head, self.blotter, self.head.page
        # Store the whole blotter, so that a logon need not replay the older pages.
        if sum(name.changes for name in head.pages) > 3 * blotter.count() + SPARE_CHANGES:
            page.changes = blotter.everything()
            for older in head.pages:
                older.changes = 0
        in_use = {name.name for name in head.pages}
        free = (name for name in map(str, count()) if name not in in_use)
        pages = []
        for part, data in _split(page) if page.sent or page.changes else ():
            span = (part.sent[0].seq, part.sent[-1].seq) if part.sent else (0, 0)
            pages.append((PageName(next(free), *span, len(part.changes), crc32(data)), data))
        oldest = max(1, head.next_out - KEPT_MESSAGES)
        names = [*head.pages, *(name for name, _ in pages)]
        head.pages = [name for name in names if name.changes or name.last >= oldest]
        head.page, self._unpaged_bytes, self._must_turn_page = Page(), 0, False
        return pages

    async def _history(self) -> list[BlotterChanges]:
        if self.head.writes < 0 or not await self._read_on():
            await self.load_head()
        known, self._read_changes = self._read_changes, {}
        for name in self.head.pages:
            if name.changes:
                which = name.name, name.checksum
                self._read_changes[which] = known.get(which) or (await self._read(name)).changes
        return [*self._read_changes.values(), self.head.page.changes]

    async def _read_lap(self) -> bool:
        """Read the whole head in the first slot and those after it. False if it was overtaken."""
        self.head = SessionHead()
        if (data := await self._ring.read(0)) is None:
            return True
        version = msgspec.msgpack.decode(msgspec.msgpack.decode(data, type=list[Raw])[0])
        if version > FORMAT_VERSION:
            raise AtxError(f"this session is stored in format {version}; upgrade ATX")
        self.head, self._unpaged_bytes = _decode(data), len(data)
        if version == 1:  # it had no ring, so the next write starts the first lap
            self.head.writes, self.head.written_through = -1, self.head.next_out - 1
            return True
        for later in filter(None, await self._ring.read_after_first()):
            if (step := _decode(later)).writes > self.head.writes + 1:
                return False
            self._apply(step, len(later))
        return True

    async def _read_on(self) -> bool:
        """Read the writes since the last that was read. False if the ring has gone round."""
        while data := await self._ring.read(self.head.writes + 1):
            if (step := _decode(data)).writes != self.head.writes + 1:
                return step.writes <= self.head.writes
            self._apply(step, len(data))
        return True

    def _apply(self, step: SessionHead, size: int) -> None:
        if step.writes == self.head.writes + 1:
            self._unpaged_bytes = size + (0 if step.is_whole else self._unpaged_bytes)
            if not step.is_whole:
                self.head.page.add(step.page)
                step.pages, step.page, step.is_whole = self.head.pages, self.head.page, True
            self.head = step

    async def _read(self, name: PageName) -> Page:
        return msgspec.msgpack.decode(await self._ring.read_page(name), type=Page)


def _split(page: Page) -> Iterator[tuple[Page, bytes]]:
    """Cut a page into parts that each fit one of NATS's messages, and encode them."""
    data = _encode(page)
    if len(data) <= MAX_PAGE_BYTES:
        yield page, data
        return
    # Each part takes a run of the messages and changes, so that even two large ones come apart.
    tables: list[list[Any]] = [
        page.sent,
        *(list(table.items()) for table in structs.astuple(page.changes)),
    ]
    total, parts = sum(map(len, tables)), len(data) // MAX_PAGE_BYTES + 1
    for n in range(parts):
        start, end, runs = total * n // parts, total * (n + 1) // parts, []
        for table in tables:
            runs.append(table[max(start, 0) : max(end, 0)])
            start, end = start - len(table), end - len(table)
        yield from _split(Page(runs[0], BlotterChanges(*map(dict, runs[1:]))))
