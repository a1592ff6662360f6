"""R11. RY is quoted 50.00 to 50.04 and last sold at 50.00, so an order sells at 50.01."""

from datetime import date

import pytest

from atx.prices import board_lot
from tests.support.day import Day, Published, matches, refusal, reports

WHY = "clearly erroneous"


def bust(day, trade_id, **fields):
    return day.control("bust", symbol="RY", trade_id=trade_id, text=WHY, **fields)


def correct(day, trade_id, **fields):
    return day.control("correct", symbol="RY", trade_id=trade_id, text=WHY, **fields)


def reason(day):
    return day.receipts[0].get("reason")


def trade_at(day, price, quantity=100):
    """An order sells one tick above the bid."""
    day.quote(f"{float(price) - 0.01:.2f}", "60.00")
    id = f"t{len(day.published)}"
    day.intent("amy", id, "buy", quantity, "60.00")
    return day.order("bob", id, "sell", quantity).of("trade")[0]["trade_id"]


def prices(day):
    """The last sale and the previous close, which the services must have alike."""
    shard = day.shard()
    known = (
        shard.writers["matcher"].trading,
        shard.writers["validator"]._trading,
        shard.disseminator.known.trading,
    )
    [both] = {(t.listings["RY"].last_sale, t.listings["RY"].previous_close) for t in known}
    in_quotes = shard.writers["quotes"].trading.listings["RY"]  # only as close as the lot needs
    assert (board_lot(in_quotes.last_sale), in_quotes.board_lot) == tuple(map(board_lot, both))
    return tuple(f"{price / 10_000:.2f}" for price in both)


def test_a_bust_tells_both_sides_and_the_tape_and_gives_no_shares_back(day):
    day.intent("amy", "i", "buy", 1000, "50.10")
    day.order("bob", "o", "sell", 300)

    published = bust(day, "RY-A1")

    assert reports(published, "trade_id", "quantity", "price", "filled", "leaves", "text") == [
        ("busted", "i", "RY-A1", 300, "50.01", 0, 700, WHY),
        ("busted", "o", "RY-A1", 300, "50.01", 0, 0, WHY),
    ]
    assert published.on("atx.trades.RY").pick("type", "seq", "trade_id", "last_sale") == [
        ("trade_busted", 2, "RY-A1", "50.00")
    ]
    assert published.on("atx.notices") == []
    assert reports(day.replace("amy", "r", "i", limit="50.11"), "leaves") == [
        ("replaced", "i", 700)
    ]
    assert matches(day.order("bob", "all", "sell", 5000), "quantity") == [("i", 700)]
    assert refusal(day.cancel("bob", "c", "o")) == "too_late"


def test_filled_counts_later_fills_and_earlier_rulings_of_what_has_ended(day):
    day.intent("amy", "i", "buy", 1000, "50.10")
    for id, quantity in (("a", 100), ("b", 200), ("c", 300)):
        day.order("bob", id, "sell", quantity)
    day.cancel("amy", "x", "i")

    assert reports(bust(day, "RY-A2"), "filled", "leaves")[0] == ("busted", "i", 400, 0)
    assert reports(correct(day, "RY-A3", quantity=50), "filled")[0] == ("corrected", "i", 150)
    assert reports(bust(day, "RY-A3"), "quantity", "filled")[0] == ("busted", "i", 50, 100)


def test_a_correction_has_the_new_terms_and_the_audit_trail_has_both_versions(day):
    day.intent("amy", "i", "buy", 1000, "50.10")
    day.order("bob", "o", "sell", 300, limit="49.90")

    published = correct(day, "RY-A1", price="50.10", quantity=200)

    assert reports(published, "quantity", "price", "filled", "leaves") == [
        ("corrected", "i", 200, "50.10", 200, 700),
        ("corrected", "o", 200, "50.10", 200, 0),
    ]
    both = ("quantity", "price", "previous_quantity", "previous_price")
    assert (
        published.of("trade_corrected", "correct").pick(*both) == [(200, "50.10", 300, "50.01")] * 2
    )
    assert prices(day) == ("50.10", "50.00")


