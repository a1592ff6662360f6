"""The edges of the study's Python interface: a day's arguments, a table, and an agent's view."""

import json
import pickle
import sys
import tempfile
from decimal import Decimal
from types import SimpleNamespace

import pytest

from atx.errors import AtxError
from atx.messages import Filled
from atx.times import parse_time
from atx_study import Day, load_day, run
from atx_study.agents import view as views
from atx_study.agents.view import View
from atx_study.table import SHOWN_ROWS, Table
from tests.study.days import START, day_of, quote

SALES = """time,symbol,market,price,size
2024-03-14 10:00,RY,XTSE,50.01,100
2024-03-14 10:00,TD,XTSE,80.01,100
2024-03-14 10:00,NA,XTSE,99.01,100
"""
COLUMNS = {"symbol": str, "quantity": int}


@pytest.fixture
def day(tmp_path):
    return day_of(tmp_path, [(0, quote("50.00", "50.04"))])


@pytest.fixture
def sales(tmp_path):
    (path := tmp_path / "sales.csv").write_text(SALES)
    return path


@pytest.fixture
def view():
    return View(SimpleNamespace(session="regular", book="internal"), [], START)


def test_a_day_needs_a_file_with_lines(day, tmp_path):
    (empty := tmp_path / "empty.jsonl").touch()
    with pytest.raises(AtxError, match="name a scenario, or the files to import"):
        load_day(tmp_path.glob("*.csv"))
    with pytest.raises(AtxError, match="the scenario has no lines"):
        load_day(empty)
    with pytest.raises(AtxError, match="must be a file, since it is read more than once"):
        Day(tmp_path, day.venue)


def test_an_import_that_fails_names_the_file_and_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(AtxError, match=r"missing\.csv"):
        load_day(tmp_path / "missing.csv")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("zone", ["Vancouver", "", "/America/Vancouver"])
def test_an_unknown_zone_is_refused_with_an_example(sales, zone):
    with pytest.raises(AtxError, match="`zone` must be like America/Vancouver"):
        load_day(sales, zone=zone)


def test_an_import_takes_options_as_text_warns_of_unfit_data_and_prints_its_summary(sales):
    with pytest.warns(UserWarning, match="quote"):
        day = load_day(sales, symbols="RY,TD", zone="America/Vancouver")

    lines = [line for line in day.lines() if line.subject == "atx.market.XTSE"]
    assert [(json.loads(line.body)["symbol"], line.at) for line in lines] == [
        (symbol, parse_time("2024-03-14T10:00:00-07:00")) for symbol in ("RY", "TD")
    ]
    assert day.summary
    assert repr(day) == f"Day(sales.csv: symbols=2, markets=1)\n{day.summary}".strip()


def test_a_run_cannot_end_at_a_time_with_no_zone(day):
    with pytest.raises(AtxError, match="`until` must be a datetime with its zone"):
        run(day, until=START.replace(tzinfo=None))


def test_agents_cannot_bring_more_firms_than_there_are_broker_numbers(day):
    accounts = [f"F{n}.bot" for n in range(999 - len(day.venue.subscribers))]
    assert len(day.venue_with(accounts[1:]).subscribers) == 998
    with pytest.raises(AtxError, match=r"no broker number is left for the firm F\d+"):
        day.venue_with(accounts)


def test_agents_cannot_bring_too_many_users(day):
    with pytest.raises(AtxError, match="a venue may have 5,000 users at most"):
        day.venue_with(f"F.bot{n}" for n in range(5_000))


@pytest.mark.parametrize(("name", "help"), [("quantty", "quantity"), ("x", "symbol, quantity")])
def test_an_unknown_column_is_refused_with_the_likely_ones(name, help):
    with pytest.raises(KeyError, match=f"there is no column '{name}'.*{help}"):
        Table(COLUMNS, [])[name]


def test_a_pickled_table_equals_only_one_with_the_same_columns_and_rows():
    table = pickle.loads(pickle.dumps(Table(COLUMNS, [("RY", 100)])))

    assert table == Table(COLUMNS, [("RY", 100)]) and table[0].quantity == 100
    assert table != Table(COLUMNS, [("RY", 200)])
    assert table != Table({"symbol": str, "leaves": int}, [("RY", 100)])
    assert table != [("RY", 100)]


def test_a_long_table_prints_its_first_rows_and_its_length():
    lines = repr(Table(COLUMNS, [("RY", n) for n in range(1200)])).splitlines()

    assert lines[:2] == ["symbol  quantity", "    RY         0"]
    assert lines[1 + SHOWN_ROWS :] == ["(1,200 rows)"]


@pytest.mark.parametrize(
    ("name", "package"), [("pyarrow", "'atx-venue[study]'"), ("polars", "polars")]
)
def test_a_missing_library_says_what_to_install(monkeypatch, name, package):
    monkeypatch.setitem(sys.modules, name, None)
    table = Table(COLUMNS, [])
    with pytest.raises(AtxError) as refused:
        table.to_arrow() if name == "pyarrow" else table.to_polars()
    assert str(refused.value) == f"this needs {name}: pip install {package}"


def test_a_view_follows_listings_and_their_board_lots(view):
    view.note_notice({"type": "list", "symbol": "NEW", "previous_close": "0.50"})
    assert (view.board_lots, view.statuses) == ({"NEW": 500}, {"NEW": "trading"})

    view.note_notice({"type": "status", "symbol": "NEW", "state": "halted"})
    view.note_notice({"type": "list", "symbol": "NEW", "previous_close": "0.50", "board_lot": 10})
    assert (view.board_lots, view.statuses) == ({"NEW": 10}, {"NEW": "halted"})

    view.note_notice({"type": "delist", "symbol": "NEW"})
    assert view.board_lots == view.statuses == {}


def test_a_cancel_that_was_not_stored_is_no_longer_pending(view):
    view.note_request({"type": "order", "id": "a", "symbol": "RY", "side": "buy", "quantity": 100})
    view.note_request(cancel := {"type": "cancel", "id": "c", "symbol": "RY", "target": "a"})
    assert [interest.is_cancelling for interest in view.live()] == [True]

    view.note_unstored(cancel)

    assert [interest.is_cancelling for interest in view.live()] == [False]


def test_a_view_follows_late_reports_only_of_the_latest_ended_orders(view, monkeypatch):
    def report(id, filled):
        fill = (filled, 0, filled, Decimal(50), "RY-A1", 7, "ATX")
        view.note_report(Filled(1, 0, START, "ALPHA.amy", id, "RY", *fill))

    monkeypatch.setattr(views, "MAX_ENDED", 1)
    for id in "ab":
        view.note_request({"type": "order", "id": id, "symbol": "RY", "side": "buy"})
        report(id, 100)

    report("a", 1000)
    report("b", 300)

    assert view.positions == {"RY": 400}
