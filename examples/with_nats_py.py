"""Rest an intent, send an order into it, and print the fill: with nothing but nats-py.

atx init && atx up --venue venue.toml --data atx-data
python examples/with_nats_py.py $(for a in market.CHIC ALPHA.amy BETA.bob; do
    atx credentials $a --data atx-data; done)
"""

import asyncio
import json
import sys
import uuid
from urllib.parse import urlsplit

import nats
from nats.aio.client import Client


async def sign_in(url: str) -> tuple[Client, str]:
    account = str(urlsplit(url).username)
    # An account can read no inbox but its own.
    return await nats.connect(url, inbox_prefix=f"_INBOX.{account}"), account


async def send(connection: Client, subject: str, **body: object) -> None:
    answer = await connection.request(subject, json.dumps(body).encode(), timeout=5)
    receipt = json.loads(answer.data)
    if receipt["type"] != "received":
        sys.exit(f"{receipt['reason']}: {receipt['text']}")


async def main(market_url: str, buyer_url: str, seller_url: str) -> None:
    market, market_account = await sign_in(market_url)
    buyer, buyer_account = await sign_in(buyer_url)
    seller, seller_account = await sign_in(seller_url)
    reports = await seller.subscribe(f"atx.reports.{seller_account}")
    intent, order, cancel = (uuid.uuid4().hex for _ in range(3))

    quote = {"bids": [{"price": "50.00", "size": 500}], "offers": [{"price": "50.04", "size": 300}]}
    await send(market, f"atx.{market_account}", type="quote", symbol="RY", **quote)

    buy = {"symbol": "RY", "side": "buy", "quantity": 20_000, "account": "CL"}
    conditions = {"limit": "50.10", "min_spread": "0.02", "min_volume": 500}
    await send(buyer, f"atx.intake.{buyer_account}", type="intent", id=intent, **buy, **conditions)

    sell = {"symbol": "RY", "side": "sell", "quantity": 300, "account": "CL"}
    await send(seller, f"atx.intake.{seller_account}", type="order", id=order, **sell)

    fills: list[dict[str, object]] = []
    while not fills:
        body = json.loads((await reports.next_msg(timeout=10)).data)  # always an array
        fills = [report for report in body if (report["id"], report["type"]) == (order, "filled")]
    print(f"sold {fills[0]['quantity']} at {fills[0]['price']}")

    subject = f"atx.intake.{buyer_account}"
    await send(buyer, subject, type="cancel", id=cancel, symbol="RY", target=intent)
    for connection in (market, buyer, seller):
        await connection.close()


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    asyncio.run(main(*sys.argv[1:]))
