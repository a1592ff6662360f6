"""The single price at which the Book is uncrossed when trading starts."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from atx.prices import round_down
from atx_book.ladder import ANY_BID, ANY_OFFER, Resting


def opening_price(bids: Iterable[Resting], offers: Iterable[Resting], last_sale: int) -> int:
    """The price that trades the most volume, or 0 if none trades.

    A tie goes to the least imbalance, and then to the price nearest the last sale.
    """
    wanted, offered = _volume_by_price(bids), _volume_by_price(offers)
    prices = sorted({*wanted, *offered, round_down(last_sale)})
    supply = accumulate(offered[price] for price in prices)
    demand = reversed(list(accumulate(wanted[price] for price in reversed(prices))))
    candidates = [
        (-min(bought, sold), abs(bought - sold), abs(price - last_sale), price)
        for price, bought, sold in zip(prices, demand, supply, strict=True)
        if bought and sold and price not in (ANY_BID, ANY_OFFER)
    ]
    return min(candidates)[-1] if candidates else 0


def _volume_by_price(orders: Iterable[Resting]) -> Counter[int]:
    volume: Counter[int] = Counter()
    for order in orders:
        volume[order.price] += order.leaves
    return volume
