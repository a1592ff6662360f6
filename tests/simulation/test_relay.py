"""The matcher's relays, by which a fill is reported before the matcher has stored any of it."""

import asyncio
from collections import Counter
from functools import partial

import pytest

from atx.errors import AtxError
from atx.health import LATENCY_BOUNDS_S, Histogram
from atx.journal import batch
from atx.journal.book import BookFilled
from atx.journal.controls import SetSession
from atx.journal.matches import Match, Validated
from atx.journal.outcomes import Trade
from atx.runtime.relay import carrying
from atx.runtime.relay.inbox import RELAY, relay_subject
from atx.runtime.writer import mark_of
from atx_carryover.opening import open_stretch, read_journal
from atx_carryover.setting_aside import set_aside
from atx_matcher import Matcher
from atx_validator import Validator
from tests.simulation.scene import QUOTE, intent, order, simulated
from tests.simulation.test_stretches import check_records, fail_if, plant, trading

FILLED = [("accepted", "o"), ("filled", "o")]


async def quiet_venue(**settings):
    scene = await trading(**settings)
    await asyncio.sleep(1)
    return scene


def hold_appends(scene, writer):
    """Keep the writer's appends from landing until the event is set. It is set to begin with."""
    may_land = asyncio.Event()
    may_land.set()
    for _, port, _ in scene.instances:

        async def append(subject, *rest, land=port.append, **named):
            if batch.fence_of(subject) == batch.journal_filter(1, writer):
                await may_land.wait()
            return await land(subject, *rest, **named)

        port.append = append
    return may_land


def heard_by_bob(scene):
    return [report for subject, report in scene.heard if subject == "atx.reports.BETA.bob"]


def batches_since(scene, position):
    stream = scene.world.streams["ATX_SHARD_1"][position:]
    return [(batch.writer_of(stored.subject), batch.decode_batch(stored.data)) for stored in stream]


def status_of(scene, job):
    return next(worker.status() for _, worker in scene.workers if worker.lease.name == job)


async def stored_reports(scene):
    await asyncio.sleep(1)
    return await scene.query("BETA.bob", "reports", shard=1)


@simulated
async def test_a_fill_is_reported_after_two_appends_and_stays_so_in_a_new_stretch(tmp_path):
    scene = await quiet_venue()
    hold_appends(scene, batch.MATCHER).clear()
    position = len(scene.world.streams["ATX_SHARD_1"])

    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.05)

    heard = heard_by_bob(scene)
    assert [(report["type"], report["id"]) for report in heard] == FILLED
    writers = [writer for writer, _ in batches_since(scene, position) if writer != batch.CLOCK]
    assert writers == [batch.INTAKE, batch.VALIDATOR]
    audited = await scene.query("regulator", "audit", shard=1)
    scene.stop()
    for _ in range(2):
        await open_stretch(scene.port, 1, "upgrade", "a test")
    scene.restart()
    assert await stored_reports(scene) == heard
    *before, first, second = await scene.query("regulator", "audit", shard=1)
    assert before == audited
    assert first["type"] == second["type"] == "new_stretch"
    await check_records(scene, tmp_path)


@simulated
async def test_no_fill_is_reported_behind_a_decision_that_is_not_stored():
    scene = await quiet_venue()
    verdicts, results = hold_appends(scene, batch.VALIDATOR), hold_appends(scene, batch.MATCHER)
    verdicts.clear()
    results.clear()
    await scene.send("BETA.bob", order("o"))
    await scene.send("BETA.bob", intent("later", limit="40.00"))
    await asyncio.sleep(0.05)

    verdicts.set()
    await asyncio.sleep(0.5)
    assert [(r["type"], r["id"]) for r in heard_by_bob(scene)] == [("accepted", "o")]

    results.set()
    await asyncio.sleep(0.5)
    assert [r["type"] for r in heard_by_bob(scene)] == ["accepted", "accepted", "filled"]


