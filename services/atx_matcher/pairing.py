"""R13: a conditional, or a firm intent that meets them, looks for the other of a pair."""

from heapq import heappush

from atx.journal.invitations import Paired
from atx.journal.requests import NewIntent
from atx.journal.waiting import Ending
from atx.rules.conditionals import least_large
from atx.rules.eligibility import is_eligible
from atx.rules.pricing import intent_price
from atx_matcher.cib import BookSide
from atx_matcher.endings import end
from atx_matcher.interest import LiveIntent
from atx_matcher.search import Search, self_trade_key
from atx_matcher.security import Security
from atx_matcher.state import State


def look_for_pair(state: State, security: Security, active: LiveIntent, at: int) -> None:
    """Look for an intent to pair with `active`. If there is one, invite the pair's conditionals."""
    terms, rules = active.terms, state.trading.rules
    is_leaving = terms.duration == "ioc" and not terms.conditional
    if not rules.conditionals or is_leaving or not (price := price_for(state, security, terms, at)):
        return
    large = least_large(price, security.listing.board_lot)
    if active.open < large:
        return
    search = search_for(state, security, active, price, large)
    contras = [
        side
        for (is_conditional, buying), side in security.pairing_sides.items()
        if buying != (terms.side == "buy") and (is_conditional or terms.conditional)
    ]
    if (passive := _first_by_priority(state, contras, search, terms.user)) is None:
        return
    quantity, expires = min(active.open, passive.open), at + rules.firm_up_ms * 1_000
    state.results.append(pair := Paired(at, terms, passive.terms, quantity, price, expires))
    for invitation in state.invitations.note_pair(pair):
        heappush(state.lapses, (expires, invitation.key))
    state.due_at = min(state.due_at, expires)
    for side in (passive, active):
        if side.terms.conditional:
            end(state, security, side, Ending("cancelled", reason="invited"), at)


def price_for(state: State, security: Security, active: NewIntent, at: int) -> int:
    """R4's price, or 0 if R5 lets an active intent with these terms match nothing now."""
    trading, cbbo, listing = state.trading, security.cbbo, security.listing
    if not trading.is_trading(listing) or at >= state.fresh_until:
        return 0
    price = intent_price(active.side == "buy", cbbo.bid, cbbo.offer, trading.rules)
    is_allowed = not state.has_builtin_book or security.in_flight.allows(
        price, listing.last_sale, trading.rules.short_sale_tick_test
    )
    return price if is_allowed and is_eligible(active, price, cbbo, _floor(state, security)) else 0


def search_for(
    state: State, security: Security, active: LiveIntent, price: int, at_least: int = 1
) -> Search:
    """Build the search for the other side of an active intent's pair.

    It skips its own self-trade key whatever its mode, because a conditional cancels nothing.
    """
    terms, cbbo, size = active.terms, security.cbbo, active.open
    buying = terms.side == "buy"
    return (
        price if buying else -price,
        cbbo.offer - cbbo.bid,
        cbbo.offer_size if buying else cbbo.bid_size,
        price >= _floor(state, security),
        size,
        max(at_least, size if terms.duration == "fok" else min(terms.min_fill, size)),
        terms.stp_key and self_trade_key(terms.user, terms.stp_key),
    )


def _floor(state: State, security: Security) -> int:
    if not state.trading.rules.short_sale_tick_test:
        return 0
    return security.in_flight.short_sale_floor(security.listing.last_sale)


def _first_by_priority(
    state: State, sides: list[BookSide], search: Search, seeker: str
) -> LiveIntent | None:
    def priority(found: tuple[LiveIntent, int]) -> tuple[int, int, int]:
        intent, tier = found
        pag = state.traders[intent.terms.user].pag_ranks[intent.terms.account] if tier == 1 else 0
        return tier, pag, intent.stamp

    subscriber = state.traders[seeker].subscriber
    firsts = [found for side in sides if (found := side.best(search, subscriber, state.traders))]
    return min(firsts, key=priority)[0] if firsts else None
