"""Rest an intent, send an order into it, and print the fills: with the `atx` client.

atx init && atx up --venue venue.toml --data atx-data
python examples/with_client.py $(for a in market.CHIC ALPHA.amy BETA.bob; do
    atx credentials $a --data atx-data; done)
"""

import asyncio
import sys

from atx import Client, MarketFeed
from atx.messages import Filled, Rejected


async def first_fill(client: Client, id: str) -> Filled:
    async for report in client.reports():
        if report.id == id and isinstance(report, Filled):
            return report
        if report.id == id and isinstance(report, Rejected):
            sys.exit(f"rejected: {report.text}")
    sys.exit("the connection was closed")


async def main(market_url: str, buyer_url: str, seller_url: str) -> None:
    async with (
        MarketFeed(market_url) as market,
        Client(buyer_url) as buyer,
        Client(seller_url) as seller,
    ):
        await market.quote("RY", bids=[("50.00", 500)], offers=[("50.04", 300)])

        # Each call returns once its request is stored, so the order cannot overtake the intent.
        intent = await buyer.intent("RY", "buy", 20_000, limit="50.10", min_spread="0.02")
        order = await seller.order("RY", "sell", 300)

        async with asyncio.timeout(10):
            sold, bought = await first_fill(seller, order), await first_fill(buyer, intent)
        print(f"sold {sold.quantity} at {sold.price}, where the best bid was {sold.bid}")
        print(f"bought {bought.quantity}, and {bought.leaves} are still hidden")

        await buyer.cancel("RY", intent)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    asyncio.run(main(*sys.argv[1:]))
