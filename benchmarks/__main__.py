"""`make bench`: every figure and its baseline, in 10 to 15 minutes."""

import argparse
import gc
import re
from pathlib import Path

import psutil
import uvloop

from benchmarks import costs, live, logic, replay, tables
from benchmarks.targets import Run, targets

README = Path(__file__).parents[1] / "README.md"
DOCS = README.with_name("docs")
RUNS = 3

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--symbols", type=Path, help="2,500 or more, one a line; by default made up")
parser.add_argument(
    "--taq", type=Path, nargs=2, metavar=("QUOTES", "SALES"), help="a day to replay"
)
parser.add_argument("--write", action="store_true", help="put the figures in the docs")
parser.add_argument(
    "--costs",
    nargs="?",
    const="",
    metavar="WORDS",
    help="only the steps whose cost must not grow with the book, or those with WORDS in their name",
)
options = parser.parse_args()
if options.costs and options.write:
    parser.error("--write needs every row, so give --costs no words")


def publish(section: str, text: str, page: Path = DOCS / "performance.md") -> None:
    print(text, end="\n\n", flush=True)
    if options.write:
        between = re.compile(rf"(?<=<!-- {section} -->\n).*?(?=\n<!-- end -->)", re.DOTALL)
        page.write_text(between.sub(lambda _: text, page.read_text()))


def measure_run(symbols: list[str]) -> Run:
    gc.disable()  # a collection in the load's own process would be timed as the venue's stall
    run = uvloop.run(live.measure(symbols))
    gc.enable()
    return run | {
        "peers": logic.beside_peers(),
        "conditionals": logic.by_depth(logic.behind_conditionals),
        "dormant": logic.by_depth(logic.behind_dormant),
        "intent_bytes": logic.bytes_per_intent(),
    }


def measure_figures(symbols: list[str]) -> None:
    started = psutil.cpu_times()
    runs = [measure_run(symbols) for _ in range(RUNS)]
    if options.taq:
        _, seconds = next(replay.measure(options.taq, RUNS, variants=["release", "today"]))
        for run, released_s, today_s in zip(runs, *seconds.values(), strict=True):
            run |= {"released_replay_s": released_s, "replay_s": today_s}
    publish("figures", f"On {tables.hardware()}. {tables.stolen(started)}\n\n{targets(runs)}")
    publish("figures", targets(runs, only_headlines=True), README)
    of_live = sorted(runs, key=lambda run: run["batched"])[RUNS // 2]
    of_live |= uvloop.run(live.measure_growth(symbols))
    of_logic = {
        "waking": logic.by_depth(logic.waking_half),
        "cancelling": logic.by_depth(logic.cancelling),
        "first_order_ms": logic.first_order_ms(),
        "growth": logic.growth(symbols),
    }
    publish("details", tables.details(of_logic, of_live))
    if options.write:
        tables.plot(of_live, DOCS / "images" / "latency.svg")


if options.costs is None:
    made_up = [f"S{n}" for n in range(2500)]
    measure_figures(options.symbols.read_text().split() if options.symbols else made_up)
publish("costs", tables.costs(costs.measure(options.costs or "")))
