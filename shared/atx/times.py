"""Inside ATX a time is a whole number of microseconds since 1970, and a day is Toronto's."""

import re
import time as system
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from atx.errors import quoted

TORONTO = ZoneInfo("America/Toronto")
MILLISECOND = 1_000
SECOND = 1_000_000
DAY = 86_400 * SECOND
NEVER = 1 << 62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d(\.\d{1,18})?([Zz]|[-+]\d\d:\d\d)", re.A)
_UTC_FRACTION = re.compile(r"\.[0-9]{6}Z")
_YEARS = range(1971, 2200)


def now() -> int:
    """The wall clock. No service's logic reads it."""
    return system.time_ns() // 1000


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


@lru_cache(maxsize=256)
def to_datetime(at: int) -> datetime:
    return _EPOCH + timedelta(microseconds=at)


def parse_time(text: str) -> int:
    """Read an RFC 3339 time. Raises ValueError with the rest of a sentence."""
    if _UTC_FRACTION.fullmatch(text, 19) and (second := _read_second(text[:19])):
        return second + int(text[20:26])  # as ATX writes it, often many times in one second
    if at := _read_time(text):
        return at
    raise ValueError(
        "must be a time from 1971 to 2199 with its offset, such as "
        f'"2007-06-13T16:00:00-04:00", not {quoted(text)}'
    )


@lru_cache(maxsize=16)
def _read_second(text: str) -> int:
    return _read_time(text + "Z")


def _read_time(text: str) -> int:
    """Read an RFC 3339 time, or return 0 if the text is not one from 1971 to 2199."""
    try:
        moment = datetime.fromisoformat(text.upper()) if _RFC_3339.fullmatch(text) else None
    except ValueError:
        return 0
    return from_datetime(moment) if moment and moment.year in _YEARS else 0


def parse_time_or_date(text: str) -> int | date:
    if len(text) > len("2007-06-13"):
        return parse_time(text)
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = None
    if day is None or day.isoformat() != text or day.year not in _YEARS:
        raise ValueError(f'must be a time, or a date such as "2007-06-13", not {quoted(text)}')
    return day


def date_of(at: int) -> date:
    return to_datetime(at).astimezone(TORONTO).date()


def time_on(day: date, clock: time) -> int:
    return from_datetime(datetime.combine(day, clock, TORONTO))


def end_of(day: date) -> int:
    """The midnight that ends the day."""
    return time_on(day + timedelta(days=1), time())
