"""An edit or a cut in the archive is found, and each closed day has a digest that never changes."""

import asyncio
import gzip
import shutil
from datetime import date

import msgspec
import pytest

from atx import times
from atx.errors import AtxError
from atx.runtime.bus import Stored
from atx_dissemination import history
from atx_records.archiving import archive_shard
from atx_records.files import DayFile, day_of, files_of, read_file
from atx_records.source import Records
from atx_records.verifying import verify_shard
from tests.simulation.scene import Scene, intent, order, simulated
from tests.simulation.test_stretches import trading


async def three_days(archive):
    scene = Scene(schedule="tsx")
    await scene.start()
    for day in (16, 17, 18):
        await scene.send("ALPHA.amy", intent(f"day{day}"))
        await asyncio.sleep(1)
        scene.sleep_until(f"2026-06-{day}T10:00:00-04:00")
        await asyncio.sleep(7)
    scene.stop()
    records = Records(scene.port, scene.venue, archive)
    verified = await verify_shard(records, 1)
    await archive_shard(records, 1, date(2026, 6, 18))
    return records, verified


def rewrite(path, change):
    """As a forger would, with a digest at its end that fits."""
    heading, *messages = read_file(path)
    forged = DayFile(path.parent, 1, day_of(path), heading.after, heading.checkpoint)
    for message in change(messages):
        forged.write(message)
    forged.finish()


def edit_an_id(messages):
    return [Stored(m.seq, m.subject, m.data.replace(b"day17", b"day71")) for m in messages]


def cut_off_the_end(path):
    data = gzip.decompress(path.read_bytes())
    last = msgspec.msgpack.encode(list(read_file(path))[-1])
    path.write_bytes(gzip.compress(data[: data.rindex(last) - 8]))


@simulated
async def test_a_days_digest_is_the_same_from_the_journal_and_from_what_is_left_of_the_archive(
    tmp_path,
):
    records, before = await three_days(tmp_path)
    ends = [(found.day.day, found.until) for found in before.digests if found.until == "midnight"]
    assert ends == [(15, "midnight"), (16, "midnight"), (17, "midnight")]
    assert sum(found.until == "close" for found in before.digests) == 3
    assert (await verify_shard(records, 1)).digests == before.digests

    files_of(tmp_path, 1)[0].unlink()
    rest = await verify_shard(records, 1)
    assert rest.skipped > 0
    assert rest.digests == tuple(found for found in before.digests if found.day.day > 15)


@pytest.mark.parametrize(
    ("tamper", "found"),
    [
        (lambda path: rewrite(path, edit_an_id), "not as it was written"),
        (lambda path: rewrite(path, lambda messages: messages[:-1]), "lacks messages"),
        (lambda path: rewrite(path, lambda messages: messages[:2] + messages[3:]), "are missing"),
        (cut_off_the_end, "cut short or edited"),
        (lambda path: shutil.move(path, path.with_suffix(".gone")), "lacks messages"),
    ],
)
@simulated
async def test_tampering_with_an_archive_file_is_found(tmp_path, tamper, found):
    records, _ = await three_days(tmp_path)
    tamper(files_of(tmp_path, 1)[1])
    with pytest.raises(AtxError, match=found):
        await verify_shard(records, 1)


@pytest.mark.parametrize(("age_days", "is_noted"), [(2, True), (31, False)])
@simulated
async def test_verify_tells_of_a_missing_page_that_cannot_have_aged_out(
    tmp_path, monkeypatch, age_days, is_noted
):
    monkeypatch.setattr(history, "PAGE_SIZE", 8)
    scene = await trading(more="[storage]\nhistory_days = 30")
    await scene.send("BETA.bob", [order(f"o{n}") for n in range(10)])
    await asyncio.sleep(3)
    scene.stop()
    records = Records(scene.port, scene.venue, tmp_path)
    whole = await verify_shard(records, 1)
    page = next(subject for subject in scene.world.latest if subject.startswith("atx.history.1."))
    del scene.world.latest[page]
    monkeypatch.setattr(times, "now", lambda: scene.world.clock() + age_days * times.DAY)

    verified = await verify_shard(records, 1)

    assert verified.pages == whole.pages - 1
    assert any(f"{page} is missing" in note for note in verified.notes) == is_noted
