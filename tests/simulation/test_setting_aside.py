"""What takes the place of each kind of entry that is set aside, and which kinds are refused."""

import asyncio

import pytest

from atx.carryover import Carryover, Unread, encode_carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.book import BookFilled, RoutedCancel, RoutedReplace
from atx.journal.controls import Administration, Tick
from atx.journal.matches import Invalidated
from atx.journal.outcomes import Trade
from atx.journal.requests import Rejected
from atx_carryover.setting_aside import TEXT, set_aside
from atx_validator import Validator
from tests.simulation.scene import Scene, order, simulated
from tests.simulation.test_stretches import check_records, do_as_it_says, fail_if, plant, stopped

TRADE = Trade(1, "RY", 100, 500_000, "RY-B1", "XTSE", 7, 79, True)


def fill(report_id):
    return BookFilled(1, "BETA.bob", "o", "RY", report_id, 100, 500_000, "RY-B1", 7)


def waiting(*entries):
    return Carryover(unread={batch.MATCHER: [Unread(9, n, e) for n, e in enumerate(entries)]})


@pytest.mark.parametrize(
    ("kind", "fields", "answer", "is_left"),
    [
        (RoutedReplace, {"type": "replace", "limit": "51.00"}, ("rejected", "set_aside"), True),
        (RoutedCancel, {"type": "cancel"}, ("cancelled", None), False),
    ],
    ids=["replace", "cancel"],
)
@simulated
async def test_on_its_way_to_the_book_a_replace_is_rejected_and_a_cancel_still_holds(
    monkeypatch, tmp_path, kind, fields, answer, is_left
):
    scene = Scene(book="builtin")
    await scene.start(1)
    scene.may_stop += ("set-aside",)
    plant(monkeypatch, Validator, kind, fail_if(lambda entry: True))
    await scene.send("BETA.bob", order("o") | {"limit": "50.00"})
    await asyncio.sleep(1)
    await scene.send("BETA.bob", {"id": "change", "symbol": "RY", "target": "o"} | fields)

    await do_as_it_says(scene, await stopped(scene, "the validator of shard 1 failed"))

    type, _, reason = (await scene.reports("BETA.bob", "reason"))[-1]
    assert (type, reason) == answer
    await scene.send("ALPHA.amy", order("buy") | {"side": "buy", "limit": "52.00"})
    told = await scene.reports("ALPHA.amy", "price")
    assert [price for type, _, price in told if type == "filled"] == ["50.00"] * is_left
    await check_records(scene, tmp_path)


@pytest.mark.parametrize(
    ("entry", "told"),
    [
        (Administration(1, "BETA.boss", "k", "BETA.bob"), [("BETA.boss", "k", None)]),
        (Administration(1, "", "k", "BETA.bob"), []),
        (fill("x1"), [("exchange", "x1", "RY")]),
    ],
    ids=["an administrator's request", "a control message", "an external Book's report"],
)
def test_the_sender_is_told_in_the_entrys_own_place(entry, told):
    carryover = waiting(Tick(0), entry, Tick(2))

    set_aside(carryover, batch.MATCHER, 9, 1)

    rejections = [Rejected(1, *about, "set_aside", TEXT) for about in told]
    left = [unread.entry for unread in carryover.unread[batch.MATCHER]]
    assert left == [Tick(0), *rejections, Tick(2)]


@pytest.mark.parametrize(
    ("service", "entry"),
    [
        (batch.MATCHER, fill("")),
        (batch.MATCHER, TRADE),
        (batch.MATCHER, Invalidated(1, 1, "short_sale")),
        (batch.DISSEMINATION, Tick(1)),
    ],
)
def test_what_has_already_happened_is_refused_and_nothing_changes(service, entry):
    carryover = waiting(entry)
    before = encode_carryover(carryover)

    with pytest.raises(AtxError, match="has already happened"):
        set_aside(carryover, service, 9, 0)

    assert encode_carryover(carryover) == before
