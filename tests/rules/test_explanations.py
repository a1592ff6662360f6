"""R5: `explain` sets each of an intent's conditions beside the present quote."""

import pytest

from tests.support.conditionals import ask, conditional, firm_up, opening


def explain(day, target="i"):
    [why] = ask(day, "ALPHA.amy", type="explain", symbol="RY", target=target)
    assert why["eligible"] == all(condition["met"] for condition in why["conditions"])
    return {one["name"]: (one["met"], one["text"]) for one in why["conditions"]}


def unmet(day):
    return {name: text for name, (met, text) in explain(day).items() if not met}


@pytest.mark.parametrize(("bid", "state"), [("50.04", "locked"), ("50.05", "crossed")])
def test_a_locked_or_crossed_quote_is_named(day, bid, state):
    day.intent("amy", "i", "buy", 1000, "51.00")
    day.quote(bid, "50.10", market="CHIC")

    assert unmet(day) == {"quote": f"the CBBO is {state}, at {bid} to 50.04"}


def test_it_needs_the_regular_session(day):
    day.intent("amy", "i", "buy", 1000, "51.00", duration="gtc")
    day.control("session", state="closed")

    assert unmet(day)["trading"] == "needs the regular session; it is closed"


@pytest.mark.parametrize(("last", "is_met"), [("50.03", True), ("50.04", False)])
def test_a_short_sale_needs_a_price_that_is_not_below_the_last_sale(day, last, is_met):
    day.sale(last)
    day.intent("amy", "i", "short", 1000, "49.00")

    prices = "50.03 against an order and 50.02 against an intent"
    text = f"a short sale needs the last sale, {last}, or more; it is {prices}"
    assert explain(day)["short_sale"] == (is_met, text)
    assert bool(day.order("bob", "o", "buy", 100).of("match")) == is_met


def test_a_conditional_is_not_judged_for_size_without_a_price():
    day = opening()
    conditional(day, "amy", "i", "buy")
    day.quote("50.00", None)

    assert unmet(day) == {"quote": "needs a CBBO; there is no offer"}
    assert list(explain(day)) == ["trading", "quote", "conditional"]


def test_a_firm_up_meets_only_the_other_of_its_pair():
    day = opening()
    conditional(day, "amy", "a", "buy")
    conditional(day, "bob", "b", "sell")
    [(id,)] = firm_up(day, "amy", "a", "buy").on("atx.reports.").of("accepted").pick("id")

    why = explain(day, id)
    assert why["firm_up"] == (True, "meets only the other of its invitation's pair")
    assert why["limit"] == (True, "needs a price of 50.10 or less; it is 50.02 against an intent")
