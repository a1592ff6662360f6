"""The figures, as Markdown and a plot."""

import math
import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import psutil

from benchmarks.live import SERVICES

Figures = dict[str, Any]


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next(
        (line.split(": ")[1] for line in lines if "model name" in line), platform.machine()
    )
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores of {model}, {memory:.0f} GiB, Python {platform.python_version()}"
    )


def stolen(started: Any) -> str:
    """A virtual machine that shares its cores can be several times slower, so the page says so."""
    now = psutil.cpu_times()
    share = (now.steal - started.steal) / (sum(now) - sum(started))
    return f"The machine's host took {share:.0%} of the CPU time for other work."


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def costs(rows: Iterable[tuple[str, float, float]]) -> str:
    return table(
        ["One step, in the four services", "Behind 1,000", "Behind 50,000", "Ratio", "≤ 3x"],
        [
            [
                name,
                f"{small:,.0f} µs",
                f"{large:,.0f} µs",
                f"{large / small:.2f}x",
                verdict(large <= 3 * small),
            ]
            for name, small, large in rows
        ],
    )


def details(logic: Figures, live: Figures) -> str:
    """The figures that have no target."""
    peers = live["peers"]
    depth = {
        "A quote that wakes or sleeps half the book, and an order": "waking",
        "A cancel and a new intent": "cancelling",
    }
    loads = {
        "An order, one a message": "single",
        "An order, 100 a message": "batched",
        "An order, at 500/s": "paced",
        "A quote": "quotes",
    }
    cpu = live["batched_cpu"]
    sections = [
        "The peers are lit books: lightmatchingengine and pyorderbook.\n"
        f"{peers['pyorderbook_fill_share']:.0%} of their requests traded, and "
        f"{peers['atx_fill_share']:.0%} of the matcher's.",
        "![Order-to-fill latency against load](images/latency.svg)",
        "### How cost grows",
        "If 100,000 intents were entered with no quote to check them against, the first order "
        f"takes {logic['first_order_ms']:.0f} ms.",
        table(
            ["In the matcher", "Behind 1,000", "Behind 100,000", "Ratio"],
            [
                [
                    name,
                    f"{logic[key]['shallow']:.1f} µs",
                    f"{logic[key]['deep']:.1f} µs",
                    f"{logic[key]['deep'] / logic[key]['shallow']:.2f}x",
                ]
                for name, key in depth.items()
            ],
        ),
        table(
            ["Symbols", "Requests in the day", "Resting at its end", "Matcher, a request"],
            [
                [
                    f"{row['symbols']:,}",
                    f"{row['requests']:,}",
                    f"{row['resting']:,}",
                    f"{row['us']:.1f} µs",
                ]
                for row in logic["growth"]
            ],
        ),
        table(
            ["Symbols", "End to end, 100 orders a message"],
            [[f"{n:,}", f"{rate:,.0f}/s"] for n, rate in live["by_symbols"].items()],
        ),
        "### CPU in each process",
        table(
            ["µs for", *SERVICES],
            [
                [name, *(f"{live[f'{key}_cpu'][s]:,.1f}" for s in SERVICES)]
                for name, key in loads.items()
            ],
        ),
        "### Sizing: an estimate",
        "From the batched orders above, for processes that keep one core half busy at most.\n"
        "Two cores cannot show shards scaling, so none of this has been run.",
        table(
            ["Orders/s", "Shards", "Intake partitions", "Cores, with NATS"],
            [
                [
                    f"{rate:,}",
                    *(
                        math.ceil(rate * us / 5e5)
                        for us in (
                            max(cpu["matcher"], cpu["dissemination"]),
                            cpu["intake"],
                            sum(cpu.values()),
                        )
                    ),
                ]
                for rate in (25_000, 100_000, 400_000)
            ],
        ),
    ]
    return "\n\n".join(sections)


def plot(live: Figures, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, rates = Figure(figsize=(7, 3.4), layout="constrained"), list(live["latency"])
    axes = figure.subplots()
    for column, label in enumerate(("median", "p99")):
        axes.plot(rates, [live["latency"][rate][column] for rate in rates], marker="o", label=label)
    axes.axhline(live["round_trip_ms"], color="grey", linestyle="--", label="baseline")
    axes.set(
        xscale="log",
        yscale="log",
        xlabel="orders a second, all filling",
        ylabel="order to fill, ms",
    )
    axes.set_xticks(rates, [f"{rate:,}" for rate in rates])
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
