"""R11: finds a trade in one shard's audit trail, and follows both its sides from there."""

import re

import msgspec
from msgspec import Raw

from atx.journal import batch
from atx.journal.outcomes import Accepted, Filled, FillRuled, Progress, Replaced, Ruled
from atx.journal.rulings import FoundTrade, TradeSide
from atx.searches import Finding, RulingSearch
from atx.terms import ATX
from atx_dissemination.history import AUDIT
from atx_dissemination.history_reader import HistoryReader, naming, pages_back

_decode = msgspec.json.Decoder(batch.entry_union()).decode


async def find(history: HistoryReader, search: RulingSearch, day_start: int) -> Finding | None:
    """Find the trade after `day_start` in the audit trail, and bring its sides up to date.

    If the search already has a finding, go on from that.
    """
    finding, through = search.finding, history.ledger.audit.count
    if finding is None:
        finding = await _find_fills(history, search, day_start, through)
    if finding is not None:
        after = day_start if finding.read_to is None else finding.read_to
        sides = finding.trade.buy, finding.trade.sell
        is_about_them = re.compile(b"|".join(naming(side.id).pattern for side in sides)).search
        async for _, stored in history.read(AUDIT, after, through):
            if is_about_them(stored):
                _follow(finding, search, stored)
        finding.read_to = through
    return finding


async def _find_fills(
    history: HistoryReader, search: RulingSearch, after: int, through: int
) -> Finding | None:
    """Find the trade by its two fills, of which the buyer's comes first.

    An external Book's trades are its own, so they are not found.
    """
    known, is_about_it = history.ledger.known, naming(search.trade_id).search
    has_book, fills = known.trading.settings.book == "builtin", list[tuple[int, Filled]]()
    async for page in pages_back(history, AUDIT, after, through):
        fills[:0] = [
            (number, fill)
            for number, stored in page
            if is_about_it(stored)
            and isinstance(fill := _decode(stored), Filled)
            and (fill.symbol, fill.trade_id) == (search.symbol, search.trade_id)
            and (has_book or fill.venue == ATX)
        ]
        if len(fills) == 2:
            (first, buy), (last, sell) = fills
            trade = FoundTrade(
                buy.at,
                buy.venue,
                buy.off_market,
                buy.quantity,
                buy.price,
                await _side(history, buy, first, sell.contra_broker),
                await _side(history, sell, last, buy.contra_broker),
            )
            return Finding(trade, known.opened_at, read_to=first)
    return None


async def _side(history: HistoryReader, fill: Filled, number: int, broker: int) -> TradeSide:
    limit = await _limit_before(history, fill, number) if fill.limit is None else fill.limit
    return TradeSide(fill.user, fill.id, broker, limit, fill.filled, 0 if fill.leaves else fill.at)


async def _limit_before(history: HistoryReader, fill: Filled, number: int) -> int:
    """Look up the limit in force at a fill, since release 0.1.0's fills do not state it.

    If the terms are no longer in the history, the trade's price is a safe stand-in.
    """
    is_about_it = naming(fill.id).search
    async for page in pages_back(history, AUDIT, 0, number):
        for _, stored in reversed(page):
            if is_about_it(stored) and isinstance(entry := _decode(stored), Accepted | Replaced):
                terms = entry.terms
                if (terms.user, terms.id, terms.symbol) == (fill.user, fill.id, fill.symbol):
                    return terms.limit
    return fill.price


def _follow(finding: Finding, search: RulingSearch, stored: Raw) -> None:
    entry, trade = _decode(stored), finding.trade
    if isinstance(entry, Ruled):
        ruling = entry.ruling
        if (ruling.symbol, ruling.trade_id) == (search.symbol, search.trade_id):
            trade.quantity, trade.price = ruling.quantity, ruling.price
            finding.ruling_ids.append(ruling.id)
    elif isinstance(entry, Progress) and entry.symbol == search.symbol:
        for side in (trade.buy, trade.sell):
            if (side.user, side.id) != (entry.user, entry.id):
                continue
            if isinstance(entry, FillRuled):
                side.filled = entry.filled if entry.ended_at == side.ended_at else side.filled
            elif not side.ended_at:
                side.filled, side.ended_at = entry.filled, 0 if entry.leaves else entry.at
