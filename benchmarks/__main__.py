"""`make bench`: every figure and its baseline, in one run of about four minutes."""

import argparse
import json
import re
from pathlib import Path

import uvloop

from benchmarks import live, logic, tables

DOCS = Path(__file__).parents[1] / "docs"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--symbols", type=Path, help="2,500 or more, one a line; by default made up")
parser.add_argument("--write", action="store_true", help="put the figures in docs/performance.md")
options = parser.parse_args()
symbols = options.symbols.read_text().split() if options.symbols else [f"S{n}" for n in range(2500)]

of_live = uvloop.run(live.measure(symbols))
of_logic = {
    "peers": logic.beside_peers(),
    "dormant": logic.by_depth(logic.behind_dormant),
    "waking": logic.by_depth(logic.waking_half),
    "cancelling": logic.by_depth(logic.cancelling),
    "first_order_ms": logic.first_order_ms(),
    "bytes": logic.bytes_per_intent(),
    "growth": logic.growth(symbols),
}
report = tables.report(of_logic, of_live)
print(report)
print("\nMedian and p99 milliseconds by orders a second:", json.dumps(of_live["latency"]))
if options.write:
    page = DOCS / "performance.md"
    figures = re.compile(r"(?<=<!-- figures -->\n).*(?=\n<!-- end -->)", re.DOTALL)
    page.write_text(figures.sub(lambda _: report, page.read_text()))
    tables.plot(of_live, DOCS / "images" / "latency.svg")
