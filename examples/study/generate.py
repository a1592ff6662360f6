"""Writes the made-up morning in this folder, from the demo's model of the markets."""

import csv
import sys
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from atx.prices import parse_price, to_decimal
from atx_study.markets import Markets

CLOSES = {"NA": parse_price("92.40"), "RY": parse_price("131.75")}
MARKETS = ("XTSE", "CHIC", "PURE")
OPEN, MINUTES, MOVES = datetime.fromisoformat("2024-03-14 09:30"), 60, 700


def generate(folder: Path) -> None:
    random, markets = Random(1), Markets(CLOSES, seed=1)
    quotes: list[tuple[object, ...]] = []
    sales: list[tuple[object, ...]] = []
    for millisecond in sorted(random.randrange(MINUTES * 60_000) for _ in range(MOVES)):
        at, symbol = OPEN + timedelta(milliseconds=millisecond), random.choice(list(CLOSES))
        markets.wander(symbol)
        for market in random.sample(MARKETS, 3):  # they follow a move within milliseconds
            at += timedelta(milliseconds=random.randint(1, 4))
            bid, bid_size, offer, offer_size = markets.quote(symbol, ticks_away=2)
            shown = (to_decimal(bid), bid_size, to_decimal(offer), offer_size)
            quotes.append((at.isoformat(" ", "milliseconds"), symbol, market, *shown))
        if random.random() < 0.3:
            sale = (to_decimal(random.choice((bid, offer))), 100 * random.randint(1, 9))
            sales.append((*quotes[-1][:3], *sale))
    for name, headings, rows in (
        ("quotes.csv", "time symbol market bid bid_size offer offer_size", quotes),
        ("sales.csv", "time symbol market price size", sales),
    ):
        with (folder / name).open("w", newline="") as file:
            in_order = sorted(rows, key=lambda row: str(row[0]))
            csv.writer(file, lineterminator="\n").writerows([headings.split(), *in_order])


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
