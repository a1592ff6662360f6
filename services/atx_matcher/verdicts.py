"""The Exchange has judged a match: it is a trade (R9), or its quantity goes back (R7)."""

from typing import cast

from atx.journal.market import LastSale
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Applied, Filled, MatchRejected, OffMarketTrade, Trade
from atx.terms import ANONYMOUS_BROKER, ATX
from atx_matcher.endings import settle
from atx_matcher.interest import Intent, Interest
from atx_matcher.matching import reconsider
from atx_matcher.routing import route
from atx_matcher.security import Security
from atx_matcher.state import State


def validated(state: State, verdict: Validated) -> None:
    match = state.pending.pop(verdict.number)
    security, buy, sell = _parties(state, match)
    at, symbol, quantity, price = verdict.at, match.symbol, match.quantity, match.price
    trade_id, results = verdict.trade_id, state.results
    buyer = ANONYMOUS_BROKER if buy.terms.anonymous else state.traders[match.buyer].broker
    seller = ANONYMOUS_BROKER if sell.terms.anonymous else state.traders[match.seller].broker
    circumstances = (match.number, verdict.off_market, match.bid, match.offer)
    for side, contra in ((buy, seller), (sell, buyer)):
        side.pending -= quantity
        side.filled += quantity
        terms = side.terms
        progress = (at, terms.user, terms.id, symbol, side.filled, side.leaves, quantity)
        results.append(Filled(*progress, price, trade_id, contra, ATX, *circumstances))

    trade = (at, symbol, quantity, price, trade_id)
    if verdict.off_market:
        broker = state.traders[match.buyer].broker
        parties = (match.buyer, match.buy_id, match.seller, match.sell_id)
        results.append(OffMarketTrade(*trade, broker, *parties))
    else:
        results.append(Trade(*trade, ATX, buyer, seller, verdict.sets_last_sale))
    before = security.listing.last_sale
    crossed_close = verdict.closes < state.trading.closes
    if state.trading.record_trade(verdict) and (price != before or crossed_close):
        results.append(Applied(at, LastSale(at, symbol, price, verdict.closes)))
    settle(state, security, buy, at)
    settle(state, security, sell, at)


def invalidated(state: State, verdict: Invalidated) -> None:
    match = state.pending.pop(verdict.number)
    security, buy, sell = _parties(state, match)
    at, quantity = verdict.at, match.quantity
    for side in (buy, sell):
        side.pending -= quantity
        if side.ending is None:
            side.open += quantity
        else:
            side.ending.withdrawn += quantity
        terms = side.terms
        progress = (at, terms.user, terms.id, terms.symbol, side.filled, side.leaves, quantity)
        state.results.append(MatchRejected(*progress, match.price, verdict.reason, match.number))
    for side in (buy, sell):
        if side.open:
            if isinstance(side, Intent):
                reconsider(state, security, side)  # it keeps its time stamp, and stays passive
            else:
                route(state, side, "match_rejected", at)
        settle(state, security, side, at)


def _parties(state: State, match: Match) -> tuple[Security, Interest, Interest]:
    security = state.securities[match.symbol]
    buy, sell = security.ids[match.buyer][match.buy_id], security.ids[match.seller][match.sell_id]
    return security, cast(Interest, buy), cast(Interest, sell)
