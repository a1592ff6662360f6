"""R1: ticks and board lots. R2: the CBBO."""

import pytest

from atx.prices import parse_price, ticks_above, ticks_below
from tests.support.day import Day, matches, refusal


def cbbo(published):
    return published.of("cbbo").pick("bid", "bid_size", "offer", "offer_size")


def test_the_tick_changes_at_fifty_cents():
    half = parse_price("0.50")
    assert (ticks_below(half, 1), ticks_above(half, 1)) == (
        parse_price("0.495"),
        parse_price("0.51"),
    )


@pytest.mark.parametrize("limit", ["0.505", "50.001", "0.4975", "0", "-1"])
def test_a_limit_off_its_tick_is_refused(day, limit):
    assert refusal(day.intent("amy", "i", "buy", 100, limit)) == "invalid_field"


def test_a_json_number_is_read_exactly(day):
    order = b'{"type":"order","id":"%b","symbol":"RY","side":"buy","quantity":1,"account":"CL","limit":%b}'  # noqa: E501

    assert (
        day.send("atx.intake.ALPHA.amy", order % (b"a", b"1.1")).of("accepted")[0]["limit"]
        == "1.10"
    )
    assert (
        refusal(day.send("atx.intake.ALPHA.amy", order % (b"b", b"1.10000000000000001")))
        == "invalid_field"
    )


@pytest.mark.parametrize(
    ("listing", "lot"),
    [
        ({"previous_close": "1.00"}, 100),
        ({"previous_close": "0.99"}, 500),
        ({"previous_close": "0.10"}, 500),
        ({"previous_close": "0.095"}, 1000),
        ({"previous_close": "0.095", "board_lot": 10}, 10),
        ({}, 100),
    ],
)
def test_only_orders_of_a_board_lot_count(day, listing, lot):
    day.control("list", symbol="NEW", **listing)

    assert cbbo(day.quote("0.20", None, size=lot - 1, symbol="NEW")) == []
    assert cbbo(day.quote("0.20", None, size=lot, symbol="NEW")) == [("0.20", lot, None, 0)]


def test_the_last_sale_becomes_the_previous_close_and_sets_tomorrows_lot(day):
    day.sale("0.95")
    day.control("session", state="closed")

    assert cbbo(day.quote("0.95", None, size=499)) == []
    assert cbbo(day.quote("0.95", None, size=500)) == [("0.95", 500, None, 0)]


def test_volume_is_summed_over_markets_and_each_order_is_judged_alone(day):
    bids = [{"price": "50.00", "size": size} for size in (60, 60, 100, 200)]
    offers = [{"price": "50.01", "size": 99}, {"price": "50.03", "size": 100}]

    quote = {"type": "quote", "symbol": "RY", "bids": bids, "offers": offers}

    assert cbbo(day.send("atx.market.CHIC", quote)) == [("50.00", 800, "50.03", 100)]


@pytest.mark.parametrize(
    "kind",
    [
        "basis",
        "call_market",
        "closing_price",
        "market_on_close",
        "opening",
        "special_terms",
        "vwap",
    ],
)
def test_other_kinds_of_order_never_count(day, kind):
    bids = [{"price": "50.02", "size": 900, "kind": kind}]
    assert day.send("atx.market.CHIC", {"type": "quote", "symbol": "RY", "bids": bids}) == []


@pytest.mark.parametrize(
    "quote", [(None, "50.04"), ("50.00", None), ("50.02",) * 2, ("50.03", "50.02")]
)
def test_nothing_matches_while_the_cbbo_lacks_a_side_or_is_locked_or_crossed(day, quote):
    day.intent("amy", "i", "buy", 100, "60.00")
    day.quote(*quote)

    assert matches(day.order("bob", "o", "sell", 100)) == []
    assert matches(day.intent("bob", "a", "sell", 100, "1.00")) == []


def test_a_silent_market_drops_out_and_its_quotes_are_forgotten():
    day = Day(quote_timeout=5)
    day.quote("50.00", "50.04")
    day.quote("50.01", "50.03", market="CHIC")
    day.wait(4)
    day.quote("70.00", "70.04", symbol="TD")  # another shard's symbol shows that XTSE is alive

    assert cbbo(day.wait(1)) == [("50.00", 500, "50.04", 500)]
    assert day.send("atx.market.CHIC", {"type": "heartbeat"}) == []
    day.intent("amy", "i", "buy", 200, "60.00")
    assert matches(day.order("bob", "o1", "sell", 100), "price") == [("i", "50.01")]
    day.wait(4)
    assert matches(day.order("bob", "o2", "sell", 100)) == []


def test_the_close_clears_all_quotes(day):
    assert cbbo(day.control("session", state="closed")) == [(None, 0, None, 0)]
    day.control("session", state="regular")
    day.intent("amy", "i", "buy", 100, "60.00")

    assert matches(day.order("bob", "o", "sell", 100)) == []