@pytest.mark.parametrize(
    ("fields", "refused_as"),
    [
        ({"price": "50.11"}, "invalid_field"),
        ({"price": "49.89"}, "invalid_field"),
        ({"quantity": 301}, "invalid_field"),
        ({"quantity": 0}, "invalid_field"),
        ({}, "invalid_field"),
        ({"quantity": 1, "text": " "}, "invalid_field"),
        ({"quantity": 1, "trade_id": "RY-A2"}, "unknown_target"),
        ({"quantity": 1, "symbol": "TD"}, "unknown_target"),
        ({"quantity": 1, "symbol": "NONE"}, "unknown_symbol"),
    ],
)
def test_a_refusal_changes_nothing_and_tells_the_operator_no_term(day, fields, refused_as):
    day.intent("amy", "i", "buy", 1000, "50.10")
    day.order("bob", "o", "sell", 300, limit="49.90")
    day.replace("amy", "r", "i", limit="55.00")  # it is the limit at the trade that binds

    published = day.control(
        "correct", **{"symbol": "RY", "trade_id": "RY-A1", "text": WHY} | fields
    )

    assert (published, reason(day)) == ([], refused_as)
    assert not any(term in day.receipts[0]["text"] for term in ("50.10", "49.90", "300", "amy"))


def test_a_second_bust_is_too_late_and_a_retry_with_its_id_changes_nothing(day):
    trade = trade_at(day, "50.01")
    correct(day, trade, price="50.02", id="first")
    correct(day, trade, price="50.03", id="second")
    assert (correct(day, trade, price="50.02", id="first"), reason(day)) == ([], None)

    twice = [{"type": "bust", "symbol": "RY", "trade_id": trade, "text": WHY}] * 2
    published = day.send("atx.control", [*twice, {"type": "session", "state": "extended"}])

    assert [receipt.get("reason") for receipt in day.receipts] == [None, "too_late", None]
    assert published.of("trade_busted").pick("price") == [("50.03",)]
    assert (correct(day, trade, quantity=1), reason(day)) == ([], "too_late")


def test_the_last_sale_goes_back_through_what_stands_to_the_exchanges_own(day):
    before_the_feed = trade_at(day, "50.05")
    day.sale("50.50")
    first, second, third = (trade_at(day, price) for price in ("51.00", "52.00", "53.00"))
    trade_at(day, "54.00", quantity=99)

    for ruling, last_sale in [
        (lambda: bust(day, second), "53.00"),
        (lambda: correct(day, first, price="51.50"), "53.00"),
        (lambda: correct(day, third, quantity=99), "51.50"),
        (lambda: bust(day, first), "50.50"),
        (lambda: bust(day, before_the_feed), "50.50"),
    ]:
        assert ruling().on("atx.trades.").pick("last_sale") == [(last_sale,)]
        assert prices(day) == (last_sale, "50.00")


def test_a_short_sale_is_tested_against_the_restored_last_sale(day):
    trade = trade_at(day, "55.00")
    day.quote("50.00", "50.04")
    day.intent("amy", "i", "buy", 1000, "50.10")
    assert matches(day.order("bob", "no", "short", 100)) == []

    bust(day, trade)

    assert day.order("bob", "yes", "short", 100).of("trade").pick("price") == [("50.01",)]


def test_after_the_close_the_previous_close_follows_until_the_next_pre_open(day):
    first, second = trade_at(day, "51.00"), trade_at(day, "52.00")
    day.control("session", state="closed")
    day.wait(until="2007-06-14T06:00:00-04:00")
    day.control("session", state="closed")
    day.sale("59.00")

    bust(day, second)
    assert prices(day) == ("59.00", "51.00")

    day.control("session", state="pre_open")
    assert (bust(day, first), reason(day)) == ([], "too_late")


def test_in_a_venue_that_never_closes_a_trade_is_final_at_midnight(day):
    trade = trade_at(day, "51.00")
    day.wait(until="2007-06-14T00:00:00-04:00")

    assert (bust(day, trade), reason(day)) == ([], "too_late")


