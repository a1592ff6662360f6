"""Why an intent is not matching: each condition of R5 beside the quote, and no word of others."""

from collections.abc import Iterator
from typing import Any

from atx.journal.market import Cbbo
from atx.journal.requests import Terms
from atx.prices import to_decimal
from atx.rules.conditionals import least_large
from atx.rules.eligibility import own_side_volume, within_limit
from atx.rules.pricing import intent_price, is_orderly, order_price
from atx.rules.trading import Trading

Condition = tuple[str, bool, str]


def explain(terms: Terms, trading: Trading, cbbo: Cbbo, is_fresh: bool) -> dict[str, Any]:
    """List an intent's conditions, whether each is met, and whether the intent is eligible.

    It is eligible if it could match either an order or an active intent, whose prices differ.
    """
    contra_buys = terms.side != "buy"
    prices = {
        "an order": order_price(contra_buys, cbbo.bid, cbbo.offer, trading.rules),
        "an intent": intent_price(contra_buys, cbbo.bid, cbbo.offer, trading.rules),
    }
    if terms.conditional or terms.firm_up:  # no order ever meets it
        del prices["an order"]
    prices = {contra: price for contra, price in prices.items() if price}
    floor = trading.short_sale_floor(trading.listings[terms.symbol]) if terms.side == "short" else 0
    conditions = [_trading(terms.symbol, trading), _quote(cbbo, is_fresh)]
    if prices:
        conditions += _of_intent(terms, cbbo, prices, floor)
    if terms.conditional:
        conditions += _of_conditional(terms, trading, prices.get("an intent", 0))
    elif terms.firm_up:
        conditions.append(("firm_up", True, "meets only the other of its invitation's pair"))
    return {
        "eligible": all(met for _, met, _ in conditions),
        "conditions": [{"name": name, "met": met, "text": text} for name, met, text in conditions],
    }


def _of_conditional(terms: Terms, trading: Trading, price: int) -> Iterator[Condition]:
    is_on = trading.rules.conditionals
    text = "never trades, and waits for an invitation" if is_on else "conditionals are off"
    yield "conditional", is_on, text
    if price:
        least = least_large(price, trading.listings[terms.symbol].board_lot)
        text = f"needs {least:,} shares to be large at {to_decimal(price)}"
        yield "large", terms.quantity >= least, f"{text}; it has {terms.quantity:,}"


def _trading(symbol: str, trading: Trading) -> Condition:
    listing = trading.listings[symbol]
    if trading.session != "regular":
        return "trading", False, f"needs the regular session; it is {trading.session}"
    return "trading", trading.is_trading(listing), f"{symbol} is {listing.status}"


def _quote(cbbo: Cbbo, is_fresh: bool) -> Condition:
    if not cbbo.bid or not cbbo.offer:
        return "quote", False, f"needs a CBBO; there is no {'offer' if cbbo.bid else 'bid'}"
    shown = f"{to_decimal(cbbo.bid)} to {to_decimal(cbbo.offer)}"
    if not is_orderly(cbbo.bid, cbbo.offer):
        state = "locked" if cbbo.bid == cbbo.offer else "crossed"
        return "quote", False, f"the CBBO is {state}, at {shown}"
    return "quote", is_fresh, f"the CBBO is {shown}" + ("" if is_fresh else ", but it is stale")


def _of_intent(terms: Terms, cbbo: Cbbo, prices: dict[str, int], floor: int) -> list[Condition]:
    buying = terms.side == "buy"
    spread, volume = cbbo.offer - cbbo.bid, own_side_volume(terms, cbbo)
    allowed = [price for price in prices.values() if within_limit(terms, price)]
    offered = " and ".join(f"{to_decimal(p)} against {contra}" for contra, p in prices.items())
    bound = f"{to_decimal(terms.limit)} or {'less' if buying else 'more'}"
    conditions = [
        ("limit", bool(allowed), f"needs a price of {bound}; it is {offered}"),
        (
            "spread",
            spread >= terms.min_spread,
            f"needs a spread of {to_decimal(terms.min_spread)}; it is {to_decimal(spread)}",
        ),
        (
            "volume",
            volume >= terms.min_volume,
            f"needs {terms.min_volume:,} shares {'bid' if buying else 'offered'}; "
            f"there are {volume:,}",
        ),
    ]
    if floor:
        text = f"a short sale needs the last sale, {to_decimal(floor)}, or more; it is {offered}"
        conditions.append(("short_sale", max(allowed or prices.values()) >= floor, text))
    if terms.min_fill:
        conditions.append(("min_fill", True, f"takes no match under {terms.min_fill:,} shares"))
    return conditions
