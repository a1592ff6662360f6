"""The Exchange answers: a match is a trade (R9) or goes back (R7), and the Book has moved."""

from atx.journal.book import Acknowledged, BookQuote
from atx.journal.market import LastSale
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Applied, Filled, MatchRejected, OffMarketTrade, Trade
from atx.terms import ANONYMOUS_BROKER, ATX
from atx_matcher.interest import Interest, LiveIntent
from atx_matcher.matching import reconsider
from atx_matcher.routing import route
from atx_matcher.security import Security
from atx_matcher.settling import settle
from atx_matcher.state import State


def validated(state: State, verdict: Validated) -> None:
    match = state.pending.pop(verdict.number)
    security, buy, sell = _judged(state, match)
    at, symbol, quantity, price = verdict.at, match.symbol, match.quantity, match.price
    trade_id, results = verdict.trade_id, state.results
    buyer = ANONYMOUS_BROKER if buy.terms.anonymous else state.traders[match.buyer].broker
    seller = ANONYMOUS_BROKER if sell.terms.anonymous else state.traders[match.seller].broker
    _fill(state, buy, seller, match, verdict)
    _fill(state, sell, buyer, match, verdict)
    if verdict.off_market:
        broker = state.traders[match.buyer].broker
        parties = (match.buyer, match.buy_id, match.seller, match.sell_id)
        results.append(OffMarketTrade(at, symbol, quantity, price, trade_id, broker, *parties))
    else:
        results.append(
            Trade(at, symbol, quantity, price, trade_id, ATX, buyer, seller, verdict.sets_last_sale)
        )
    _record_sale(state, verdict)
    settle(state, security, buy, at)
    settle(state, security, sell, at)


def _fill(state: State, side: Interest, contra: int, match: Match, verdict: Validated) -> None:
    terms, quantity = side.terms, match.quantity
    side.pending -= quantity
    filled = side.filled = side.filled + quantity
    state.results.append(
        Filled(
            verdict.at,
            terms.user,
            terms.id,
            match.symbol,
            filled,
            side.leaves,
            quantity,
            match.price,
            verdict.trade_id,
            contra,
            ATX,
            match.number,
            verdict.off_market,
            match.bid,
            match.offer,
            terms.limit,
        )
    )


def invalidated(state: State, verdict: Invalidated) -> None:
    match = state.pending.pop(verdict.number)
    security, buy, sell = _judged(state, match)
    at, quantity = verdict.at, match.quantity
    befores = buy.waiting(at), sell.waiting(at)
    for side in (buy, sell):
        side.pending -= quantity
        if side.ending is None:
            side.open += quantity
        else:
            side.withdrawn += quantity
        terms = side.terms
        progress = (at, terms.user, terms.id, terms.symbol, side.filled, side.leaves, quantity)
        state.results.append(MatchRejected(*progress, match.price, verdict.reason, match.number))
    for side, before in zip((buy, sell), befores, strict=True):
        if side.open:
            if isinstance(side, LiveIntent):
                reconsider(state, security, side)  # it keeps its time stamp, and stays passive
            else:
                route(state, side, "match_rejected", at)
        settle(state, security, side, at, before)


def book_trade(state: State, trade: Trade) -> None:
    state.results.append(trade)
    _record_sale(state, trade)


def book_quote(state: State, quote: BookQuote) -> None:
    in_flight = state.securities[quote.symbol].in_flight
    in_flight.book_bid, in_flight.book_offer = quote.bid, quote.offer


def acknowledged(state: State, answer: Acknowledged) -> None:
    state.securities[answer.symbol].in_flight.release(answer.ticket)


def _record_sale(state: State, trade: Validated | Trade) -> None:
    """Note any new last sale that a trade sets. Dissemination hears of it right after the print."""
    trading, at = state.trading, trade.at
    is_news = (
        trade.price != trading.listings[trade.symbol].last_sale or trade.closes < trading.closes
    )
    if trading.record_trade(trade) and is_news:
        sale = LastSale(at, trade.symbol, trade.price, trade.closes, False, trade.actions)
        state.results.append(Applied(at, sale))


def _judged(state: State, match: Match) -> tuple[Security, Interest, Interest]:
    """Return a judged match's security and sides. With an external Book, release its ticket too."""
    security = state.securities[match.symbol]
    if match.ticket and not state.has_builtin_book:
        security.in_flight.release(match.ticket)
    buy, sell = security.ids[match.buyer][match.buy_id], security.ids[match.seller][match.sell_id]
    return security, buy, sell  # type: ignore[return-value]  # neither is packed while pending
