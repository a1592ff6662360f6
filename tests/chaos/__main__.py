"""`make chaos`: half of the faults on one NATS server, and half on a cluster of three."""

import argparse
import asyncio
from collections import defaultdict
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic

from tests.chaos import faults
from tests.chaos.traffic import Traffic
from tests.support.live import LiveVenue, wait_for
from tests.support.venues import venue_text


async def strike(random, traffic, venue, nodes):
    service, draw = random.choice(faults.SERVICES), random.random()
    await asyncio.to_thread(wait_for, lambda: len(venue.children(service)) == 2, service)
    instances = venue.children(service)
    if draw < 0.45:
        await faults.kill(traffic, [random.choice(instances)])
        return "kill -9 of one instance"
    if draw < 0.6:
        await faults.kill(traffic, instances)
        return "kill -9 of a service and its standby"
    if draw < 0.85:
        await faults.freeze(traffic, random.choice(instances))
        return "SIGSTOP of one instance"
    if draw < 0.95:
        await faults.kill(traffic, [random.choice(venue.children("nats"))])
        return f"kill -9 of a NATS server of {nodes}"
    await faults.kill_everything(traffic, venue)
    return f"kill -9 of everything, on {nodes}"


async def run(count, nodes, seed, seconds):
    text = venue_text(book="builtin", quote_timeout=5, more=f"[storage]\nnodes = {nodes}")
    random = Random(seed)
    with TemporaryDirectory() as folder, LiveVenue(Path(folder), text, "--standby") as venue:
        async with Traffic(venue, seed) as traffic:
            try:
                for number in range(count):
                    started = monotonic()
                    fault = await strike(random, traffic, venue, nodes)
                    seconds[fault].append(monotonic() - started)
                    print(f"{number + 1:4} {fault}: {seconds[fault][-1]:.1f} s", flush=True)
                requests, trades = await traffic.settle()
            except BaseException:
                print(f"FAILED with --seed {seed}. The venue said:\n", *venue.output[-60:])
                raise
    print(f"{count} faults on {nodes}: {requests:,} entries and {trades:,} trades all add up")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--faults", type=int, default=200)
parser.add_argument("--seed", type=int, default=1)
options, seconds = parser.parse_args(), defaultdict(list)
for nodes, count in ((1, options.faults - options.faults // 2), (3, options.faults // 2)):
    asyncio.run(run(count, nodes, options.seed, seconds))
print("Until an order had been through every service again:")
for fault, times in sorted(seconds.items()):
    print(f"  {fault}: {len(times)} times, median {median(times):.1f} s, worst {max(times):.1f} s")