@simulated
async def test_a_match_that_overtook_a_quote_is_judged_so_by_a_standby_and_by_verify(tmp_path):
    scene = await quiet_venue(copies=2)
    verdicts, results = hold_appends(scene, batch.VALIDATOR), hold_appends(scene, batch.MATCHER)
    verdicts.clear()
    results.clear()
    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.02)
    await scene.send("market.XTSE", QUOTE | {"bids": [{"price": "50.02", "size": 500}]})
    results.set()
    await asyncio.sleep(0.2)
    verdicts.set()
    assert await scene.reports("BETA.bob") == FILLED

    [writing] = [p for p, w in scene.workers if w.lease.is_held and w.lease.name == "validator.1"]
    scene.kill(next(instance for instance in scene.instances if instance[1] is writing))
    await scene.send("BETA.bob", order("next"))

    trade_ids = [report.get("trade_id") for report in await stored_reports(scene)]
    assert list(filter(None, trade_ids)) == ["RY-A1", "RY-A2"]
    await check_records(scene, tmp_path)


@simulated
async def test_an_order_that_both_have_stored_reaches_the_book_once(tmp_path):
    scene = await quiet_venue(book="builtin")
    verdicts = hold_appends(scene, batch.VALIDATOR)
    verdicts.clear()
    await scene.send("BETA.bob", order("rests") | {"limit": "51.00"})
    await asyncio.sleep(0.3)  # by now the matcher has stored it
    position = len(scene.world.streams["ATX_SHARD_1"])
    verdicts.set()
    await scene.world.grown.until(lambda: any(b.carried for _, b in batches_since(scene, position)))
    scene.stop()

    carryover = (await read_journal(scene.port, 1)).hand_over()
    assert (len(carryover.book_orders), carryover.unread[batch.VALIDATOR]) == (1, [])
    await open_stretch(scene.port, 1, "upgrade", "a test")
    scene.restart()

    await scene.send("ALPHA.amy", order("buys") | {"side": "buy", "quantity": 300})
    assert await scene.reports("BETA.bob", "quantity") == [
        (kind, "rests", 100) for kind in ("accepted", "routed", "filled")
    ]
    await check_records(scene, tmp_path)


@pytest.mark.parametrize("mishap", ["every relay is lost", "the verdicts do not fit"])
@simulated
async def test_the_journal_is_the_way_when_the_relay_is_not(tmp_path, monkeypatch, mishap):
    scene = await quiet_venue()
    if mishap == "every relay is lost":
        port = scene.port_of(batch.MATCHER)
        publish = port.publish
        port.publish = lambda subject, body: subject.startswith(RELAY) or publish(subject, body)
    else:
        monkeypatch.setattr(carrying, "MAX_BATCH_BYTES", 10)

    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(2)

    assert await scene.reports("BETA.bob") == FILLED
    assert not any(read.carried for _, read in batches_since(scene, 0))
    assert sum(isinstance(entry, Match) for entry in scene.entries(batch.MATCHER)) == 1
    await check_records(scene, tmp_path)


@simulated
async def test_a_validator_goes_on_from_the_middle_of_one_inputs_results(tmp_path):
    """The mark then names the message before that input, which need not be one that it reads."""
    scene = await quiet_venue(book="builtin")
    await scene.send("BETA.bob", [order(f"o{n}") | {"limit": "51.00"} for n in range(12)])
    await asyncio.sleep(1)
    stream, port = scene.world.streams["ATX_SHARD_1"], scene.port_of(batch.VALIDATOR)
    position = len(stream)

    async def append_until_split(*arguments, land=port.append, **named):
        if any(b.mark.offset for w, b in batches_since(scene, position) if w == batch.VALIDATOR):
            await asyncio.Future()
        return await land(*arguments, **named)

    port.append = append_until_split
    await scene.send("BETA.bob", intent("unseen", limit="40.00"))
    await scene.world.grown.until(lambda: stream[-1].subject.endswith(batch.DISSEMINATION))
    await scene.send("operator", {"type": "session", "state": "closed"})
    await asyncio.sleep(1)
    mark = await mark_of(scene.port, batch.journal_filter(1, batch.VALIDATOR))
    assert mark.offset
    assert batch.writer_of(stream[mark.through - 1].subject) not in Validator.reads
    scene.restart()

    expired = [report for report in await stored_reports(scene) if report["type"] == "expired"]
    assert len(expired) == 13
    await check_records(scene, tmp_path)


