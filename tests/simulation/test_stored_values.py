"""Values that are large, damaged or aged out, and a stream that takes no more of them."""

import asyncio
from random import Random
from types import SimpleNamespace

import msgspec
import pytest

from atx.errors import AtxError, NoAnswer
from atx.health import Check, ProcessStatus
from atx.journal.batch import MAX_BATCH_BYTES, JournalError
from atx.runtime.blobs import FORMAT_VERSION, get_blob, get_head, put_blob
from atx.runtime.monitors.writes import MonitoredBus
from atx.runtime.streams import STORE
from atx_dissemination.history import AUDIT, Feed, page_subject
from atx_dissemination.pages import Pages
from tests.simulation.scene import simulated
from tests.simulation.world import Port, World

SUBJECT = "atx.store.value"
LARGE = Random(0).randbytes(2 * MAX_BATCH_BYTES + 1)


def store():
    world = World(Random(0), 0)
    return world, Port(world)


@pytest.mark.parametrize("is_compressed", [False, True])
@pytest.mark.parametrize("size", [0, MAX_BATCH_BYTES, MAX_BATCH_BYTES + 1, len(LARGE)])
@simulated
async def test_a_value_of_any_size_comes_back_and_no_message_is_too_large(size, is_compressed):
    world, bus = store()
    await put_blob(bus, SUBJECT, LARGE[::-1])  # its chunks stay behind

    await put_blob(bus, SUBJECT, LARGE[:size], is_compressed=is_compressed)

    assert await get_blob(bus, SUBJECT) == LARGE[:size]
    assert max(len(stored.data) for stored in world.streams[STORE]) < MAX_BATCH_BYTES + 100
    assert world.streams[STORE][-1].subject == SUBJECT


@pytest.mark.parametrize(
    ("suffix", "data", "error"),
    [
        ("", b"\xc1", "is damaged"),
        (".1", None, "lacks part 1"),
        (".1", b"other", "fails its checksum"),
    ],
)
@simulated
async def test_a_damaged_or_missing_part_is_an_error(suffix, data, error):
    world, bus = store()
    await put_blob(bus, SUBJECT, LARGE)
    del world.latest[SUBJECT + suffix]
    if data:
        world.store(SUBJECT + suffix, data)

    with pytest.raises(JournalError, match=f"{SUBJECT} {error}"):
        await get_blob(bus, SUBJECT)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"label": 8}, "fails its checksum"),
        ({"version": 2}, "is damaged"),
        ({"version": FORMAT_VERSION + 1}, "upgrade ATX"),
    ],
)
@simulated
async def test_a_changed_head_is_an_error(change, error):
    world, bus = store()
    await put_blob(bus, SUBJECT, b"too small to compress", label=7)
    head = msgspec.structs.replace(await get_head(bus, SUBJECT), **change)
    world.store(SUBJECT, msgspec.msgpack.encode(head))

    with pytest.raises(JournalError, match=error):
        await get_blob(bus, SUBJECT)


@pytest.mark.parametrize("has_gap", [False, True])
@simulated
async def test_a_feed_is_read_from_its_first_page_that_has_not_aged_out(has_gap):
    """It has pages of two messages, and its last message is in memory. The gap is 7 to 12."""
    world, bus = store()
    feed = Feed(AUDIT, 2, count=6)
    if has_gap:
        feed.skip_to(12)
    feed.count, feed.tail = 19, [msgspec.Raw(b"19")]
    stored = [page for page in range(9) if not (has_gap and 3 <= page < 6)]
    for page in stored:
        await put_blob(bus, page_subject(0, AUDIT, page), b"[%d,%d]" % (2 * page + 1, 2 * page + 2))
    ledger = SimpleNamespace(known=SimpleNamespace(find_feed={AUDIT: feed}.get))
    worker = SimpleNamespace(logic=ledger, shard=0, position=0, settled=asyncio.sleep)
    pages = Pages(bus, worker)

    while stored:
        del world.latest[page_subject(0, AUDIT, stored.pop(0))]
        kept = [2 * page + n for page in stored for n in (1, 2)] + [19]
        for after, through in [(0, None), (3, None), (0, 4), (1, 15)]:
            read = [(n, int(bytes(raw))) async for n, raw in pages.read(AUDIT, after, through)]
            assert read == [(n, n) for n in kept if after < n <= (through or 19)]


class Disk:
    """Stands for the connection to a server, and answers each write with `answer`."""

    is_clustered = False
    FULL = b'{"error": {"err_code": 10077, "description": "no space left on device"}}'

    def __init__(self, answer):
        self.answer, self.bus = answer, MonitoredBus(self)

    async def request(self, subject, body, timeout_s, header):
        if self.answer is None:
            raise NoAnswer("no space left on device")
        return self.answer

    async def fail_after(self, *pauses_s):
        for pause_s in pauses_s:
            await asyncio.sleep(pause_s)
            with pytest.raises(AtxError, match="no space"):
                await self.bus.append(SUBJECT, b"")

    def checks(self):
        self.bus.report(status := ProcessStatus("matcher", "i", []))
        return status.checks


@pytest.mark.parametrize("answer", [Disk.FULL, None], ids=["refused", "unanswered"])
@simulated
async def test_a_stream_is_in_trouble_from_5_s_of_failed_writes_until_one_is_stored(answer):
    disk = Disk(answer)
    await disk.fail_after(0, 2, 2)
    assert disk.checks() == []

    await disk.fail_after(1)
    text = "every write to it has failed for 5 s: no space left on device"
    assert disk.checks() == [Check("stream", STORE, "trouble", text)]

    disk.answer = b'{"seq": 1}'
    await disk.bus.append("atx.history.other", b"")
    assert disk.checks() == [Check("stream", STORE, "trouble", text)]
    await disk.bus.append(SUBJECT, b"")
    assert disk.checks() == []


@simulated
async def test_failed_writes_that_nobody_retries_are_forgotten():
    disk = Disk(Disk.FULL)
    await disk.fail_after(0, 3, 3)
    assert disk.checks()

    await asyncio.sleep(5)
    assert disk.checks() == []
    await disk.fail_after(0)
    assert disk.checks() == []
