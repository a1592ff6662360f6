"""Searches the audit trail, and puts a trade's story together from several searches."""

from collections.abc import AsyncIterator, Callable, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from atx.times import date_of, from_datetime

Record = dict[str, Any]
QueryAll = Callable[[Mapping[str, object]], AsyncIterator[Record]]

RULING_DAYS = 7
"""A trade can be busted until the next pre-open, which a long weekend puts off."""
LOOK_BACK_DAYS = (0, 7, 100, 10_000)
"""Most requests are of the trade's own day, so the search for one widens by these steps."""

# Records of one instant are told in this order.
_BEFORE_FILL = ("accepted", "replace", "replaced", "match", "routed")
_ORDER = (*_BEFORE_FILL, "filled", "off_market_trade", "bust", "correct", "busted", "corrected")


async def search(query_all: QueryAll, filters: Mapping[str, Any]) -> list[Record]:
    """Return the records that match, in time order. `filters` are an `audit` query's fields."""
    return await story(query_all, filters) or sorted(await _find(query_all, filters), key=_time)


async def story(query_all: QueryAll, filters: Mapping[str, Any]) -> list[Record]:
    """Gather all the records that led to a trade or changed it.

    The list is empty unless the search is for a trade and names no party.
    """
    trade_id = filters.get("target")
    if not trade_id or filters.get("subscriber") or filters.get("user"):
        return []
    found = await _find(query_all, {**filters, "events": None})
    of_trade = [record for record in found if record.get("trade_id") == trade_id]
    if not of_trade:
        return []
    # The search may have found only a ruling, which can come days after the fills.
    days, margin = sorted(map(_day, of_trade)), timedelta(RULING_DAYS)
    has_fill = any(record["type"] == "filled" for record in of_trade)
    period = {"start": days[0] if has_fill else days[0] - margin, "end": days[-1] + margin}
    records = await _find(
        query_all, {"target": trade_id, "symbol": filters.get("symbol"), **period}
    )
    for fill in [r for r in records if r["type"] == "filled" and r["trade_id"] == trade_id]:
        records += [record for record in await _causes(query_all, fill) if record not in records]
    if events := filters.get("events"):
        await _find(query_all, {**filters, **period})  # the venue refuses an unknown event
        records = [record for record in records if record["type"] in events]
    return sorted(records, key=lambda record: (_time(record), _rank(record)))


async def _causes(query_all: QueryAll, fill: Record) -> list[Record]:
    """The entry of the intent or order, each change to it until the fill, and the fill's match."""
    side = {name: fill[name] for name in ("subscriber", "user", "symbol")}
    side |= {"target": fill["id"], "events": _BEFORE_FILL, "end": _day(fill)}
    for days in LOOK_BACK_DAYS:
        start = max(_day(fill) - timedelta(days), date(1971, 1, 1))
        found = sorted(await _find(query_all, side | {"start": start}), key=_time)
        found = [record for record in found if _time(record) <= _time(fill)]
        # The close frees an id, so only its last entry is this one's.
        if entries := [n for n, record in enumerate(found) if record["type"] == "accepted"]:
            found = found[entries[-1] :]
            break
    return [record for record in found if record.get("match") in (None, fill.get("match"))]


async def _find(query_all: QueryAll, filters: Mapping[str, Any]) -> list[Record]:
    return [record async for record in query_all({**filters, "type": "audit"})]


def _time(record: Record) -> datetime:
    return datetime.fromisoformat(record["at"])


def _day(record: Record) -> date:
    return date_of(from_datetime(_time(record)))


def _rank(record: Record) -> int:
    return _ORDER.index(record["type"]) if record["type"] in _ORDER else len(_ORDER)
