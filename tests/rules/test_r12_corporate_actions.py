"""R12: a two-for-one split in RY, and all that may be on its way when it takes effect."""

import pytest

from atx.journal.book import BookQuote
from atx.journal.market import Cbbo, LastSale, Quote, Sale
from atx.journal.outcomes import Trade
from atx.prices import parse_price
from atx_dissemination.views import about_venue
from atx_intake.control import MAX_PLANNED_ACTIONS
from tests.rules.test_orders_at_the_book import answer, sent
from tests.support.day import Day, matches, reports

OLD, NEW = parse_price("50.00"), parse_price("25.00")
OPENING = "2007-06-14T09:30:00-04:00"


def split(day, price="25.00", **fields):
    return day.control("corporate_action", **{"symbol": "ry", "previous_close": price} | fields)


def trading_day(**settings):
    day = Day(**settings)
    day.control("session", state="regular")
    day.quote("50.00", "50.04")
    return day


def listings(day):
    """RY as each of the four services has it."""
    shard = day.shard()
    quotes, matcher, exchange = shard.writers.values()
    views = quotes.trading, matcher.trading, exchange._trading, shard.disseminator.known.trading
    return [trading.listings["RY"] for trading in views]


def prices(day):
    """The quote service keeps its prices only as closely as the board lot needs."""
    in_quotes, *others = listings(day)
    [agreed] = {(ry.previous_close, ry.last_sale, ry.board_lot) for ry in others}
    assert in_quotes.board_lot == agreed[2]
    return agreed


def planned(day):
    return about_venue(day._running.shards[0].disseminator.known, "public")["planned_actions"]


def test_it_cancels_everything_in_the_symbol_and_clears_its_quotes():
    day = trading_day(book="builtin")
    day.intent("amy", "i", "buy", 1000, "45.00", duration="gtc")
    day.order("amy", "o", "buy", 1000, limit="49.00", duration="gtc")
    day.intent("amy", "other", "buy", 1000, "45.00", symbol="TD")

    told = split(day)

    assert reports(told, "reason", "quantity") == [
        ("cancelled", "i", "corporate_action", 1000),
        ("cancelled", "o", "corporate_action", 1000),
    ]
    assert told.on("atx.cbbo.").pick("bid", "offer") == [(None, None)]
    for subject in ("atx.notices", "atx.audit"):
        announced = told.on(subject).of("corporate_action")
        assert announced.pick("symbol", "previous_close") == [("RY", "25.00")]
    assert prices(day) == (NEW, NEW, 100)
    day.intent("amy", "new", "buy", 1000, "50.10")
    assert matches(day.order("bob", "early", "sell", 100)) == []
    day.quote("25.00", "25.04", market="CHIC")  # the Exchange's old bid would reject the match
    filled = day.order("bob", "s", "short", 100).on("atx.reports.").of("filled")
    assert filled.pick("price") == [("25.01",)] * 2


def test_the_board_lot_follows_the_price(day):
    split(day, "0.50")

    assert prices(day) == (parse_price("0.50"), parse_price("0.50"), 500)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"symbol": "NOPE"}, "unknown_symbol"),
        ({"previous_close": "0"}, "invalid_field"),
        ({"previous_close": None}, "invalid_field"),
        ({"effective_at": "tomorrow"}, "invalid_field"),
    ],
)
def test_a_bad_one_is_refused(day, fields, reason):
    assert split(day, **fields) == []
    assert day.receipts[0]["reason"] == reason


def test_one_at_the_opening_comes_before_the_uncrossing_and_outlasts_a_new_calendar():
    day = Day(book="builtin", schedule="tsx")
    [notice] = split(day, effective_at=OPENING).on("atx.notices")
    day.control("plan_calendar")
    day.wait(until="2007-06-14T08:00:00-04:00")
    day.order("amy", "o", "buy", 1000, limit="49.00")
    day.order("bob", "s", "sell", 1000, limit="25.00")
    assert notice["effective_at"] == "2007-06-14T13:30:00Z"
    assert [(one["symbol"], one["at"].hour) for one in planned(day)] == [("RY", 13)]

    told = day.wait(until=OPENING)

    assert [row[::2] for row in reports(told, "reason")] == [("cancelled", "corporate_action")] * 2
    assert told.on("atx.notices").pick("type") == [("session",), ("corporate_action",)]
    assert planned(day) == []


