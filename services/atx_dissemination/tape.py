"""R9 and R11: the public prints and the sealed reports, and the rulings that change them."""

from typing import Any

import msgspec

from atx import messages, subjects
from atx.journal import outcomes
from atx.journal.controls import CorporateAction, ListSymbol
from atx.journal.market import LastSale
from atx.journal.rulings import Inquiry, Ruling
from atx.prices import to_decimal
from atx.terms import subscriber_of
from atx.times import date_of, to_datetime
from atx_dissemination.contract_fields import optional_price
from atx_dissemination.ledger import Ledger, Recount, RuledPrint, Streak
from atx_dissemination.summary import RunningSummary


def trade(ledger: Ledger, trade: outcomes.Trade) -> None:
    known, symbol = ledger.known, trade.symbol
    feed = ledger.prints[symbol]
    seq = feed.count + 1
    message = messages.Trade(
        seq,
        to_datetime(trade.at),
        symbol,
        trade.trade_id,
        trade.venue,
        trade.quantity,
        to_decimal(trade.price),
        trade.buyer,
        trade.seller,
        trade.sets_last_sale,
    )
    ledger.publish(feed, message)
    summary = known.summaries.get(symbol)
    if summary is None:
        summary = known.summaries[symbol] = RunningSummary(seq)
    summary.add(trade, seq)
    if trade.sets_last_sale:
        if streak := known.streaks.get(symbol):
            streak.at, streak.price = trade.at, trade.price
        elif trade.at >= (listing := known.trading.listings[symbol]).action_at:  # R12
            before = (listing.last_sale, listing.board_lot)
            known.streaks[symbol] = Streak(seq, *before, trade.at, trade.price)
    if (recount := known.recount) and (recount.symbol, recount.day) == (symbol, known.today):
        recount.summary.add(trade, seq)


def off_market_trade(ledger: Ledger, trade: outcomes.OffMarketTrade) -> None:
    _send_sealed(ledger, messages.OffMarketTrade, trade)


def follow(ledger: Ledger, change: object) -> None:
    """Note what a change means for a later ruling."""
    known = ledger.known
    match change:
        case LastSale(in_book=False) if known.trading.session != "closed":
            streak = known.streaks.get(change.symbol)
            if streak and (streak.at, streak.price) != (change.at, change.price):
                del known.streaks[change.symbol]
        case CorporateAction(is_ahead=False) | ListSymbol() if change.previous_close:
            known.streaks.pop(change.symbol, None)
        case Inquiry():
            next_seq = known.find_feed(subjects.TRADES + change.symbol).count + 1
            known.recount = Recount(
                change.symbol, date_of(change.traded_at), RunningSummary(next_seq)
            )


def ruled(ledger: Ledger, result: outcomes.Ruled) -> None:
    known, ruling = ledger.known, result.ruling
    if ruling.trade.off_market:
        _off_market_ruling(ledger, ruling)
    else:
        listing = known.trading.listings[ruling.symbol]
        listing.last_sale = result.last_sale
        listing.set_previous_close(result.previous_close)
        stands = RuledPrint(ruling.quantity, ruling.price, ruling.sets_last_sale)
        known.ruled_prints.setdefault(ruling.symbol, {})[ruling.seq] = stands
        _restate_summary(ledger, ruling)
        _public_ruling(ledger, ruling, result.last_sale)
    known.recount = None


def _restate_summary(ledger: Ledger, ruling: Ruling) -> None:
    known, symbol, day = ledger.known, ruling.symbol, date_of(ruling.trade.at)
    summary = msgspec.json.decode(ruling.summary, type=RunningSummary)
    if known.recount is not None:
        summary = summary.then(known.recount.summary)
    if day != known.today:
        known.ruled_days.setdefault(symbol, {})[day] = summary
    elif summary.trades:
        known.summaries[symbol] = summary
    else:
        known.summaries.pop(symbol, None)


def _public_ruling(ledger: Ledger, ruling: Ruling, last_sale: int) -> None:
    feed, trade = ledger.prints[ruling.symbol], ruling.trade
    about = (feed.count + 1, to_datetime(ruling.at), ruling.symbol, ruling.trade_id, trade.venue)
    was, why = (trade.quantity, to_decimal(trade.price)), (ruling.text, optional_price(last_sale))
    if ruling.quantity:
        now = (ruling.quantity, to_decimal(ruling.price))
        ledger.publish(
            feed, messages.TradeCorrected(*about, *now, *why, *was, ruling.sets_last_sale)
        )
    else:
        ledger.publish(feed, messages.TradeBusted(*about, *was, *why))


def _off_market_ruling(ledger: Ledger, ruling: Ruling) -> None:
    was, buy, sell = ruling.trade, ruling.trade.buy, ruling.trade.sell
    broker = ledger.known.roster.subscribers[subscriber_of(buy.user)].broker
    deal = (ruling.symbol, ruling.quantity or was.quantity, ruling.price, ruling.trade_id)
    trade = outcomes.OffMarketTrade(ruling.at, *deal, broker, buy.user, buy.id, sell.user, sell.id)
    if ruling.quantity:
        before = (was.quantity, to_decimal(was.price))
        _send_sealed(ledger, messages.OffMarketTradeCorrected, trade, ruling.text, *before)
    else:
        _send_sealed(ledger, messages.OffMarketTradeBusted, trade, ruling.text)


def _send_sealed(
    ledger: Ledger, kind: type[messages.OffMarketTrade], trade: outcomes.OffMarketTrade, *more: Any
) -> None:
    """§2.24: report an off-market trade to its subscriber, the Exchange and the regulator.

    The publisher seals each report, since sealing takes random numbers.
    """
    subscriber = subscriber_of(trade.buyer)
    for recipient in (subscriber, subjects.EXCHANGE, subjects.REGULATOR):
        feed = ledger.feed(subjects.OFF_MARKET + recipient)
        message = kind(
            feed.count + 1,
            ledger.shard,
            to_datetime(trade.at),
            trade.symbol,
            trade.trade_id,
            trade.quantity,
            to_decimal(trade.price),
            subscriber,
            trade.broker,
            trade.buyer.partition(".")[2],
            trade.buy_id,
            trade.seller.partition(".")[2],
            trade.sell_id,
            *more,
        )
        ledger.publish(feed, message)
