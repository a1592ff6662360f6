"""4-108(5): an order or an active intent takes the passive intents that it may."""

from collections.abc import Callable

from atx.journal.matches import Match
from atx.journal.requests import Terms
from atx.journal.waiting import Ending
from atx.rules.eligibility import meets_conditions, within_limit
from atx.rules.pricing import intent_price, order_price
from atx.rules.trades import sets_last_sale
from atx_matcher.endings import end
from atx_matcher.interest import Interest, LiveIntent, LiveOrder
from atx_matcher.peers import Peers
from atx_matcher.pro_rata import Arrival, allocate
from atx_matcher.search import self_trade_key
from atx_matcher.security import Security
from atx_matcher.state import Situation, State
from atx_matcher.trader import Trader

PRICES_KEPT = 16_384

MAX_INTENTS_MET = 1_000
"""The most intents that one `fok` intent may meet. A killed one leaves the CIB as it was, so with
no bound each could cost a whole walk."""

KILLED = Ending("cancelled", reason="fok")
SELF_TRADE = Ending("cancelled", reason="self_trade")


def seek(
    state: State,
    security: Security,
    trader: Trader,
    incoming: Interest,
    at: int,
    on_match: Callable[..., None] | None = None,
    on_end: Callable[..., None] = end,
) -> bool:
    """Match all that can be matched, and return whether the symbol is trading.

    A fill or kill is first tried out, with stand-ins for `propose` and `end`.
    """
    if not state.trading.is_trading(security.listing):
        return False
    cbbo, terms = security.cbbo, incoming.terms
    buying = terms.side == "buy"
    situation = type(incoming), buying, cbbo.bid, cbbo.offer
    price = state.prices.get(situation) or _work_out_price(state, situation)
    if not within_limit(terms, price) or not price or at >= state.fresh_until:
        return True
    in_flight, last_sale = security.in_flight, security.listing.last_sale
    tick_test = state.trading.rules.short_sale_tick_test
    floor = in_flight.short_sale_floor(last_sale) if tick_test else 0
    if not meets_conditions(terms, price, cbbo, floor):
        return True
    if state.has_builtin_book and not in_flight.allows(price, last_sale, tick_test):
        return True

    if buying:
        contra, signed_price, volume = security.sells, price, cbbo.offer_size
    else:
        contra, signed_price, volume = security.buys, -price, cbbo.bid_size
    spread, min_fill = cbbo.offer - cbbo.bid, terms.min_fill
    key = terms.stp_key and self_trade_key(terms.user, terms.stp_key)
    skipped_key = key if key and terms.stp_mode == "skip" else ""
    while size := incoming.open:
        least = min(min_fill, size) if min_fill else 1
        search = (signed_price, spread, volume, price >= floor, size, least, skipped_key)
        found = contra.best(search, trader.subscriber, state.traders)
        if found is None:
            break
        passive, tier = found
        if state.is_pro_rata:
            lot = security.listing.board_lot
            peers = contra.peers(passive, search, trader.subscriber, state.traders, lot)
            if key != skipped_key and _end_self_trades(
                state, security, incoming, peers, at, on_end
            ):
                continue
            most = MAX_INTENTS_MET if terms.duration == "fok" else None
            shares = allocate(peers, Arrival(size, least, lot, most))
            if shares is None:
                on_end(state, security, incoming, KILLED, at)
            for passive, share in shares or ():
                if incoming.open:  # a trial may have given up
                    (on_match or propose)(
                        state, security, incoming, passive, share, price, tier, at
                    )
        elif key and self_trade_key(passive.terms.user, passive.terms.stp_key) == key:
            loser = incoming if terms.stp_mode == "cancel_newest" else passive
            on_end(state, security, loser, SELF_TRADE, at)
        else:
            quantity = size if size < passive.open else passive.open
            (on_match or propose)(state, security, incoming, passive, quantity, price, tier, at)
    return True


def _end_self_trades(
    state: State,
    security: Security,
    incoming: Interest,
    peers: Peers,
    at: int,
    on_end: Callable[..., None],
) -> bool:
    """R14: prevent self-trades with all the peers at once, and return whether there were any."""
    terms, has_met = incoming.terms, False
    for passive in peers.with_key(self_trade_key(terms.user, terms.stp_key)):
        has_met, loser = True, incoming if terms.stp_mode == "cancel_newest" else passive
        on_end(state, security, loser, SELF_TRADE, at)
        if not incoming.open:
            break
    return has_met


def _work_out_price(state: State, situation: Situation) -> int:
    kind, buying, bid, offer = situation
    if len(state.prices) >= PRICES_KEPT:
        state.prices.clear()
    pricing = order_price if kind is LiveOrder else intent_price
    price = state.prices[situation] = pricing(buying, bid, offer, state.trading.rules)
    return price


def propose(
    state: State,
    security: Security,
    incoming: Interest,
    passive: LiveIntent,
    quantity: int,
    price: int,
    tier: int,
    at: int,
) -> None:
    incoming.open -= quantity
    incoming.pending += quantity
    passive.open -= quantity
    passive.pending += quantity
    if 0 < passive.open < passive.terms.min_fill:  # its last remainder may be smaller
        reconsider(state, security, passive)
    if state.is_pro_rata:
        for side in (passive, incoming):
            if type(side) is LiveIntent:
                security.side_of(side).reweigh(side)

    buyer_is_passive = passive.terms.side == "buy"
    buy: Terms
    sell: Terms
    if buyer_is_passive:
        buy, sell = passive.terms, incoming.terms
    else:
        buy, sell = incoming.terms, passive.terms
    cbbo = security.cbbo
    state.matches += 1
    match = state.pending[state.matches] = Match(
        at,
        state.matches,
        security.symbol,
        quantity,
        price,
        buy.user,
        buy.id,
        buy.account,
        sell.user,
        sell.id,
        sell.account,
        sell.side,
        buyer_is_passive,
        tier,
        cbbo.bid,
        cbbo.bid_size,
        cbbo.offer,
        cbbo.offer_size,
        0,
        security.listing.actions,
    )
    if sets_last_sale(match, security.listing.board_lot):
        match.ticket = state.tickets = state.tickets + 1
        security.in_flight.add_match(match.ticket, price)
    state.results.append(match)


def reconsider(state: State, security: Security, intent: LiveIntent) -> None:
    security.side_of(intent).reconsider(intent)
    if side := security.pairing_side_of(intent):
        side.reconsider(intent)
