"""The stand-in for an external Book, against a mock of its client."""

import asyncio
from contextlib import asynccontextmanager
from datetime import datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest

from atx import Refused
from atx.messages import Cbbo, RoutedOrder, RoutedReplace
from atx_study import simulated_book
from atx_study.simulated_book import SimulatedBook
from tests.study.days import START

CLOSE = {"type": "session", "state": "closed"}
QUOTE = Cbbo(START, "RY", Decimal("50.00"), 100, Decimal("50.04"), 100)
HEAD = {"seq": 1, "shard": 0, "at": START, "subscriber": "ALPHA", "user": "ALPHA.amy"}


class Book:
    """Feeds its messages in order, and keeps the answers. An offer among them moves the quote."""

    def __init__(self, messages):
        self.messages, self.offer, self.answers = messages, QUOTE.offer, []

    async def _feed(self, messages):
        for message in messages:
            if isinstance(message, Decimal):
                self.offer, message = message, QUOTE
            yield message

    @asynccontextmanager
    async def orders(self):
        yield self._feed(self.messages)

    @asynccontextmanager
    async def cbbo(self):
        yield self._feed([])

    notices = cbbo

    async def venue(self):
        return SimpleNamespace(session="regular")

    async def symbols(self, symbol):
        return [SimpleNamespace(status="trading", bid=QUOTE.bid, offer=self.offer)]

    async def fill(self, order, quantity, price):
        self.answers.append(f"fill {order.id} {quantity} at {price}")

    async def confirm(self, replace):
        self.answers.append(f"confirm {replace.id}")

    async def refuse(self, replace, text):
        self.answers.append(f"refuse {replace.id}: {text}")

    async def expire(self, order):
        if order.id == "unknown":
            raise Refused("unknown_id", "there is no such order")
        self.answers.append(f"expire {order.id}")


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    clock = SimpleNamespace(now=START.astimezone, fromisoformat=datetime.fromisoformat)
    monkeypatch.setattr(simulated_book, "datetime", clock)


def buy(id, duration="day", expires=None, quantity=100):
    terms = (id, "RY", "buy", quantity, 7, "CL", duration, "regular", False, Decimal("50.01"))
    return RoutedOrder(*HEAD.values(), *terms, expires)


def replace(id, target):
    terms = {"quantity": 300, "limit": Decimal("50.04"), "duration": "day"}
    return RoutedReplace(**HEAD, id=id, symbol="RY", target=target, **terms)


async def answers_to(*messages):
    await SimulatedBook(book := Book(messages)).run(asyncio.Event())
    return book.answers


async def test_the_parts_of_an_order_fill_as_one_when_the_quote_reaches_its_limit():
    offers = map(Decimal, ("50.02", "50.01", "50.01"))
    assert await answers_to(buy("a"), buy("a", quantity=200), *offers) == ["fill a 300 at 50.01"]


async def test_a_replace_is_refused_once_its_order_has_filled():
    assert await answers_to(buy("a"), replace("b", "a"), replace("c", "a")) == [
        "confirm b",
        "fill a 300 at 50.04",
        "refuse c: the simulated Book does not hold it",
    ]


async def test_the_close_expires_only_the_days_orders_even_if_the_venue_refuses_one():
    orders = [buy("unknown"), buy("day"), buy("gtc", "gtc")]
    orders += [buy("today", "gtd", "2024-03-14"), buy("tomorrow", "gtd", "2024-03-15")]

    assert await answers_to(*orders, CLOSE, Decimal("50.01")) == [
        *("expire day", "expire today"),
        *("fill gtc 100 at 50.01", "fill tomorrow 100 at 50.01"),
    ]


async def test_an_order_whose_time_has_come_expires_and_does_not_fill():
    due, later = (buy(f"{n}s", "gtd", f"2024-03-14T10:00:0{n}-04:00") for n in (0, 1))
    assert await answers_to(Decimal("50.01"), due, later) == ["expire 0s", "fill 1s 100 at 50.01"]
