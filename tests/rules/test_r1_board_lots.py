"""The quote service reads no trade, and still has the Exchange's board lot on each day."""

from collections import deque
from random import Random

import pytest

from atx.journal import batch
from atx.journal.controls import Configure, CorporateAction, ListSymbol, SetSession
from atx.journal.market import Sale
from atx.journal.matches import Match
from atx.journal.rulings import Ruling
from atx.prices import CENT, board_lot
from atx.runtime.relay.carrying import RESULTS_FOR_QUOTES
from atx_quotes import Consolidator
from atx_validator import Validator
from tests.rules.test_r11_busts_and_corrections import bust, correct, trade_at
from tests.support.day import Day

PRICES = [cents * CENT for cents in (8, 9, 10, 11, 98, 99, 100, 101)]
SHARES = {"match": 8, "sale": 4, "session": 3, "ruling": 4, "list": 1, "action": 1}


def penny_day(book):
    day = Day(book=book)
    day.control("list", symbol="RY", previous_close="1.02")
    day.control("session", state="regular")
    return day


def lot_in_the_cbbo(day):
    """Start the next day, and see whether a bid of 100 shares counts."""
    day.control("session", state="regular")
    published = day.quote("0.90", None, size=100).of("cbbo")
    return 100 if published.pick("bid") == [("0.90",)] else 500


@pytest.mark.parametrize(
    ("price", "before_the_close", "after_it", "lot"),
    [
        ("1.01", None, None, 100),
        ("0.99", None, None, 500),
        ("0.99", "bust", None, 100),
        ("0.99", None, "bust", 100),
        ("1.01", "0.99", None, 500),
        ("1.01", None, "0.99", 500),
    ],
)
def test_the_last_trade_as_it_stands_decides_the_next_days_lot(
    price, before_the_close, after_it, lot
):
    day = penny_day("external")
    trade_id = trade_at(day, price)

    def rule(how):
        if how:
            bust(day, trade_id) if how == "bust" else correct(day, trade_id, price=how)
            assert day.receipts == [{"type": "received"}]

    rule(before_the_close)
    day.control("session", state="closed")
    rule(after_it)

    assert lot_in_the_cbbo(day) == lot


def test_a_trade_in_the_built_in_book_decides_it_too():
    day = penny_day("builtin")
    day.order("amy", "b", "buy", 100, limit="0.99")
    assert day.order("bob", "s", "sell", 100, limit="0.99").of("trade")
    day.control("session", state="closed")

    assert lot_in_the_cbbo(day) == 500


def test_the_quote_service_acts_on_no_other_result_of_the_validator():
    """Those are on a subject that it does not read."""
    from_the_book = {kind for kind in batch.ENTRY_TYPES if kind.__module__.endswith(".book")}
    verdicts = {k for k in batch.ENTRY_TYPES if k.__module__.endswith((".matches", ".outcomes"))}

    assert Consolidator.handlers.keys() >= RESULTS_FOR_QUOTES
    assert (from_the_book | verdicts) & Consolidator.handlers.keys() <= RESULTS_FOR_QUOTES


class Journal:
    """Both services read it at once, but each one's results land only when it is told to."""

    def __init__(self):
        self.quotes, self.exchange = Consolidator(0), Validator(0)
        self.unlanded = {self.quotes: deque(), self.exchange: deque()}

    def append(self, writer, entry):
        for logic, waiting in self.unlanded.items():
            if writer in logic.reads:
                waiting += logic.apply([entry])

    def land(self, logic):
        if self.unlanded[logic]:
            self.append(logic.name, self.unlanded[logic].popleft())

    def settle(self):
        while any(self.unlanded.values()):
            self.land(self.quotes)
            self.land(self.exchange)


def random_input(random, at, exchange):
    price, listing = random.choice(PRICES), exchange._trading.listings["RY"]
    match random.choices(list(SHARES), list(SHARES.values()))[0]:
        case "match":
            sides = ("A.a", "b", "CL", "B.b", "s", "CL", "sell", True, 3, 0, 0, 0, 0)
            return batch.MATCHER, Match(at, at, "RY", 1000, price, *sides, 0, listing.actions)
        case "sale":
            return batch.FEEDS, Sale(at, "XTSE", "RY", price, 1000)
        case "session":
            is_closed = exchange._trading.session == "closed"
            return batch.CONTROL, SetSession(at, "regular" if is_closed else "closed")
        case "ruling":
            trade_id = random.choice([listing.last_trade, listing.closing_trade]) or "RY-A0"
            ruling = Ruling(at, "RY", trade_id, "", "", 1000, price, None)
            ruling.last_sale, ruling.last_trade = price, random.choice([trade_id, ""])
            return batch.CONTROL, ruling
        case "list":
            return batch.CONTROL, ListSymbol(at, "RY", random.choice([price, 0]))
    return batch.CONTROL, CorporateAction(at, "RY", price)


def lots(trading):
    return trading.listings["RY"].board_lot, board_lot(trading.listings["RY"].last_sale)


def test_the_two_agree_whenever_all_has_landed_however_late():
    for seed in range(600):
        random, journal = Random(seed), Journal()
        journal.append(batch.CONTROL, Configure(1, "XTSE", ["XTSE"], 1, "manual", "external", 0))
        journal.append(batch.CONTROL, ListSymbol(1, "RY", PRICES[-1]))
        for at in range(2, 60):
            writer, entry = random_input(random, at, journal.exchange)
            if isinstance(entry, SetSession) and entry.state == "regular":  # a night has passed
                journal.settle()
                assert lots(journal.quotes.trading) == lots(journal.exchange._trading), (seed, at)
            journal.append(writer, entry)
            for _ in range(random.choice((0, 0, 1, 3))):
                journal.land(random.choice((journal.quotes, journal.exchange)))
