"""Answers the regulator's query: the records of a period that fit its filters."""

import re
from collections.abc import AsyncIterator
from datetime import date, datetime, time

import msgspec

from atx.audit import AUDIT_EVENTS
from atx.errors import Refused, quoted
from atx.journal import batch
from atx.messages.queries import AuditQuery
from atx.times import NEVER, TORONTO, date_of, parse_time_or_date
from atx_dissemination.audit import Fields, audit_record, concerns
from atx_dissemination.history import AUDIT
from atx_dissemination.history_reader import naming
from atx_dissemination.pages import Pages

_WALL_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[Tt ])?(\d\d?):(\d\d(?::\d\d(?:\.\d{1,6})?)?)", re.A)

_decode_entry = msgspec.json.Decoder(batch.entry_union()).decode


async def search(
    pages: Pages, query: AuditQuery, after: int, today: date
) -> AsyncIterator[tuple[str, Fields | None]]:
    """Each record's cursor, with the record or, if it does not fit, with None."""
    start, end = _period(query, today)
    earliest = start if isinstance(start, int) else 0
    latest = end if isinstance(end, int) else NEVER
    events = _events(query)
    # An entry that lacks one of these names need not be decoded.
    names = [naming(name) for name in (query.target, query.symbol) if name]
    names += [
        re.compile(re.escape(name.encode())) for name in (query.subscriber, query.user) if name
    ]
    first, through = pages.span(AUDIT, _day_of(start), _day_of(end))
    async for number, stored in pages.read(AUDIT, max(first, after), through):
        record = None
        if all(name.search(stored) for name in names):
            entry = _decode_entry(stored)
            if earliest <= entry.at <= latest:
                record = audit_record(entry, pages.ledger.shard)
        fits = (
            record is not None
            and (not events or record["type"] in events)
            and query.symbol in (None, record.get("symbol"))
            and concerns(record, query.subscriber, query.user, query.target)
        )
        yield str(number), record if fits else None


def _period(query: AuditQuery, today: date) -> tuple[int | date, int | date]:
    day = query.day or today
    end = _bound("end", query.end, day) or (date.max if query.start and not query.day else day)
    start = _bound("start", query.start, day) or query.day or _day_of(end)
    is_reversed = isinstance(start, int) and isinstance(end, int) and end < start
    if is_reversed or _day_of(end) < _day_of(start):
        raise Refused("invalid_field", "`end` is before the start of the search")
    return start, end


def _bound(name: str, text: str | None, day: date) -> int | date | None:
    if text is None:
        return None
    try:
        if wall := _WALL_CLOCK.fullmatch(text):
            on = date.fromisoformat(wall[1]) if wall[1] else day
            clock = time.fromisoformat(f"{wall[2]:0>2}:{wall[3]}")
            return parse_time_or_date(datetime.combine(on, clock, TORONTO).isoformat())
        return parse_time_or_date(text)
    except ValueError:
        examples = '"09:30", "2007-06-13" or "2007-06-13T09:30:00-04:00"'
        wanted = f"a time or a date from 1971 to 2199, such as {examples}"
        raise Refused("invalid_field", f"`{name}` must be {wanted}, not {quoted(text)}") from None


def _day_of(bound: int | date) -> date:
    return date_of(bound) if isinstance(bound, int) else bound


def _events(query: AuditQuery) -> set[str]:
    for event in query.events or ():
        if event not in AUDIT_EVENTS:
            known = ", ".join(AUDIT_EVENTS)
            raise Refused("invalid_field", f"`events` has {quoted(event)}; it may have {known}")
    return set(query.events or ())
