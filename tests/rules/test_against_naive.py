"""The indexed CIB agrees with a naive one on seeded random days."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from atx.journal.requests import NewIntent
from atx_matcher.interest import Intent
from atx_matcher.queue import Queue
from tests.rules.naive import Interest, NaiveVenue
from tests.support.day import Day, matches

USERS = ["amy", "pat", "bob", "bea", "gus"]
GROUPS = [{"accounts": ["CL"]}, {"users": ["pat"]}, {"users": ["amy"], "accounts": ["IN"]}]


def dollars(cents):
    return str(Decimal(cents) / 100)


def enter(random, day, naive, id):
    is_intent = random.random() < 0.6
    interest = Interest(
        random.choice(USERS),
        id,
        random.choice(["buy", "buy", "buy", "sell", "short", "short_exempt"]),
        random.choice([1, 99, 100, 400, 1000, 5000, 5200]),
        random.randint(4994, 5012) if is_intent or random.random() < 0.5 else None,
        random.choice(["CL", "IN"]),
        is_intent,
        stp_key=random.choice([None, None, "k"]),
    )
    terms = {"account": interest.account, "stp_key": interest.stp_key}
    terms |= {"limit": dollars(interest.limit)} if interest.limit else {}
    if is_intent:
        interest.duration = terms["duration"] = random.choice(["day", "day", "gtc", "ioc"])
        interest.min_volume = terms["min_volume"] = random.choice([0, 0, 300, 700])
        interest.min_fill = terms["min_fill"] = random.choice([0, 0, 0, 300])
        interest.min_spread = random.choice([0, 0, 3, 5])
        terms["min_spread"] = dollars(interest.min_spread)
    (day.intent if is_intent else day.order)(
        interest.user, id, interest.side, interest.quantity, **terms
    )
    naive.enter(interest)


def act(random, day, naive, id):
    action = random.random()
    target = random.choice(naive.book[-60:]) if naive.book else None
    if action < 0.6 or target is None:
        enter(random, day, naive, id)
    elif action < 0.78:
        market, bid = random.choice(["XTSE", "CHIC"]), random.randint(4998, 5002)
        offer, size = bid + random.randint(1, 8), random.choice([100, 300, 700])
        day.quote(dollars(bid), dollars(offer), size=size, market=market)
        naive.quotes[market] = bid, size, offer, size
    elif action < 0.84:
        day.cancel(target.user, id, target.id)
        naive.end(naive.find(target.id), "cancelled")
    elif action < 0.92:
        quantity, limit = random.choice([100, 900, 6000]), random.randint(4994, 5012)
        day.replace(target.user, id, target.id, quantity=quantity, limit=dollars(limit))
        naive.replace(target.id, quantity, limit)
    elif action < 0.95:
        naive.last_sale = random.randint(4998, 5006)
        day.sale(dollars(naive.last_sale))
    elif action < 0.96:
        naive.pags["ALPHA"] = [g | {"name": "g"} for g in random.sample(GROUPS, 2)]
        day.request("root", "set_pags", id, pags=naive.pags["ALPHA"])
    elif action < 0.97:
        naive.threshold = random.choice([400, 5000])
        day.control("rules", volume_priority=naive.threshold)
    elif action < 0.997:
        naive.is_halted = random.random() < 0.15
        day.control("status", symbol="RY", state="halted" if naive.is_halted else "trading")
    else:
        day.control("session", state="closed")
        day.control("session", state="regular")
        naive.close()


@pytest.mark.parametrize("seed", range(24))
def test_a_random_day_comes_out_the_same(seed):
    random, is_delayed = Random(seed), seed % 2
    day, naive, seen = Day(delay_ms=5 * is_delayed), NaiveVenue(), Counter()
    for step in range(700):
        day.published.clear()
        act(random, day, naive, f"r{step}")
        if not is_delayed or random.random() < 0.2:
            day.wait(1)
            naive.judge()

        events, naive.events = naive.events, []
        made = [
            (id, q, int(Decimal(p) * 100), t)
            for id, q, p, t in matches(day.published, "quantity", "price", "tier")
        ]
        told = day.published.on("atx.reports.").of(
            "filled", "match_rejected", "routed", "cancelled", "expired"
        )
        assert made == [event[1:] for event in events if event[0] == "match"], step
        assert Counter(told.pick("type", "id", "quantity")) == Counter(
            e for e in events if e[0] != "match"
        ), step
        seen.update(event[0] for event in events)
    assert seen["filled"] > 50
    assert bool(seen["match_rejected"]) or not is_delayed


@pytest.mark.parametrize("seed", range(3))
def test_a_deep_queue_finds_what_a_scan_finds(seed):
    random, queue, intents, deepest = Random(seed), Queue(buying=False), [], 0
    for stamp in range(6000):
        terms = NewIntent(0, "A.a", "", "RY", random.choice(["sell", "short"]), 900, 0, "CL")
        terms.limit, terms.min_spread, terms.min_volume = (random.randint(0, 99) for _ in range(3))
        terms.min_fill, terms.stp_key = random.choice([0, 500]), random.choice(["", "k"])
        intents.append(Intent(terms, random.choice([100, 900]), 0, stamp))
        queue.append(intents[-1])
        other = random.choice(intents)
        if random.random() < 0.5:
            other.open, other.pending = 0, random.random() < 0.3
        elif other.pending:
            other.open, other.pending = 900, 0
            queue.reconsider(other)
        if stamp % 7:
            continue
        price, spread, volume = (random.randint(0, 25) for _ in range(3))
        shorts, size, least = (
            random.random() < 0.5,
            random.choice([100, 900]),
            random.choice([1, 500]),
        )
        key = random.choice(["", "A.k"])
        eligible = (
            i
            for i in intents
            if i.open >= least
            and i.terms.limit <= price
            and i.terms.min_spread <= spread
            and i.terms.min_volume <= volume
            and (shorts or i.terms.side != "short")
            and min(i.terms.min_fill, i.open) <= size
            and not (key and i.terms.stp_key)
        )
        found = queue.first((price, spread, volume, shorts, size, least, key))
        assert found is next(eligible, None)
        deepest = max(deepest, found.stamp if found else 0)
    assert deepest > 2000
