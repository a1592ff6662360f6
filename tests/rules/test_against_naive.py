"""The indexed CIB agrees with a naive one on seeded random days."""

from collections import Counter
from decimal import Decimal
from random import Random
from types import SimpleNamespace

import pytest

from atx.journal.requests import NewIntent
from atx_matcher.cib import BookSide
from atx_matcher.interest import LiveIntent
from tests.rules.naive import Interest, NaiveVenue
from tests.support.day import ACCOUNTS, Day, matches

USERS = ["amy", "pat", "bob", "bea", "gus"]
OWNERS = ["A.a", "A.b", "A-1.a", "AB.a", "B.b"]
ADMINISTRATORS = {"ALPHA": "root", "BETA": "boss"}
GROUPS = [{"accounts": ["CL"]}, {"users": ["pat"]}, {"users": ["amy"], "accounts": ["IN"]}]


def shorten_runs(monkeypatch):
    """So that a small book has runs of every kind, which merge and shrink."""
    bounds = {"MOST_UNINDEXED": 6, "SHORT_RUN": 2, "LONGEST_RUN": 32, "TESTS_WORTH_A_RUN": -60}
    for name, bound in bounds.items():
        monkeypatch.setattr(f"atx_matcher.cib.{name}", bound)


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
        stp_key=random.choice([None, None, None, "j", "k"]),
    )
    terms = {"account": interest.account, "stp_key": interest.stp_key}
    terms |= {"limit": dollars(interest.limit)} if interest.limit else {}
    if is_intent:
        interest.duration = terms["duration"] = random.choice(
            ["day", "day", "day", "gtc", "ioc", "fok"]
        )
        interest.min_volume = terms["min_volume"] = random.choice([0, 0, 300, 700])
        interest.min_fill = terms["min_fill"] = random.choice([0, 0, 0, 300, interest.quantity])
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
    elif action < 0.785 and (administrator := ADMINISTRATORS.get(ACCOUNTS[target.user])):
        day.request(administrator, "cancel_all", id, owner=target.user)
        naive.cancel_all(target.user)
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
        naive.pags["ALPHA"] = [
            g | {"name": "g"} for g in random.sample(GROUPS, random.randrange(3))
        ]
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
def test_a_random_day_comes_out_the_same(seed, monkeypatch):
    if seed % 8 > 1:
        shorten_runs(monkeypatch)
    random, is_delayed = Random(seed), seed % 2
    day, naive, seen = Day(delay_ms=5 * is_delayed), NaiveVenue(), Counter()
    for step in range(700):
        if seed >= 16 and step % 250 in (0, 220):
            naive.allocation = "time" if step % 250 else "pro_rata"
            day.control("rules", allocation=naive.allocation)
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


@pytest.mark.parametrize("seed", range(4))
def test_a_deep_side_finds_what_a_scan_finds(seed, monkeypatch):
    if seed % 2:
        shorten_runs(monkeypatch)
    random, threshold = Random(seed), 700
    side, intents, tiers = BookSide(False, threshold), [], Counter()
    traders = {user: SimpleNamespace(subscriber=user[:-2]) for user in OWNERS}
    for stamp in range(3000):
        if stamp % 300 == 0:
            side.set_volume_priority(threshold := random.choice([300, 700, 880]))
        if stamp % 170 == 0:
            for trader in traders.values():
                trader.pag_ranks = {account: random.randrange(3) for account in ("CL", "IN")}
                side.regroup(trader.subscriber)
        intents.append(LiveIntent(terms := random_terms(random), terms.quantity, 0, stamp))
        side.rest(intents[-1])
        for _ in range(random.choice([1, 2, 9 if stamp % 2000 > 1700 else 0])):
            if intents:
                change_size(random, side, intents)
        if stamp % 3 == 0:
            market = (*(random.randint(0, 45) for _ in range(3)), random.random() < 0.5)
            size, key = random.randint(1, 900), random.choice(["", "A.k", "B.j", "C.k"])
            search = (*market, size, random.choice([1, size, random.randint(1, size)]), key)
            subscriber = random.choice("ABC")
            found = side.best(search, subscriber, traders)
            assert found == scan(intents, search, subscriber, traders, threshold)
            tiers[found and found[1]] += 1
    assert side.day_intents() == intents
    assert min(tiers[tier] for tier in (None, 1, 2, 3)) > 20


def random_terms(random):
    side, quantity = random.choice(["sell", "short"]), random.randint(1, 900)
    user, account = random.choice(OWNERS), random.choice(["CL", "IN"])
    terms = NewIntent(0, user, "", "RY", side, quantity, 0, account)
    terms.limit, terms.min_spread, terms.min_volume = (random.randint(0, 99) for _ in range(3))
    terms.min_fill = random.choice([0, quantity, random.randint(1, 900)])
    terms.stp_key = random.choice(["", "j", "k"])
    return terms


def scan(intents, search, subscriber, traders, threshold):
    price, spread, volume, shorts, size, least, key = search
    eligible = (
        i
        for i in intents
        if i.terms.limit <= price
        and i.terms.min_spread <= spread
        and i.terms.min_volume <= volume
        and (shorts or i.terms.side != "short")
        and i.open >= least
        and min(i.terms.min_fill, i.open) <= size
        and f"{i.terms.user[:-2]}.{i.terms.stp_key}" != key
    )

    def priority(intent):
        if (owner := traders[intent.terms.user]).subscriber == subscriber:
            return 1, owner.pag_ranks[intent.terms.account]
        return (2 if intent.open >= threshold else 3), 0

    best = min(eligible, key=priority, default=None)
    return best and (best, priority(best)[0])


def change_size(random, side, intents):
    """A match, its rejection or a cancel, told to the side only when the matcher would."""
    intent, action = intents[place := random.randrange(len(intents))], random.random()
    if action < 0.35:
        intent.open = intent.pending = 0
        side.remove(intents.pop(place))
    elif intent.pending and action < 0.7:
        intent.open, intent.pending = intent.leaves, 0
        side.reconsider(intent)
    else:
        matched = random.choice([intent.open, random.randint(0, intent.open)])
        intent.open, intent.pending = intent.open - matched, intent.pending + matched
        if 0 < intent.open < intent.terms.min_fill:
            side.reconsider(intent)
