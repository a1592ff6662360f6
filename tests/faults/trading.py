"""Steps that the fault tests share."""

from atx import Client, MarketFeed
from tests.support.live import take


async def quote(venue):
    async with MarketFeed(venue.url("market.CHIC"), timeout_s=30) as feed:
        await feed.quote("RY", [("50.00", 500)], [("50.04", 500)])


async def rest(venue, user="ALPHA.amy", quantity=10**6, **terms):
    async with Client(venue.url(user)) as client:
        return await client.intent("RY", "buy", quantity, limit="60.00", **terms)


async def sell(venue, user="BETA.bob"):
    """What becomes of an order: `filled`, `routed` or `rejected`."""
    async with Client(venue.url(user)) as client:
        id = await client.order("RY", "sell", 100)
        [outcome] = await take(
            client.reports(), where=lambda r: r.id == id and r.type != "accepted"
        )
        return outcome.type