@simulated
async def test_a_close_that_only_the_validator_stored_has_its_digest(tmp_path):
    scene = await quiet_venue(book="builtin")
    hold_appends(scene, batch.MATCHER).clear()
    for state in ("closed", "regular"):
        await scene.send("operator", {"type": "session", "state": state})
    await scene.send("BETA.bob", order("o") | {"limit": "51.00"})
    await asyncio.sleep(0.1)
    scene.stop()
    await open_stretch(scene.port, 1, "upgrade", "a test")
    scene.restart()
    await asyncio.sleep(1)

    changes = [getattr(entry, "change", None) for entry in scene.entries(batch.MATCHER)]
    assert not any(isinstance(c, SetSession) and c.state == "closed" for c in changes)
    assert [digest.until for digest in (await check_records(scene, tmp_path)).digests] == ["close"]


@simulated
async def test_the_figures_count_a_relayed_result_once_and_from_when_it_was_relayed():
    scene = await quiet_venue()
    matcher, dissemination = status_of(scene, "matcher.1"), status_of(scene, "dissemination.1")
    stored, taken = len(scene.entries(batch.MATCHER)), dissemination.taken
    matcher.latency = Histogram()

    for number in range(6):
        await scene.send("BETA.bob", order(f"o{number}"))
        await asyncio.sleep(0.07)
    await asyncio.sleep(1)

    assert dissemination.taken - taken == len(scene.entries(batch.MATCHER)) - stored
    assert 6 <= sum(matcher.latency.counts) <= 12  # a match and its fills
    assert not any(matcher.latency.counts[LATENCY_BOUNDS_S.index(0.05) + 1 :])


@simulated
async def test_a_quote_on_its_way_into_a_new_stretch_gets_its_receipt_once_it_is_in_force():
    scene = await quiet_venue()
    cbbos = hold_appends(scene, batch.QUOTES)
    cbbos.clear()
    quote = QUOTE | {"bids": [{"price": "50.02", "size": 500}]}
    receipt = asyncio.create_task(scene.send("market.XTSE", quote))
    await asyncio.sleep(0.05)

    await open_stretch(scene.port, 1, "rebuild", "a test")
    await asyncio.sleep(0.5)

    assert not receipt.done(), receipt.result()
    cbbos.set()
    assert (await receipt)["type"] == "received"


@pytest.mark.parametrize("cause", ["a slip", "an upgrade that fails on it"])
@simulated
async def test_a_verdict_whose_fills_may_have_been_relayed_is_not_set_aside(monkeypatch, cause):
    scene = await quiet_venue()
    hold_appends(scene, batch.MATCHER).clear()
    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.05)
    scene.stop()
    heard, verdict = heard_by_bob(scene), scene.world.latest["atx.shard.1.validator.verdicts"]
    amend = partial(set_aside, service=batch.MATCHER, seq=verdict.seq, index=0)

    with monkeypatch.context() as buggy:
        if cause != "a slip":
            await open_stretch(scene.port, 1, "upgrade", "a test")
            plant(buggy, Matcher, Validated, fail_if(lambda entry: True))
        with pytest.raises(AtxError, match="may have been reported"):
            await open_stretch(scene.port, 1, "set_aside", cause, amend)

    scene.restart()
    assert [(report["type"], report["id"]) for report in heard] == FILLED
    assert await stored_reports(scene) == heard


@simulated
async def test_a_fill_wakes_dissemination_once_and_the_quote_service_never():
    scene = await quiet_venue()
    hold_appends(scene, batch.MATCHER).clear()
    port, sent = scene.port_of(batch.DISSEMINATION), []
    port.publish = lambda subject, body, send=port.publish: (
        sent.append(subject),
        send(subject, body),
    )

    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.05)

    assert [(report["type"], report["id"]) for report in heard_by_bob(scene)] == FILLED
    assert sent.count("atx.reports.BETA.bob") == 1
    verdict = scene.world.latest["atx.shard.1.validator.verdicts"]
    readers = [
        w.lease.name for _, w in scene.workers if verdict.seq in w._seen.values() and w.shard
    ]
    assert readers == ["matcher.1"]


