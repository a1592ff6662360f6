"""Measures recovery: a restart behind a long day, each takeover, and memory from day to day."""

import asyncio
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from atx import Client, Operator
from tests.chaos import faults
from tests.chaos.traffic import Traffic
from tests.faults.trading import quote, rest, sell
from tests.support.live import LiveVenue, eventually, take
from tests.support.venues import venue_text

TERMS = {"symbol": "RY", "quantity": 100, "account": "CL"}
ids = count()


async def load(venue, intents, orders):
    """Dormant intents, and orders of which half fill and half stay with an external Book."""

    def request(n):
        if n < intents:
            conditions = {"limit": f"{60 + n % 900}.00", "min_spread": 0, "min_volume": n}
            return {"type": "intent", "id": f"i{next(ids)}", "side": "sell", **conditions, **TERMS}
        return {"type": "order", "id": f"o{next(ids)}", "side": ("buy", "sell")[n % 2], **TERMS}

    await rest(venue, quantity=10**10)
    await quote(venue)
    async with Client(venue.url("GAMMA.gus"), timeout_s=120) as gus:
        gus.reports().close()
        for start in range(0, intents + orders, 10_000):
            receipts = await gus.send_many(map(request, range(start, start + 10_000)))
            assert {receipt.type for receipt in receipts} == {"received"}
            await gus.venue()
    assert await sell(venue) == "filled"


async def restarts(venue):
    await load(venue, 100_000, 900_000)
    for service in ("matcher", "dissemination", "validator", "nats"):
        async with Client(venue.url("BETA.bob")) as bob:
            started = monotonic()
            venue.children(service)[0].kill()
            await bob.order("RY", "sell", 100)
            await take(bob.reports(), where=lambda report: report.type == "filled")
            print(f"kill -9 of {service}, until an order fills: {monotonic() - started:.1f} s")
    venue.process.kill()
    venue.stop()
    started = monotonic()
    venue.start()
    await quote(venue)
    assert await sell(venue) == "filled"
    print(
        f"kill -9 of everything, from `atx up` until an order fills: {monotonic() - started:.1f} s"
    )


async def until_both_are_ready(venue, service):
    async def are_ready():
        return sum(one.service == service and one.is_ready for one in await operator.health()) == 2

    async with Operator(venue.url("operator")) as operator:
        await eventually(are_ready)


async def takeovers(venue):
    async with Traffic(venue) as traffic:
        for service in faults.SERVICES:
            frozen, killed = [], []
            for instance in venue.children(service):  # one of the two is the active one
                await until_both_are_ready(venue, service)
                started = monotonic()
                instance.suspend()
                await traffic.probe()
                frozen.append(monotonic() - started)
                instance.resume()
                await traffic.probe()
            for instance in venue.children(service):
                await until_both_are_ready(venue, service)
                started = monotonic()
                await faults.kill(traffic, [instance])
                killed.append(monotonic() - started)
            print(
                f"{service}: after kill -9 {max(killed):.1f} s, after SIGSTOP {max(frozen):.1f} s"
            )
        await traffic.settle()


async def days(venue):
    async with Operator(venue.url("operator")) as operator:
        for day in range(1, 7):
            await load(venue, 10_000, 90_000)
            await operator.session("closed")
            await operator.session("regular")
            await operator.venue()
            sizes = {
                s: venue.children(s)[0].memory_info().rss >> 20
                for s in ("matcher", "dissemination", "intake", "nats")
            }
            print(f"MB after day {day} of 100,000 requests: {sizes}")


if __name__ == "__main__":
    for measure, text, flags in (
        (restarts, venue_text(), ()),
        (takeovers, venue_text(book="builtin"), ("--standby",)),
        (days, venue_text(), ()),
    ):
        with TemporaryDirectory() as folder, LiveVenue(Path(folder), text, *flags) as running:
            asyncio.run(measure(running))
