"""Two pure-Python lit books, on a flow shaped like the matcher's."""

import gc
import logging
from collections.abc import Callable
from random import Random
from time import process_time

from benchmarks.days import DEPTH_TICKS, MIX

Step = tuple[str, bool, float, int]
"""`add` with its side, price and quantity; or `cancel`, with the number of an earlier step."""


def lit_flow(requests: int, fill_share: float, seed: int = 1) -> list[Step]:
    """The same share of cancels and of requests that trade, over the same range of prices."""
    random, cancel_share = Random(seed), MIX["cancel"] / (100 - MIX["quote"])
    steps: list[Step] = []
    resting: list[int] = []
    for number in range(requests):
        buying, draw = random.random() < 0.5, random.random()
        sign = 1 if buying else -1
        if draw < cancel_share and resting:
            target = resting.pop(random.randrange(max(0, len(resting) - 1000), len(resting)))
            steps.append(("cancel", buying, 0, target))
        elif draw < cancel_share + fill_share and resting:
            steps.append(("add", buying, 50 + sign, 100 * random.randint(1, 5)))
        else:
            price = round(50 - sign * random.randint(1, DEPTH_TICKS) / 100, 2)
            steps.append(("add", buying, price, random.choice((200, 500, 1000, 2000, 6000))))
            resting.append(number)
    return steps


def lightmatchingengine(steps: list[Step]) -> tuple[float, int]:
    """Its CPU seconds, and how many requests traded."""
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine

    engine, orders, traded = LightMatchingEngine(), {}, 0
    gc.collect()
    started = process_time()
    for number, (action, buying, price, quantity) in enumerate(steps):
        if action == "add":
            orders[number], trades = engine.add_order("RY", price, quantity, 1 if buying else 2)
            traded += bool(trades)
        elif (order := orders[quantity]).leaves_qty:
            engine.cancel_order(order.order_id, "RY")
    return process_time() - started, traded


def pyorderbook(steps: list[Step]) -> tuple[float, int]:
    from pyorderbook import Book, ask, bid

    logging.getLogger().setLevel(logging.WARNING)  # importing it turns logging up
    orders = {
        number: (bid if buying else ask)("RY", price, quantity)
        for number, (action, buying, price, quantity) in enumerate(steps)
        if action == "add"
    }
    book, traded = Book(), 0
    gc.collect()
    started = process_time()
    for number, (action, _, _, quantity) in enumerate(steps):
        if action == "add":
            traded += bool(book.match(orders[number]).trades)
        elif (order := orders[quantity]).quantity:
            book.cancel(order)
    return process_time() - started, traded


PEERS: list[Callable[[list[Step]], tuple[float, int]]] = [lightmatchingengine, pyorderbook]
