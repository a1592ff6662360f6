"""The venue from end to end, through `atx up`, with fsync and every rule on."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

from benchmarks import days, fix, servers
from benchmarks.load import Load
from tests.support.live import LiveVenue

SERVICES = ("intake", "quotes", "matcher", "validator", "dissemination", "nats")
RATES = (50, 100, 250, 500, 1_000, 2_000, 4_000, 8_000)
ROUNDS = 3
IDLE_S = 10


@asynccontextmanager
async def loaded(symbols: Sequence[str], *flags: str) -> AsyncIterator[tuple[LiveVenue, Load]]:
    with (
        TemporaryDirectory() as folder,
        LiveVenue(Path(folder), days.venue_text(symbols), *flags) as venue,
    ):
        async with Load(venue.url, symbols) as load:
            yield venue, load


def cpu_seconds(venue: LiveVenue) -> dict[str, float]:
    return {service: sum(venue.children(service)[0].cpu_times()[:2]) for service in SERVICES}


async def with_cpu(
    venue: LiveVenue, count: int, work: Awaitable[Any]
) -> tuple[Any, dict[str, float]]:
    """Its result, and each process's microseconds of CPU for each of `count` things."""
    before, result = cpu_seconds(venue), await work
    return result, {s: (after - before[s]) / count * 1e6 for s, after in cpu_seconds(venue).items()}


def percentiles(latencies: list[float]) -> tuple[float, float]:
    return latencies[len(latencies) // 2], latencies[len(latencies) * 99 // 100]


async def measure(symbols: Sequence[str]) -> dict[str, Any]:
    """Rates and baselines are each the median of three rounds."""
    figures: dict[str, Any] = {
        "publish_async": median([await servers.publish_async_rate() for _ in range(ROUNDS)]),
        "round_trip_ms": median([await servers.synced_round_trip_ms() for _ in range(ROUNDS)]),
    }
    async with loaded(symbols[:10]) as (venue, load):
        _, figures["idle"] = await with_cpu(venue, IDLE_S * 10**4, asyncio.sleep(IDLE_S))
        figures["latency"] = {}
        for rate in RATES:
            seconds = 10 if rate == 500 else 4
            latencies, cpu = await with_cpu(venue, rate * seconds, load.latencies_ms(rate, seconds))
            figures["latency"][rate] = percentiles(latencies)
            if rate == 500:
                figures["paced_cpu"] = cpu
        for name, count, run in (
            ("single", 60_000, lambda count: load.orders_per_second(count, 1)),
            ("batched", 100_000, lambda count: load.orders_per_second(count, 100)),
            ("quotes", 200_000, load.quotes_per_second),
        ):
            rounds = [await with_cpu(venue, count, run(count)) for _ in range(ROUNDS)]
            figures[name], figures[f"{name}_cpu"] = sorted(rounds, key=lambda r: r[0])[ROUNDS // 2]
    figures["by_symbols"] = {}
    for count in (1, 10, 2_500):
        async with loaded(symbols[:count]) as (_, load):
            figures["by_symbols"][count] = await load.orders_per_second(100_000, 100)
    async with loaded(symbols[:1], "--fix-port=0") as (venue, _):
        password = str(urlsplit(venue.url(fix.ACCOUNT)).password)
        async with fix.FixLoad(venue.port("fix"), password, symbols[0]) as dealer:
            figures["fix_latency"] = percentiles(await dealer.latencies_ms(500, 5))
            figures["fix"] = median([await dealer.orders_per_second(20_000) for _ in range(ROUNDS)])
    return figures
