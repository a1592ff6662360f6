"""The contract, from outside: real processes, a real server, and nothing but nats-py."""

import asyncio
import json

import pytest

from tests.support.live import atx


def test_each_service_is_a_process_of_its_own(venue):
    services = ["nats", "intake", "quotes", "matcher", "validator", "dissemination"]

    assert [len(venue.children(service)) for service in services] == [1] * 6
    assert len(venue.children()) == 6


def test_everything_listens_on_loopback(venue):
    sockets = [s for child in venue.children() for s in child.net_connections()]

    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}


async def test_an_order_fills_inside_the_quote_and_its_rest_is_routed(sign_in):
    feed, amy, bob = [await sign_in(a) for a in ("market.XTSE", "ALPHA.amy", "BETA.bob")]
    public, exchange = await sign_in("public"), await sign_in("exchange")
    await bob.listen("atx.reports.BETA.bob")
    await public.listen("atx.trades.>")
    await public.listen("atx.cbbo.BBD.B")
    await exchange.listen("atx.exchange.orders")

    await feed.quote("bbd.b", "4.10", 4.14)
    await amy.enter("intent", "buy", 300, symbol="BBD.B", limit="4.20", anonymous=True)
    order = await bob.enter("order", "sell", 500, symbol="bbd.b")

    fill = await bob.hears(type="filled", id=order)
    assert (
        fill.items() >= {"price": "4.11", "filled": 300, "leaves": 200, "contra_broker": 1}.items()
    )
    trade = await public.hears(subject="atx.trades.BBD.B", trade_id=fill["trade_id"])
    assert (trade["buyer"], trade["seller"], trade["venue"]) == (1, 79, "ATX")
    await public.hears(type="cbbo", bid="4.10", offer="4.14")
    await exchange.hears(type="order", id=order, quantity=200, subscriber="BETA", user="bob")


async def test_what_follows_a_receipt_is_processed_after_it_whoever_sends_it(sign_in):
    feed, operator = await sign_in("market.CHIC"), await sign_in("operator")
    amy, bob = await sign_in("ALPHA.amy"), await sign_in("BETA.bob")
    await bob.listen("atx.reports.BETA.bob")

    for number in range(20):
        symbol, bid = f"NEW{number}", f"{10 + number}.00"
        assert (await operator.send({"type": "list", "symbol": symbol}))["type"] == "received"
        await feed.quote(symbol, bid, "99.00")
        await amy.enter("intent", "buy", 100, symbol=symbol, limit="99.00")
        order = await bob.enter("order", "sell", 100, symbol=symbol)
        assert (await bob.hears(type="filled", id=order))["price"] == f"{10 + number}.01"


async def test_an_array_gets_a_receipt_for_each_object_and_a_bad_one_costs_the_rest_nothing(
    sign_in,
):
    gus = await sign_in("GAMMA.gus")
    await gus.listen("atx.reports.GAMMA.gus")
    order = {"type": "order", "side": "buy", "quantity": 100, "account": "CL", "limit": "1.00"}

    receipts = await gus.send(
        [
            order | {"id": "a", "symbol": "RY"},
            order | {"id": "b", "symbol": "TD", "limt": "1.00"},
            7,
            order | {"id": "c", "symbol": "TD"},
        ]
    )

    assert [(r["type"], r.get("id"), r.get("reason")) for r in receipts] == [
        ("received", "a", None),
        ("rejected", "b", "invalid_field"),
        ("rejected", None, "malformed"),
        ("received", "c", None),
    ]
    assert "`limt`; did you mean `limit`?" in receipts[1]["text"]
    await gus.hears(type="rejected", id="b", reason="invalid_field")
    assert (await gus.hears(type="routed", id="a"))["shard"] == 1
    assert (await gus.hears(type="routed", id="c"))["shard"] == 0


HOSTILE = [b"", b"\xff\xfe", b"{", b"[" * 900_000, b"9" * 900_000, b"[%b{}]" % (b"{}," * 300_000)]


@pytest.mark.parametrize("account", ["GAMMA.gus", "operator", "market.PURE"])
async def test_no_body_stops_a_service(sign_in, account):
    sender = await sign_in(account)

    for body in HOSTILE:
        assert (await sender.send(body))["reason"] in ("malformed", "limit_exceeded")
        assert (await sender.ask(f"atx.query.{account}", body))["reason"] == "malformed"


async def test_the_longest_refusals_still_fit_one_answer(sign_in):
    gus = await sign_in("GAMMA.gus")
    bad = {"type": "order", "id": '"' * 99, "\N{SNOWMAN}" * 90: 1}

    receipts = await gus.send([bad] * 1000)

    assert [receipt["reason"] for receipt in receipts] == ["invalid_field"] * 1000


