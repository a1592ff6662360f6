"""R11: a symbol's public prints as they stand, and as a new ruling would leave them."""

from collections.abc import Mapping
from datetime import date

import msgspec
from msgspec import Raw

from atx import messages, subjects
from atx.errors import Refused
from atx.journal.outcomes import Trade
from atx.journal.rulings import Ruling
from atx.prices import DOLLAR, to_decimal
from atx.times import date_of, from_datetime
from atx_dissemination.history_reader import HistoryReader, naming, pages_back
from atx_dissemination.ledger import RuledPrint
from atx_dissemination.summary import RunningSummary

_decode = msgspec.json.Decoder(messages.TapeMessage).decode


def as_it_stands(stored: Raw, ruled: Mapping[int, RuledPrint]) -> messages.Trade | None:
    """A stored print with any correction applied.

    None if the trade is busted, or if the message is itself a bust or a correction.
    """
    trade = _decode(stored)
    if not isinstance(trade, messages.Trade):
        return None
    if (stands := ruled.get(trade.seq)) is not None:
        trade.quantity, trade.price = stands.quantity, to_decimal(stands.price)
        trade.sets_last_sale = stands.sets_last_sale
    return trade if trade.quantity else None


class Prints:
    def __init__(self, history: HistoryReader, symbol: str) -> None:
        self._history, self._subject = history, subjects.TRADES + symbol
        known = history.ledger.known
        self._ruled = dict(known.ruled_prints.get(symbol, {}))
        self._streak, self._listing = known.streaks.get(symbol), known.trading.listings[symbol]
        recount, count = known.recount, known.find_feed(self._subject).count
        self._through = recount.summary.first_seq - 1 if recount else count

    async def complete(self, ruling: Ruling) -> None:
        """Fill in what the ruling makes of the trade's print, the last sale and the summary."""
        trade, streak = await self._find(ruling.trade_id), self._streak
        board_lot = streak.board_lot if streak else self._listing.board_lot
        is_cut_to_odd_lot = ruling.quantity < min(board_lot, trade.quantity)
        ruling.seq, ruling.sets_last_sale = (
            trade.seq,
            trade.sets_last_sale and not is_cut_to_odd_lot,
        )
        self._ruled[trade.seq] = RuledPrint(ruling.quantity, ruling.price, ruling.sets_last_sale)
        ruling.last_sale, ruling.last_trade = await self._last_sale(trade.seq)
        ruling.summary = msgspec.json.encode(await self._summary(date_of(ruling.trade.at))).decode()

    async def _find(self, trade_id: str) -> messages.Trade:
        is_about_it = naming(trade_id).search
        async for page in pages_back(self._history, self._subject):
            for _, stored in page:
                trade = as_it_stands(stored, self._ruled) if is_about_it(stored) else None
                if trade is not None and trade.trade_id == trade_id:
                    return trade
        raise Refused("unavailable", "the trade's print is not in the history yet; send it again")

    async def _last_sale(self, through: int) -> tuple[int, str]:
        """The last sale's price and trade id, as they stood just after the print `through`."""
        if (streak := self._streak) is None:
            return self._listing.last_sale, ""
        async for page in pages_back(self._history, self._subject, streak.first_seq - 1, through):
            for _, stored in reversed(page):
                if (trade := as_it_stands(stored, self._ruled)) and trade.sets_last_sale:
                    return int(trade.price * DOLLAR), trade.trade_id
        return streak.sale_before, ""

    async def _summary(self, day: date) -> RunningSummary:
        summary = RunningSummary(0)
        async for page in pages_back(self._history, self._subject, 0, self._through):
            part, has_earlier_day = RunningSummary(0), False
            for seq, stored in page:
                if trade := as_it_stands(stored, self._ruled):
                    entry = _as_entry(trade)
                    has_earlier_day |= date_of(entry.at) < day
                    if date_of(entry.at) == day:
                        part.first_seq = part.first_seq or seq
                        part.add(entry, seq)
            summary = part.then(summary)
            if has_earlier_day:
                break
        return summary


def _as_entry(trade: messages.Trade) -> Trade:
    deal = (from_datetime(trade.at), trade.symbol, trade.quantity, int(trade.price * DOLLAR))
    return Trade(
        *deal, trade.trade_id, trade.venue, trade.buyer, trade.seller, trade.sets_last_sale
    )
