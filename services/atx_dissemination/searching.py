"""R11: answers control's search for a trade, with the ruling on it or why there can be none.

The operator reads the refusals, so they state nothing of the trade or of its sides (R10).
"""

import re
from collections.abc import Awaitable, Callable, Sequence

from msgspec import structs

from atx import subjects
from atx.errors import Refused
from atx.journal.rulings import FoundTrade, Ruling
from atx.messages import Refusal
from atx.searches import Finding, RulingSearch, SearchResult
from atx.times import date_of
from atx_dissemination.finding import find
from atx_dissemination.history_reader import HistoryReader, naming, pages_back
from atx_dissemination.prints import Prints

MAX_EARLIER_PAGES = 400

EarlierShard = Callable[[RulingSearch], Awaitable[SearchResult]]
"""Asks a shard that had the symbol earlier in the trading day, before a reshard."""

_OF_EARLIER_DAY = "too_late", "that trade is of an earlier trading day, and is final"


async def answer(
    history: HistoryReader, search: RulingSearch, now: int, earlier: Sequence[EarlierShard] = ()
) -> SearchResult:
    try:
        if search.since is not None:
            return SearchResult(await _find_since(history, search, search.since))
        finding = await _find_today(history, search, now, earlier)
        if search.id and search.id in finding.ruling_ids:
            return SearchResult()
        ruling = _ruling(search, finding.trade)
        if (ruling.quantity, ruling.price) == (finding.trade.quantity, finding.trade.price):
            return SearchResult()
        if search.finding is None:
            return SearchResult(finding)
        if not finding.trade.off_market:
            await Prints(history, search.symbol).complete(ruling)
        return SearchResult(ruling=ruling)
    except Refused as refused:
        return SearchResult(refusal=Refusal(refused.reason, refused.text))


async def _find_today(
    history: HistoryReader, search: RulingSearch, now: int, earlier: Sequence[EarlierShard]
) -> Finding:
    known, finding = history.ledger.known, search.finding
    if search.symbol not in known.trading.listings:
        raise Refused("unknown_symbol", f"{search.symbol} is not listed on this venue")
    for ask in earlier if finding is None else ():
        finding = (
            await ask(structs.replace(search, finding=finding, since=known.opened_at))
        ).finding
    day_start = history.ledger.audit.day_start
    finding = await find(history, structs.replace(search, finding=finding), day_start)
    if finding is None:
        if await _is_of_earlier_day(history, search):
            raise Refused(*_OF_EARLIER_DAY)
        text = f"ATX has made no trade in {search.symbol} today with the id {search.trade_id}"
        raise Refused("unknown_target", text)
    # A venue that is always open has no pre-open, so there a trade is final at midnight.
    trading = known.trading
    never_closes = trading.settings.schedule == "always_open" and trading.session != "closed"
    if finding.opened_at != known.opened_at or (
        never_closes and date_of(finding.trade.at) < date_of(now)
    ):
        raise Refused(*_OF_EARLIER_DAY)
    return finding


async def _find_since(
    history: HistoryReader, search: RulingSearch, opened_at: int
) -> Finding | None:
    """Find a trade made since `opened_at`, for the shard that has the symbol now.

    The time is passed in, since a shard that has retired no longer knows where the day began.
    """
    days = history.ledger.known.days
    starts = [start for day, (start, _) in days.items() if day >= date_of(opened_at)]
    finding = await find(history, search, min(starts, default=history.ledger.audit.count))
    if finding is None or finding.trade.at < opened_at:
        return None
    return structs.replace(finding, opened_at=opened_at, read_to=None)


async def _is_of_earlier_day(history: HistoryReader, search: RulingSearch) -> bool:
    """Whether the trade is from an earlier trading day.

    Only the latest pages are searched, so a trade from long ago counts as unknown.
    """
    if search.trade_id.rpartition("-")[0] != search.symbol:
        return False
    is_about_it = re.compile(b'"trade_id":' + naming(search.trade_id).pattern).search
    for subject in (subjects.TRADES + search.symbol, subjects.OFF_MARKET + subjects.REGULATOR):
        pages, day_start = 0, history.ledger.known.find_feed(subject).day_start
        async for page in pages_back(history, subject, 0, day_start):
            if any(is_about_it(stored) for _, stored in page):
                return True
            if (pages := pages + 1) == MAX_EARLIER_PAGES:
                break
    return False


def _ruling(search: RulingSearch, trade: FoundTrade) -> Ruling:
    if not trade.quantity:
        raise Refused("too_late", "that trade is busted already")
    quantity = trade.quantity if search.quantity is None else search.quantity
    if quantity > trade.quantity:
        raise Refused("invalid_field", "`quantity` may not be higher than the trade's")
    price = search.price or trade.price
    if price != trade.price and (0 < trade.buy.limit < price or price < trade.sell.limit):
        raise Refused("invalid_field", "`price` must lie within both sides' limits")
    return Ruling(0, search.symbol, search.trade_id, search.id, search.text, quantity, price, trade)