async def test_control_is_announced_once_and_a_mistyped_symbol_is_refused(sign_in):
    operator, public, feed = [await sign_in(a) for a in ("operator", "public", "market.PURE")]
    await public.listen("atx.notices")

    receipts = await operator.send(
        [
            {"type": "status", "symbol": "pny", "state": "halted"},
            {"type": "status", "symbol": "NOPE", "state": "halted"},
            {"type": "rules", "volume_priority": 6000, "effective_at": "2100-01-01T00:00:00Z"},
        ]
    )

    assert [receipt.get("reason") for receipt in receipts] == [None, "unknown_symbol", None]
    assert (await feed.send({"type": "quote", "symbol": "NOPE"}))["reason"] == "unknown_symbol"
    await public.hears(type="status", symbol="PNY", state="halted")
    await public.hears(type="rules", volume_priority=6000, effective_at="2100-01-01T00:00:00Z")
    info = await public.query("venue")
    assert (info["rules"]["volume_priority"], len(info["planned_rules"])) == (5000, 1)
    assert len(public.heard) == 2


async def pages(account, type, **fields):
    items, answer = [], await account.query(type, **fields)
    while True:
        items += answer[type]
        if "next" not in answer:
            return items
        answer = await account.query(type, **fields, next=answer["next"])


async def test_long_answers_are_paged_and_reports_read_back_as_they_were_sent(sign_in):
    bea, boss = await sign_in("BETA.bea"), await sign_in("BETA.boss")
    await bea.listen("atx.reports.BETA.bea")
    terms = {"type": "intent", "side": "buy", "quantity": 1, "limit": "0.01", "account": "CL"}
    terms |= {"min_spread": 0, "min_volume": 0}
    intents = [terms | {"id": f"i{n}", "symbol": "RY" if n % 5 else "TD"} for n in range(3000)]

    await asyncio.gather(*(bea.send(intents[n : n + 1000]) for n in range(0, 3000, 1000)))
    for last_in_its_shard in ("i2995", "i2999"):  # a query waits only a second for the matcher
        await bea.hears(id=last_in_its_shard)

    for asker in (bea, boss):
        assert sorted(i["id"] for i in await pages(asker, "intents")) == sorted(
            i["id"] for i in intents
        )
    sent = [m for m in bea.heard if m.pop("subject") and m["shard"] == 1]
    assert [report["seq"] for report in sent] == list(range(1, 2401))
    assert await pages(bea, "reports", shard=1, after=17) == sent[17:]
    assert await pages(boss, "reports", shard=1, after=2390, owner="bea", limit=3) == sent[2390:]


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ({"type": "reports"}, "`shard` is required"),
        ({"type": "reports", "shard": 2}, "`shard` must be from 0 to 1"),
        ({"type": "reports", "shard": 0, "next": "0:x"}, "`next` must be"),
        ({"type": "intents", "next": "9:"}, "`next` must be"),
        ({"type": "summary", "date": "13/06/2007"}, '`date` must be a date such as "2007-06-13"'),
        ({"type": "trades", "symbol": "R Y"}, "`symbol` must be"),
        ({"type": "depth"}, "`type` must be one of"),
    ],
)
async def test_a_bad_query_is_told_what_is_wrong(sign_in, query, text):
    answer = await (await sign_in("ALPHA.amy")).ask("atx.query.ALPHA.amy", query)

    assert answer["reason"] == "invalid_field"
    assert text in answer["text"]


async def test_an_off_market_trade_opens_only_with_a_recipients_key(venue, sign_in):
    feed, pat, root = [await sign_in(a) for a in ("market.XTSE", "ALPHA.pat", "ALPHA.root")]
    regulator, public = await sign_in("regulator"), await sign_in("public")
    await root.listen("atx.offmarket.ALPHA")
    await feed.quote("TD", "70.00", "70.04")
    await pat.enter("intent", "sell", 400, symbol="TD", limit="70.00", account="IN")
    await pat.enter("order", "buy", 400, symbol="TD", account="IN")

    sealed = await root.hears(seq=1)
    del sealed["subject"]
    [regulators] = (await regulator.query("offmarket", shard=0))["offmarket"]

    def opened(report, recipient):
        return atx("unseal", recipient, "--data", venue.data, input=json.dumps(report))

    assert sealed.keys() == {"type", "seq", "shard", "at", "ciphertext"}
    trade = json.loads(opened(sealed, "ALPHA").stdout)
    assert (trade["symbol"], trade["quantity"], trade["price"]) == ("TD", 400, "70.03")
    assert json.loads(opened(regulators, "regulator").stdout) == trade
    assert "does not open" in opened(sealed, "BETA").stderr
    assert await public.query("trades", symbol="TD") == {"trades": []}
    assert await public.query("summary", symbol="TD") == {"summary": []}