def test_only_so_many_may_wait(day):
    action = {"type": "corporate_action", "symbol": "RY", "previous_close": "25.00"}
    day.send("atx.control", [action | {"effective_at": OPENING}] * MAX_PLANNED_ACTIONS)

    split(day, effective_at=OPENING)
    assert day.receipts[0]["reason"] == "limit_exceeded"
    assert split(day).on("atx.notices")
    day.wait(until=OPENING)
    assert split(day, effective_at="2007-06-15T06:00:00-04:00").on("atx.notices")


def test_a_symbol_that_was_delisted_meanwhile_stays_delisted(day):
    split(day, effective_at=OPENING)
    day.control("delist", symbol="RY")

    assert reports(day.wait(until=OPENING)) == []
    assert not any(ry.listed for ry in listings(day))


def test_a_match_and_an_order_on_their_way_to_the_exchange_do_not_trade():
    day = trading_day(book="builtin", delay_ms=100)
    day.intent("amy", "i", "buy", 300, "50.10")
    assert matches(day.order("bob", "o", "sell", 300)) == [("i",)]
    day.order("bob", "b", "buy", 500, limit="49.00")
    day.order("gus", "s", "sell", 500, limit="49.00", jitney=7)

    told = split(day)
    told += day.wait(1)

    assert told.of("filled", "trade") == []
    assert sorted(reports(told.of("cancelled"), "reason")) == [
        ("cancelled", id, "corporate_action") for id in "bios"
    ]
    assert prices(day) == (NEW, NEW, 100)


LATE = {
    "a feed's quote": lambda at: ("feeds", Quote(at, "XTSE", "RY", [(OLD, 500)], [])),
    "a feed's sale": lambda at: ("feeds", Sale(at, "XTSE", "RY", OLD, 500)),
    "a CBBO": lambda at: ("quotes", Cbbo(at, "RY", 9, OLD, 500, 0, 0, OLD, 0)),
    "a last sale": lambda at: ("quotes", LastSale(at, "RY", OLD, 0)),
    "the Book's quote": lambda at: ("validator", BookQuote(at, "RY", OLD, 500, 0, 0)),
    "the Book's trade": lambda at: (
        "validator",
        Trade(at, "RY", 100, OLD, "B1", "XTSE", 7, 8, True),
    ),
}


@pytest.mark.parametrize("what", LATE)
def test_market_data_on_its_way_brings_no_old_price_back(day, what):
    writer, entry = LATE[what](day.at)
    day.wait(1)
    split(day)
    before = len(day.published)

    day._running._append(day.shard(), writer, [entry])

    assert [m for m in day.published[before:] if m["type"] == "cbbo"] == []
    assert prices(day) == (NEW, NEW, 100)
    assert day.matcher().securities["RY"].cbbo.bid == 0
    day.quote("25.00", "25.04", market="CHIC")
    day.intent("amy", "i", "buy", 100, "26.00")
    assert day.order("bob", "o", "sell", 100).of("trade").pick("price") == [("25.01",)]


def test_an_external_book_gets_cancels_even_behind_a_users_own(day):
    day.order("amy", "o", "buy", 1000, limit="49.00", duration="gtc")
    day.order("amy", "p", "buy", 1000, limit="49.00", duration="gtc")
    day.cancel("amy", "c", "o")

    assert sent(split(day)) == [("cancel", "p")]
    assert sent(answer(day, "rejected", "x", request_id="c")) == [("cancel", "o")]
    ended = answer(day, "cancelled", "y")
    assert reports(ended, "reason") == [("cancelled", "o", "corporate_action")]