@simulated
async def test_the_quote_service_hears_of_the_books_quote_and_of_a_new_board_lot(tmp_path):
    scene = await quiet_venue(book="builtin", copies=2)
    await scene.send("ALPHA.amy", {"type": "cancel", "id": "c", "symbol": "RY", "target": "rests"})
    await scene.send("market.CHIC", QUOTE | {"bids": [], "offers": []})
    await scene.send("ALPHA.amy", order("bid") | {"side": "buy", "quantity": 200, "limit": "0.99"})
    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.5)
    assert scene.entries(batch.QUOTES)[-1].bid_size == 100
    scene.restart()

    for state in ("closed", "regular"):
        await scene.send("operator", {"type": "session", "state": state})
    bids = [{"price": "0.98", "size": 100}, {"price": "0.97", "size": 500}]
    await scene.send("market.CHIC", QUOTE | {"bids": bids})

    assert scene.entries(batch.QUOTES)[-1].bid == 9_700
    await check_records(scene, tmp_path)


@simulated
async def test_what_only_the_validator_stored_is_published_in_the_next_stretch(tmp_path):
    """Dissemination's mark has passed the validator's batch, but its relay was lost."""
    scene = await quiet_venue()
    hold_appends(scene, batch.MATCHER).clear()
    port = scene.port_of(batch.MATCHER)
    lost, publish = relay_subject(batch.DISSEMINATION, 1), port.publish
    port.publish = lambda subject, body: subject == lost or publish(subject, body)
    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(0.05)
    verdict = scene.world.latest["atx.shard.1.validator.verdicts"]
    await scene.send("market.CHIC", QUOTE | {"bids": [{"price": "49.00", "size": 500}]})
    await asyncio.sleep(0.5)
    mark = await mark_of(scene.port, batch.journal_subject(1, batch.DISSEMINATION))
    assert mark.through > verdict.seq
    assert heard_by_bob(scene) == []

    scene.stop()
    await open_stretch(scene.port, 1, "upgrade", "a test")
    scene.restart()
    await asyncio.sleep(1)

    assert [(report["type"], report["id"]) for report in heard_by_bob(scene)] == FILLED
    await check_records(scene, tmp_path)


@simulated
async def test_the_relays_behind_a_lost_one_go_out_in_order_once_the_journal_fills_the_gap():
    scene = await quiet_venue()
    await scene.send(
        "BETA.bob", order("sets the last sale")
    )  # so the next order's results fit a batch
    await asyncio.sleep(1)
    scene.heard.clear()
    results, port = hold_appends(scene, batch.MATCHER), scene.port_of(batch.MATCHER)
    results.clear()
    lost, publish = [relay_subject(batch.DISSEMINATION, 1)], port.publish
    port.publish = lambda subject, body: lost.pop() if subject in lost else publish(subject, body)
    await scene.send("BETA.bob", order("first"))
    await asyncio.sleep(0.2)
    await scene.send("BETA.bob", order("second"))
    await asyncio.sleep(0.05)
    assert heard_by_bob(scene) == []

    results.set()  # for the append that holds the first order's results, and for no other
    results.clear()
    await asyncio.sleep(0.05)

    assert [(report["type"], report["id"]) for report in heard_by_bob(scene)] == [
        (kind, id) for id in ("first", "second") for kind in ("accepted", "filled")
    ]


@simulated
async def test_no_batch_ends_between_a_book_trades_fills_and_its_print():
    scene = await quiet_venue(book="builtin")
    for n in range(100):
        await scene.send("BETA.bob", order(f"o{n}") | {"limit": "50.20"})
    await asyncio.sleep(1)
    position = len(scene.world.streams["ATX_SHARD_1"])
    scene.stop(batch.VALIDATOR)  # so that the sweep takes the long way, in many batches
    await scene.send("ALPHA.amy", order("sweep") | {"side": "buy", "quantity": 10_000})
    await asyncio.sleep(1)
    scene.spawn(batch.VALIDATOR)
    await asyncio.sleep(5)

    stored = [b for writer, b in batches_since(scene, position) if writer == batch.VALIDATOR]
    kinds = [Counter(map(type, batch.entry_decoder().decode(one.entries))) for one in stored]
    assert sum(one[Trade] for one in kinds) == 100 > max(one[Trade] for one in kinds)
    assert all(one[BookFilled] == 2 * one[Trade] for one in kinds)
