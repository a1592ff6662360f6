"""R4: the price of a match. R5: eligibility."""

import pytest

from tests.support.day import matches, reports

CONTRA = {"buy": ("sell", "0.005"), "sell": ("buy", "99.00")}


def price_of(day, kind, side):
    contra, limit = CONTRA[side]
    day.intent("amy", "passive", contra, 100, limit)
    if kind == "order":
        published = day.order("bob", "active", side, 100)
    else:
        published = day.intent("bob", "active", side, 100, CONTRA[contra][1])
    return next((price for _, price in matches(published, "price")), None)


@pytest.mark.parametrize(
    ("quote", "kind", "side", "rules", "price"),
    [
        (("50.00", "50.04"), "order", "buy", {}, "50.03"),
        (("50.00", "50.04"), "order", "sell", {}, "50.01"),
        (("50.00", "50.01"), "order", "buy", {}, "50.00"),
        (("0.48", "0.50"), "order", "buy", {}, "0.495"),
        (("0.50", "0.53"), "order", "sell", {}, "0.51"),
        (("0.48", "0.51"), "order", "buy", {"order_improvement_ticks": 2}, "0.495"),
        (("50.00", "50.01"), "order", "buy", {"order_improvement_ticks": 2}, None),
        (("50.00", "50.04"), "intent", "buy", {}, "50.02"),
        (("50.00", "50.03"), "intent", "buy", {}, "50.02"),
        (("50.00", "50.03"), "intent", "sell", {}, "50.01"),
        (("0.495", "0.51"), "intent", "buy", {}, "0.51"),
        (("0.495", "0.51"), "intent", "sell", {}, "0.50"),
        (("50.00", "50.01"), "order", "buy", {"half_tick_midpoint": True}, "50.005"),
        (("50.00", "50.04"), "order", "buy", {"half_tick_midpoint": True}, "50.03"),
        (("0.40", "0.415"), "intent", "sell", {"half_tick_midpoint": True}, "0.4075"),
    ],
)
def test_the_price(day, quote, kind, side, rules, price):
    day.control("rules", volume_priority=5000, **rules)
    day.quote(*quote)

    assert price_of(day, kind, side) == price


@pytest.mark.parametrize("is_active", [False, True])
@pytest.mark.parametrize(
    ("terms", "matched"),
    [
        ({"limit": "50.02"}, True),
        ({"limit": "50.01"}, False),
        ({"min_spread": "0.04"}, True),
        ({"min_spread": "0.05"}, False),
        ({"min_volume": 700}, True),
        ({"min_volume": 701}, False),
    ],
)
def test_an_intent_active_or_passive_meets_its_conditions(day, is_active, terms, matched):
    day.quote("50.00", None, size=200, market="CHIC")  # 700 on its own side, 500 on the other
    steps = [
        lambda: day.intent("amy", "buy", "buy", 100, **{"limit": "60.00"} | terms),
        lambda: day.intent("bob", "sell", "sell", 100, "1.00"),
    ]

    _, last = (step() for step in (steps[::-1] if is_active else steps))

    assert bool(matches(last)) == matched


def test_an_orders_limit_decides_whether_and_never_the_price(day):
    day.intent("amy", "i", "buy", 200, "60.00")

    assert matches(day.order("bob", "high", "sell", 100, limit="50.02")) == []
    assert matches(day.order("bob", "low", "sell", 100, limit="40.00"), "price") == [("i", "50.01")]


@pytest.mark.parametrize(
    ("side", "last_sale", "tick_test", "matched"),
    [
        ("short", "50.01", True, True),
        ("short", "50.0101", True, False),
        ("short_exempt", "50.02", True, True),
        ("short", "50.02", False, True),
    ],
)
def test_a_short_sale_is_not_below_the_last_sale(day, side, last_sale, tick_test, matched):
    day.control("rules", short_sale_tick_test=tick_test)
    day.sale(last_sale)
    day.intent("amy", "i", "buy", 100, "60.00")

    assert bool(matches(day.order("bob", "o", side, 100))) == matched


def test_with_no_last_sale_known_a_short_sale_is_free(day):
    day.control("list", symbol="NEW")
    day.quote("5.00", "5.04", symbol="NEW")
    day.intent("amy", "i", "short", 100, "1.00", symbol="NEW")

    assert matches(day.order("bob", "o", "buy", 100, symbol="NEW")) == [("i",)]


def test_an_ineligible_intent_is_passed_over_and_keeps_its_place(day):
    day.intent("amy", "first", "buy", 100, "60.00", min_spread="0.05")
    day.intent("amy", "second", "buy", 200, "60.00")

    assert matches(day.order("bob", "o1", "sell", 100)) == [("second",)]
    day.quote("50.00", "50.05")
    assert matches(day.order("bob", "o2", "sell", 100)) == [("first",)]


def test_passive_intents_never_match_each_other_nor_orders_orders(day):
    day.intent("amy", "buy", "buy", 100, "60.00", min_spread="0.05")
    day.intent("bob", "sell", "sell", 100, "1.00", min_spread="0.05")

    assert reports(day.quote("50.00", "50.10")) == []
    day.order("amy", "o1", "buy", 100, symbol="TD")
    assert matches(day.order("bob", "o2", "sell", 100, symbol="TD")) == []
