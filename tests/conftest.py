from itertools import count

import pytest
from hypothesis import HealthCheck, settings

from atx import MarketFeed, Operator

pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

symbols = count()


@pytest.fixture
async def symbol(venue):
    """One of the test's own on the module's venue, quoted 50.00 to 50.04."""
    name = f"S{next(symbols)}"
    async with (
        Operator(venue.url("operator")) as operator,
        MarketFeed(venue.url("market.CHIC")) as feed,
    ):
        await operator.list_symbol(name)
        await feed.quote(name, [("50.00", 500)], [("50.04", 500)])
    return name