def test_a_corporate_actions_price_stands(day):
    trade = trade_at(day, "51.00")
    day.control("corporate_action", symbol="RY", previous_close="25.50")

    assert len(bust(day, trade).on("atx.reports.")) == 2
    assert prices(day) == ("25.50", "25.50")


def test_the_summary_is_that_of_a_day_on_which_it_never_happened(day, monkeypatch):
    def summary(day):
        fields = day.shard().disseminator.known.summaries["RY"].fields("RY", date.min)
        return {name: value for name, value in fields.items() if not name.endswith("_seq")}

    monkeypatch.setattr("atx_replay.spool.PAGE_SIZE", 4)
    monkeypatch.setattr("atx_dissemination.history.TRADES_PAGE_SIZE", 4)
    never = Day()
    trades = [trade_at(day, f"{50 + n % 7}.00") for n in range(14)]
    for n in range(1, 13):
        trade_at(never, "59.00" if n == 7 else f"{50 + n % 7}.00", 1 if n == 8 else 100)

    bust(day, trades[0])
    bust(day, trades[-1])
    correct(day, trades[7], price="59.00")
    correct(day, trades[8], quantity=1)

    assert summary(day) == summary(never)
    assert prices(day) == prices(never)


def test_an_off_market_trades_ruling_goes_only_where_the_trade_went(day):
    day.intent("amy", "i", "buy", 1000, "50.10", account="IN")
    trade = day.order("pat", "o", "sell", 300, account="IN").of("filled")[0]["trade_id"]

    published = Published(correct(day, trade, quantity=200) + bust(day, trade))

    assert published.on("atx.offmarket.ALPHA").pick("type", "seq", "quantity", "buyer") == [
        ("off_market_trade_corrected", 2, 200, "amy"),
        ("off_market_trade_busted", 3, 200, "amy"),
    ]
    assert {subject for (subject,) in published.pick("subject")} == {
        *(f"atx.offmarket.{name}" for name in ("ALPHA", "exchange", "regulator")),
        *("atx.reports.ALPHA.amy", "atx.reports.ALPHA.pat", "atx.audit"),
    }


def test_a_bust_in_the_built_in_book_leaves_the_order_there_with_what_it_had():
    day = Day(book="builtin")
    day.order("amy", "o", "buy", 1000, limit="50.05")
    day.order("bob", "a", "sell", 300)

    assert reports(bust(day, "RY-B1"), "filled", "leaves")[0] == ("busted", "o", 0, 700)
    assert prices(day) == ("50.00", "50.00")
    assert reports(day.replace("amy", "r", "o", quantity=800), "leaves") == [("replaced", "o", 800)]
    assert day.order("bob", "b", "sell", 5000).of("trade").pick("quantity") == [(800,)]


def test_an_external_books_trade_is_not_the_operators_to_bust(day):
    day.order("amy", "o", "buy", 100, limit="50.00")
    about = {"subscriber": "ALPHA", "user": "amy", "symbol": "RY", "target": "o"}
    fill = {"type": "filled", "id": "T1", "quantity": 100, "price": "50.00"}
    assert day.send("atx.exchange.reports", fill | about).of("filled")

    assert (bust(day, "T1"), reason(day)) == ([], "unknown_target")


def test_a_later_intent_with_the_same_id_is_left_alone(day):
    day.intent("amy", "i", "buy", 300, "50.10", duration="gtc")
    day.control("session", state="closed")
    day.control("session", state="regular")
    day.quote("50.00", "50.04")
    day.order("bob", "a", "sell", 100)
    day.order("bob", "b", "sell", 200)
    day.wait(1)
    day.intent("amy", "i", "buy", 1000, "50.10")
    day.order("bob", "c", "sell", 400)

    assert reports(bust(day, "RY-A1"), "filled", "leaves")[0] == ("busted", "i", 200, 0)
    assert reports(correct(day, "RY-A3", quantity=1), "filled", "leaves")[0][2:] == (1, 600)
    assert reports(bust(day, "RY-A2"), "filled", "leaves")[0] == ("busted", "i", 0, 0)
