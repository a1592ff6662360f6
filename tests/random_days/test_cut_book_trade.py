"""A stretch that ends in the middle of a trade in the built-in Book changes no fill or print."""

import json
from random import Random

import msgspec
import pytest

from atx.journal import batch
from atx.times import parse_time
from tests.random_days.plan import Plan, Step
from tests.random_days.stretches import ReopeningVenue
from tests.support.day import ACCOUNTS, Published, terms

AT = parse_time("2007-06-13T10:00:00-04:00")


def trade(orders, cut, later_sale=None):
    """Return the fills and prints, and how many fills lacked their print where the record ended."""
    published = Published()

    def note(subject, message):
        published.append(json.loads(msgspec.json.encode(message)) | {"subject": subject})

    venue = ReopeningVenue(Plan(0, "builtin", "always_open", "pieces", steps=(Step(AT, 0),)), note)
    for at, (user, order) in enumerate(orders, AT):
        venue.settle(Random(0))
        subject = "atx.control" if user == "operator" else f"atx.intake.{ACCOUNTS[user]}.{user}"
        venue.send(at, subject, json.dumps(order).encode())
    venue._land_all(0, batch.MATCHER)
    for _ in range(cut):
        venue._append(0, batch.VALIDATOR, [venue._unlanded[0, batch.VALIDATOR].popleft()[1]])
    if later_sale:
        sale = {"type": "sale", "symbol": "RY", "price": later_sale, "size": 100}
        venue.send(at + 1, "atx.market.XTSE", json.dumps(sale).encode())
        venue._land_all(0, batch.QUOTES)
    unprinted = len(venue._journal(0).checker.keeper.carryover.half_trade)
    venue.reopen_after(0)
    venue.settle(Random(0))
    fills = published.on("atx.reports.").of("filled").pick("id", "quantity", "price", "trade_id")
    prints = published.on("atx.trades.").pick(
        "quantity", "price", "trade_id", "buyer", "seller", "sets_last_sale"
    )
    return fills, prints, unprinted


def order(user, id, side, quantity, limit, **fields):
    return user, terms("order", id, side, quantity, limit, **fields)


def replace(user, target, limit):
    return user, {"type": "replace", "id": "new", "symbol": "RY", "target": target, "limit": limit}


BARRED = order("bea", "short", "short", 100, "49.00")
BUY = order("amy", "buy", "buy", 300, "50.05")
CASES = {
    "by price, then time": (
        [
            order("bob", "worse", "sell", 100, "50.05"),
            order("bob", "cash", "sell", 100, "50.01", settlement="cash"),
            order("gus", "first", "sell", 100, "50.04"),
            order("bob", "second", "sell", 100, "50.04"),
            BUY,
        ],
        [("first", 100, "50.04", 2), ("second", 100, "50.04", 79), ("worse", 100, "50.05", 79)],
    ),
    "the seller arrives": (
        [BUY, order("bob", "sell", "sell", 300, "50.00")],
        [("sell", 300, "50.05", 79)],
    ),
    "a short sale stands at the last sale": (
        [
            order("bob", "long", "sell", 100, "50.00"),
            order("bob", "short", "short", 200, "49.00"),
            BUY,
        ],
        [("long", 100, "50.00", 79), ("short", 200, "50.00", 79)],
    ),
    "a short sale that is barred is not the seller": (
        [
            order("bea", "short", "short", 100, "49.00"),
            order("amy", "buy", "buy", 100, "49.90"),
            order("bob", "long", "sell", 100, "49.90"),
        ],
        [("long", 100, "49.90", 79)],
    ),
    "nor is it in the seller's second trade": (
        [
            order("bea", "short", "short", 100, "49.00"),
            order("amy", "buy-low", "buy", 100, "49.90"),
            order("amy", "buy-high", "buy", 100, "49.95"),
            order("bob", "long", "sell", 200, "49.90"),
        ],
        [("long", 100, "49.95", 79), ("long", 100, "49.90", 79)],
    ),
    "nor when the seller is replaced": (
        [
            BARRED,
            order("amy", "buy", "buy", 100, "49.90"),
            order("bob", "long", "sell", 100, "50.10"),
            replace("bob", "long", "49.90"),
        ],
        [("long", 100, "49.90", 79)],
    ),
    "nor when the buyer is replaced": (
        [
            BARRED,
            order("amy", "buy", "buy", 100, "49.80"),
            order("bob", "long", "sell", 100, "49.90"),
            replace("amy", "buy", "49.90"),
        ],
        [("long", 100, "49.90", 79)],
    ),
    "an odd lot": (
        [order("bob", "odd", "sell", 50, "50.04"), order("amy", "buy", "buy", 50, "50.04")],
        [("odd", 50, "50.04", 79)],
    ),
}


@pytest.mark.parametrize(("orders", "sales"), CASES.values(), ids=CASES)
def test_the_fills_and_prints_are_the_same_wherever_the_record_ends(orders, sales):
    fills, prints, _ = trade(orders, 0)
    assert [(id.partition("-")[0], quantity, price) for id, quantity, price, _ in fills] == [
        (id, quantity, price) for seller, quantity, price, _ in sales for id in ("buy", seller)
    ]
    assert [(*one[:2], *one[3:]) for one in prints] == [
        (quantity, price, 7, broker, quantity >= 100) for _, quantity, price, broker in sales
    ]
    answers = int(orders[-1][1]["type"] == "replace")
    for cut in range(1, 3 * len(sales) + 1):  # a trade is two fills and a print
        assert trade(orders, answers + cut) == (fills, prints, cut % 3), cut


def test_a_short_sale_keeps_its_fill_though_the_last_sale_has_risen_since():
    orders = [
        order("bea", "short", "short", 100, "49.00"),
        order("bob", "long", "sell", 100, "50.00"),
        order("amy", "buy", "buy", 100, "50.00"),
    ]

    fills, _, unprinted = trade(orders, 1, later_sale="50.10")

    assert ([fill[0] for fill in fills], unprinted) == (["buy", "short"], 1)


SWEEPS = {
    "the buyer's": [
        order("bob", "first", "sell", 100, "49.90"),
        order("bob", "long", "sell", 100, "49.90"),
        order("amy", "buy", "buy", 200, "49.90"),
    ],
    "the seller's": [
        order("amy", "first", "buy", 100, "49.90"),
        order("amy", "buy", "buy", 100, "49.90"),
        order("bob", "long", "sell", 200, "49.90"),
    ],
}


@pytest.mark.parametrize("orders", SWEEPS.values(), ids=SWEEPS)
def test_an_arriving_orders_first_trade_does_not_free_a_short_sale_for_its_second(orders):
    fills, prints, _ = trade([BARRED, *orders], 0)

    assert fills[-1][0] == "long"
    assert trade([BARRED, *orders], 4) == (fills, prints, 1)


def test_an_uncrossing_keeps_priority_though_the_last_order_came_just_before_it():
    orders = [
        ("operator", {"type": "session", "state": "pre_open"}),
        order("amy", "buy", "buy", 200, "50.00"),
        order("bob", "first", "sell", 100, "49.90"),
        order("bob", "second", "sell", 100, "50.00"),  # it changes no quote, so no mark covers it
        ("operator", {"type": "session", "state": "regular"}),
    ]

    fills, _, unprinted = trade(orders, 1)

    assert ([fill[0] for fill in fills], unprinted) == (["buy", "first", "buy", "second"], 1)
