"""Limits on a user and on its subscriber. Intake applies the one on requests a second."""

from collections.abc import Iterator

from atx.journal.controls import Caps
from atx.journal.requests import Terms
from atx.prices import to_decimal
from atx.venue import PERCENT
from atx_matcher.security import Security
from atx_matcher.state import State
from atx_matcher.trader import Trader


def breach(
    state: State, security: Security, trader: Trader, terms: Terms, new_intents: int
) -> str | None:
    """The first limit that the terms would exceed."""
    for party, caps, users in _caps(state, trader):
        if caps.quantity and terms.quantity > caps.quantity:
            return f"{party} may enter {caps.quantity:,} shares at most in one request"
        if caps.value:
            price = _valuation(security, terms)
            if not price:
                return f"{party} has a limit on value, and there is no price yet; give a `limit`"
            if terms.quantity * price > caps.value:
                return (
                    f"{party} may enter ${to_decimal(caps.value):,} at most in one request; "
                    f"this is ${to_decimal(terms.quantity * price):,}"
                )
        if caps.price_deviation and (text := _beyond_collar(security, terms, caps.price_deviation)):
            return f"{party} may enter a limit {text}"
        if caps.live_intents and new_intents:
            live = sum(state.traders[user].live_intents for user in users)
            if not terms.conditional:  # R13: an ordinary intent never notices another's conditional
                others = (state.traders[user] for user in users if user != trader.name)
                live -= sum(other.live_conditionals for other in others)
            if live >= caps.live_intents:
                return _too_many_intents(party, caps.live_intents, trader)
    return None


def _beyond_collar(security: Security, terms: Terms, most: int) -> str | None:
    """Say how the limit breaks the price collar, or return None if it does not.

    Only a limit that gives too much away breaks it, and not one that is far from trading.
    """
    buying = terms.side == "buy"
    name, price = ("offer", security.cbbo.offer) if buying else ("bid", security.cbbo.bid)
    if not price:
        name, price = "last sale", security.listing.last_sale
    through = terms.limit - price if buying else price - terms.limit
    if not terms.limit or not price or through * 100 * PERCENT <= most * price:
        return None
    return (
        f"{to_decimal(most).normalize():f}% {'above' if buying else 'below'} the {name} at most; "
        f"the {name} is {to_decimal(price)}, and this limit is {to_decimal(terms.limit)}"
    )


def _too_many_intents(party: str, most: int, trader: Trader) -> str:
    """Word the refusal. R10: the firm's limit is not stated, as it counts other users' intents."""
    if party == trader.name:
        return f"{party} may have {most:,} live intents at most; cancel one"
    return f"{party} has reached its limit on live intents; cancel one, or ask an administrator"


def _caps(state: State, trader: Trader) -> Iterator[tuple[str, Caps, list[str]]]:
    for caps in trader.own_caps:
        yield trader.name, caps, [trader.name]
    for caps in trader.firm_caps:
        yield trader.subscriber, caps, state.roster.subscribers[trader.subscriber].users


def _valuation(security: Security, terms: Terms) -> int:
    """The price at which to value a request, for the limit on value.

    A sell limit of a penny does not make a sale small, so the market's price counts too.
    """
    if terms.side == "buy":
        return terms.limit or security.cbbo.offer or security.listing.last_sale
    return max(terms.limit, security.cbbo.bid or security.listing.last_sale)
