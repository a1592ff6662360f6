"""The commands that do what the console's pages do."""

import csv
import json

import pytest

from atx.baskets import read_basket
from atx.errors import FileError
from tests.support.live import atx, wait_for


@pytest.fixture
def run(venue):
    def command(account, line, *more, status=0):
        signed = ("--as", account) if account else ()
        done = atx(*line.split(), *more, "--data", venue.data, *signed)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr * status

    return command


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_operator_lists_changes_rules_and_delists_in_the_venue_of_the_flag(run, monkeypatch):
    monkeypatch.setenv("ATX_URL", "nats://operator:password@127.0.0.1:1")

    run(None, "list shop --previous-close 0,42")
    [shop] = rows(run(None, "symbols SHOP --format csv"))
    run(None, "rules --volume-priority 10,000 --no-short-sale-tick-test")
    run(None, "delist SHOP")

    assert (shop["previous_close"], shop["board_lot"]) == ("0.42", "500")
    rules = "volume_priority 10000, order_improvement_ticks 1, short_sale_tick_test false"
    assert rules in run(None, "venue")
    assert "is not listed" in run(None, "symbols SHOP", status=1)


def test_an_administrator_sets_groups_and_routing(run):
    run("ALPHA.root", "set-pags clients:accounts=cl,NC prop:users=amy:accounts=IN rest")
    run("ALPHA.root", "set-routing ALPHA.root BOOK")

    settings = json.loads(run("ALPHA.root", "settings --format json"))
    assert settings["pags"] == [
        {"name": "clients", "accounts": ["CL", "NC"]},
        {"name": "prop", "users": ["amy"], "accounts": ["IN"]},
        {"name": "rest"},
    ]
    parties = rows(run("ALPHA.root", "settings --format csv"))
    routes = {row["party"]: row["via_atx"] for row in parties}
    assert (routes["ALPHA.amy"], routes["ALPHA.root"]) == ("true", "false")


def test_a_basket_trades_once_and_shows_in_fills_positions_and_orders(venue, run, symbol, tmp_path):
    venue.client("BETA.bob").intent(symbol, "buy", 2_000, limit="50.10")
    basket = tmp_path / "basket.csv"
    lines = ["Type;Side;Qty;Ticker;Price", "Order;S;1 200;{0};MKT", "order;Buy;300;{0};49,50", ""]
    basket.write_text("\r\n".join(lines).format(symbol.lower()), encoding="utf-16")

    for outcome in ("accepted", "sent before"):
        sent = rows(run("ALPHA.amy", "basket --id b --format csv", basket))
        assert [(row["id"], row["outcome"]) for row in sent] == [("b-2", outcome), ("b-3", outcome)]

    [fill] = wait_for(lambda: rows(run("ALPHA.amy", f"fills {symbol} --format csv")))
    assert (fill["side"], fill["quantity"], fill["improvement"]) == ("sell", "1200", "12.00")
    [position] = json.loads(run("ALPHA.root", f"positions {symbol} --format json"))
    assert (position["net"], position["average_sold"], position["cash"]) == (
        -1200,
        "50.0100",
        "60012.00",
    )
    assert [row["id"] for row in rows(run("ALPHA.amy", f"orders {symbol} --format csv"))] == ["b-3"]


def test_one_bad_row_stops_the_whole_basket(venue, run, symbol, tmp_path):
    basket = tmp_path / "basket.csv"
    basket.write_text(f"symbol,side,quantity,limit\n{symbol},buy,100,50\n{symbol},buy,100,50.001\n")

    said = run("ALPHA.amy", "basket --kind intent", basket, status=1)

    assert "must lie on a tick" in said
    assert "1 of the 2 rows cannot be sent" in said
    assert venue.client("ALPHA.amy").intents(symbol) == []


def read(tmp_path, text):
    (tmp_path / "b.csv").write_text(text)
    return read_basket(tmp_path / "b.csv", {"type": "order", "account": "CL"}, "b", {"RY"}).rows


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("RY,buy,1,000,50,0", "more cells than there are columns"),
        ("RY,buy,100,", "write `market` for none"),
        ("RY,hold,100,50", "`side` must be"),
        ("RY,buy,0,50", "`quantity` must be"),
        ("TD,buy,100,50", "'TD' is not listed"),
        ("RY,buy,100,50,200", "`min_fill` is only for an intent"),
    ],
)
def test_a_bad_row_says_what_is_wrong(tmp_path, row, fault):
    good, bad = read(tmp_path, f"\nsymbol,side,quantity,limit,min fill\nRY,b,100,50,0\n{row}\n")

    assert (good.fault, bad.line) == ("", 4)
    assert fault in bad.fault


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "1 to 1,000 rows"),
        ("symbol,side,quantity,limit\n" + "RY,buy,1,1\n" * 1001, "1 to 1,000 rows"),
        ("symbol,side,quantity\nRY,buy,1", "has no `limit`"),
        ("symbol,side,quantity,limit,min_spred\nRY,buy,1,1,1", "did you mean `min_spread`"),
        ("symbol,side,qty,size,limit\nRY,buy,1,1,1", "two columns"),
    ],
    ids=range(5),
)
def test_a_bad_basket_is_refused_whole(tmp_path, text, fault):
    with pytest.raises(FileError, match=fault):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "buy  1500 ry 50.10\n",
        "RY\t1,500\t$50.10\tB\n",
        "RY;Buy;1 500;50,10;cl",
        'Notes,Ticker,Side,Shares,Px\nfor Ann, RY, buy, "1,500", 50.10',
    ],
)
def test_a_basket_is_read_as_people_save_or_paste_it(tmp_path, text):
    [row] = read(tmp_path, text)

    terms = {"symbol": "RY", "side": "buy", "quantity": 1_500, "limit": "50.10", "account": "CL"}
    assert (row.fault, row.request) == ("", {"type": "order", "id": f"b-{row.line}", **terms})
