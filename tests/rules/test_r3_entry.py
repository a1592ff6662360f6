"""R3: entry, and the contract's rules on ids."""

import pytest

from tests.support.day import matches, refusal, reports


@pytest.mark.parametrize(
    "control",
    [
        {"type": "session", "state": "pre_open"},
        {"type": "session", "state": "extended"},
        *(
            {"type": "status", "symbol": "RY", "state": state}
            for state in ("halted", "delayed", "frozen", "inhibited")
        ),
    ],
)
def test_outside_trading_intents_rest_and_orders_are_routed(day, control):
    day.intent("amy", "buy", "buy", 100, "60.00")
    day.control(**control)

    assert reports(day.intent("bob", "sell", "sell", 100, "1.00")) == [("accepted", "sell")]
    assert reports(day.order("bob", "o", "sell", 100)) == [("accepted", "o"), ("routed", "o")]


def test_when_closed_only_cancels_are_taken(day):
    day.intent("amy", "kept", "buy", 100, "1.00", duration="gtc")
    day.control("session", state="closed")

    assert refusal(day.intent("amy", "i", "buy", 100, "1.00")) == "market_closed"
    assert refusal(day.order("amy", "o", "buy", 100)) == "market_closed"
    assert refusal(day.replace("amy", "r", "kept", quantity=200)) == "market_closed"
    assert reports(day.cancel("amy", "c", "kept")) == [("cancelled", "kept")]


def test_an_unlisted_symbol_is_rejected_and_a_delisting_cancels(day):
    day.intent("amy", "i", "buy", 100, "1.00")

    assert refusal(day.order("amy", "o", "buy", 100, symbol="NOPE")) == "unknown_symbol"
    assert reports(day.control("delist", symbol="ry"), "reason") == [("cancelled", "i", "delisted")]
    assert refusal(day.order("amy", "o", "buy", 100)) == "unknown_symbol"


@pytest.mark.parametrize(
    ("user", "terms", "reason"),
    [
        ("dan", {}, "not_designated"),
        ("bob", {"jitney": 33}, "jitney"),
        ("bob", {"settlement": "cash"}, "special_terms"),
    ],
)
def test_some_orders_are_routed_whole(day, user, terms, reason):
    day.intent("gus", "i", "buy", 100, "60.00")

    assert reports(day.order(user, "o", "sell", 100, **terms), "quantity", "reason") == [
        ("accepted", "o", 100, None),
        ("routed", "o", 100, reason),
    ]


@pytest.mark.parametrize("terms", [{"jitney": 33}, {"settlement": "next_day"}])
def test_a_jitney_or_special_terms_intent_is_rejected(day, terms):
    assert refusal(day.intent("amy", "i", "buy", 100, "1.00", **terms)) == "ineligible"


def test_designation_concerns_orders_only_and_an_administrator_changes_it(day):
    day.intent("gus", "i", "buy", 200, "60.00")
    assert matches(day.intent("dan", "a", "sell", 100, "1.00")) == [("i",)]

    assert (
        refusal(day.request("dan", "set_routing", "s", user="dan", via_atx=True)) == "not_permitted"
    )
    day.request("root", "set_routing", "s", user="dan", via_atx=True)
    assert matches(day.order("dan", "o", "sell", 100)) == [("i",)]


@pytest.mark.parametrize("missing", ["limit", "min_spread", "min_volume", "account"])
def test_an_intent_states_all_its_conditions(day, missing):
    terms = {"symbol": "RY", "side": "buy", "quantity": 1, "limit": 1, "account": "CL"}
    terms |= {"min_spread": 0, "min_volume": 0}
    del terms[missing]

    assert refusal(day.request("amy", "intent", "i", **terms)) == "invalid_field"
    assert day.receipts[0]["text"] == f"`{missing}` is required"


def test_a_live_id_sent_again_at_a_matching_price_matches_nothing(day):  # exchange-core 81
    day.intent("bob", "other", "sell", 100, "50.00")
    day.intent("amy", "i", "buy", 100, "1.00")

    assert reports(day.intent("amy", "i", "buy", 100, "60.00"), "reason") == [
        ("rejected", "i", "duplicate_id")
    ]


def test_an_id_is_one_users_in_one_symbol_until_the_close_or_while_live(day):
    day.order("amy", "x", "buy", 100)
    day.intent("amy", "kept", "buy", 100, "1.00", duration="gtc")
    assert refusal(day.cancel("amy", "x", "kept")) == "duplicate_id"
    assert reports(day.order("pat", "x", "buy", 100))[0] == ("accepted", "x")
    assert reports(day.order("amy", "x", "buy", 100, symbol="PNY"))[0] == ("accepted", "x")

    day.control("session", state="closed")
    assert refusal(day.intent("amy", "kept", "buy", 100, "1.00")) == "duplicate_id"
    day.control("session", state="pre_open")
    assert reports(day.order("amy", "x", "buy", 100))[0] == ("accepted", "x")


def test_a_rejected_request_does_not_use_up_its_id(day):
    day.cancel("amy", "x", "nothing")

    assert reports(day.intent("amy", "x", "buy", 100, "1.00")) == [("accepted", "x")]
