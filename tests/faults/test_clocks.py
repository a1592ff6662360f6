"""Real processes whose clocks are moved by libfaketime. tests/simulation has the other stories."""

import asyncio
import time

import pytest

from atx import Client, MarketFeed, Operator
from atx.health import troubles
from atx.times import SECOND, parse_time
from tests.simulation.scene import intent, order
from tests.support.faketime import DAY_S, LIBRARY, MISSING, FakeClock
from tests.support.live import eventually, take, wait_for
from tests.support.venues import venue_text


@pytest.mark.long
@pytest.mark.skipif(LIBRARY is None, reason=MISSING)
@pytest.mark.parametrize("monotonic_too", [False, True], ids=["wall", "both clocks"])
async def test_leaps_neither_expire_an_intent_nor_keep_a_quote_fresh(
    start, tmp_path, monkeypatch, monotonic_too
):
    async def alarmed(words):
        return any(words in trouble for trouble in troubles(await operator.health()))

    async def fate_of_order(id):
        await bob.send(order(id))
        [report] = await take(reports, where=lambda r: r.id == id and r.type != "accepted")
        return report

    clock = FakeClock(tmp_path, monotonic_too)
    for name, value in clock.environment.items():
        monkeypatch.setenv(name, value)
    venue = start(venue_text(quote_timeout=2))
    async with (
        Operator(venue.url("operator")) as operator,
        MarketFeed(venue.url("market.XTSE")) as feed,
        Client(venue.url("BETA.bob")) as bob,
        Client(venue.url("ALPHA.amy")) as amy,
        bob.reports() as reports,
    ):
        expires = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + DAY_S))
        await amy.send(intent("i", duration="gtd", expires=expires))

        clock.set(3 * DAY_S)
        await asyncio.sleep(1)  # the least length of the fault
        await asyncio.to_thread(wait_for, lambda: venue.said("3.0 days"), "a service to notice")
        clock.set(0)
        await eventually(lambda: alarmed("leapt 3.0 days"))
        await feed.quote("RY", [("50.00", 500)], [("50.04", 500)])
        filled = await fate_of_order("fresh")
        assert filled.type == "filled"
        assert parse_time(filled.at.isoformat()) / SECOND < time.time() + 5

        clock.set(-600)
        await asyncio.sleep(2.5)  # the quote's age
        assert (await fate_of_order("stale")).type == "routed"
        await eventually(lambda: alarmed("10.0 minutes behind"))
        clock.set(0)
