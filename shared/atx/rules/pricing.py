"""R4: the price of a match. 0 means that the CBBO allows none."""

from decimal import Decimal

from atx.prices import round_down, round_up, ticks_above, ticks_below
from atx.venue import Rules


def is_orderly(bid: int, offer: int) -> bool:
    """R2: nothing matches while the CBBO lacks a side, is locked or is crossed."""
    return 0 < bid < offer


def order_price(buying: bool, bid: int, offer: int, rules: Rules) -> int:
    """§2.17: an order improves on the far side of the CBBO by a number of ticks."""
    if not is_orderly(bid, offer):
        return 0
    if rules.half_tick_midpoint and ticks_above(bid, 1) == offer:
        return (bid + offer) // 2  # UMIR 6.6: half a tick each on a one-tick spread
    ticks = rules.order_improvement_ticks
    price = ticks_below(offer, ticks) if buying else ticks_above(bid, ticks)
    return price if bid <= price <= offer else 0


def improvement(buying: bool, price: Decimal, bid: Decimal, offer: Decimal) -> Decimal:
    """What a share gained against paying the offer or hitting the bid."""
    return offer - price if buying else price - bid


def intent_price(buying: bool, bid: int, offer: int, rules: Rules) -> int:
    """§2.18: an active intent gets the midpoint, rounded in the passive intent's favour."""
    if not is_orderly(bid, offer):
        return 0
    midpoint = (bid + offer) // 2
    if rules.half_tick_midpoint:
        return midpoint
    return round_up(midpoint) if buying else round_down(midpoint)
