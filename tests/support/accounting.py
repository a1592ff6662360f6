"""What must hold of any run, judged only by the reports that its clients got."""

from collections import Counter, defaultdict
from decimal import Decimal


def check_accounts(reports, received, everything_ended=True):
    """`reports` by user, as dicts; `received` by user, the intents and orders with a receipt."""
    sides = defaultdict(list)
    for user, own in reports.items():
        for shard in {report["shard"] for report in own}:
            seqs = [report["seq"] for report in own if report["shard"] == shard]
            assert seqs == list(range(1, len(seqs) + 1)), f"{user} has a gap on shard {shard}"
        _check_exactly_once(own, received[user])
        lives = defaultdict(list)
        for report in own:
            if report["type"] != "rejected":
                lives[report["id"]].append(report)
        for life in lives.values():
            _check_life(life, everything_ended)
            for fill in (report for report in life if report["type"] == "filled"):
                sides[fill["trade_id"]].append(
                    (life[0]["side"] == "buy", fill["quantity"], fill["price"])
                )
    for trade_id, both in sides.items():
        assert sorted(both) == [(False, *both[0][1:]), (True, *both[0][1:])], trade_id
    return len(sides)


def _check_exactly_once(reports, requests):
    accepted = [(r["symbol"], r["id"]) for r in reports if r["type"] == "accepted"]
    refused = {
        r["id"] for r in reports if r["type"] == "rejected" and r["reason"] != "duplicate_id"
    }
    sent = [(request["symbol"], request["id"]) for request in requests]
    assert max(Counter(accepted).values(), default=1) == 1, "a request took effect twice"
    lost = {id for _, id in set(sent) - set(accepted)} - refused
    assert not lost, f"requests with a receipt were lost: {lost}"
    taken = set(accepted)
    for symbol in {symbol for symbol, _ in sent}:
        in_order = [key for key in sent if key[0] == symbol and key in taken]
        assert [key for key in accepted if key[0] == symbol] == in_order, "out of order"


def _check_life(life, must_have_ended):
    terms, filled, ended = life[0], 0, 0
    assert terms["type"] == "accepted"
    for report in life[1:]:
        assert filled + ended < terms["quantity"], f"{report} follows a final report"
        if report["type"] == "replaced":
            terms = report
        elif report["type"] == "filled":
            filled += report["quantity"]
            _check_price(report, terms, was_replaced=any(r["type"] == "replaced" for r in life))
        elif report["type"] in ("cancelled", "expired"):
            ended += report["quantity"]
        assert report["filled"] == filled, report
    assert filled + ended <= terms["quantity"], life
    if must_have_ended or terms["kind"] == "intent":
        assert filled + ended == terms["quantity"], life


def _check_price(fill, terms, was_replaced):
    price = Decimal(fill["price"])
    if "bid" in fill:
        assert Decimal(fill["bid"]) <= price <= Decimal(fill["offer"]), fill
    if "limit" in terms and not was_replaced:  # a pending match keeps the price of the old limit
        limit = Decimal(terms["limit"])
        assert price <= limit if terms["side"] == "buy" else price >= limit, fill


def random_request(random, id, earlier):
    """An intent, an order, or a change to one of the `earlier` ones."""
    limit = f"{random.randint(4996, 5010) / 100:.2f}"
    if earlier and random.random() < 0.25:
        target = random.choice(earlier[-20:])
        change = {"id": id, "symbol": target["symbol"], "target": target["id"], "type": "cancel"}
        replace = {"type": "replace", "quantity": random.choice([300, 2000]), "limit": limit}
        return change | (replace if random.random() < 0.4 else {})
    request = {
        "type": "order",
        "id": id,
        "symbol": random.choice(["RY", "TD"]),
        "side": random.choice(["buy", "buy", "sell", "short"]),
        "quantity": random.choice([50, 100, 300, 1000]),
        "limit": limit,
        "account": random.choice(["CL", "IN"]),
        "duration": random.choice(["day", "day", "gtc", "ioc"]),
    }
    conditions = {"type": "intent", "min_spread": random.choice(["0", "0.03"]), "min_volume": 0}
    return request | (conditions if random.random() < 0.5 else {})


def random_quote(random):
    bid = random.randint(4998, 5002)
    bids, offers = (
        [{"price": f"{p / 100:.2f}", "size": 500}] for p in (bid, bid + random.randint(2, 6))
    )
    return {"type": "quote", "symbol": random.choice(["RY", "TD"]), "bids": bids, "offers": offers}
