"""Dates and times as people write them. A moment here is in nanoseconds, to keep rows in order."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import get_args
from zoneinfo import ZoneInfo

from atx.errors import quoted
from atx.times import TORONTO, date_of, from_datetime
from atx_study.importing.layouts import plain
from atx_study.importing.options import DateOrder, ImportOptions

SECOND_NS = 10**9
YEARS = range(1971, 2200)

_MONTHS = (
    *("january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin"),
    *("july juillet", "august aout", "september septembre", "october octobre"),
    *("november novembre", "december decembre"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|lun|mard|mer|jeu|ven|sam|dim)\S*\s+", re.I)
_ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(("Z", "UTC", "GMT"), UTC),
    **dict.fromkeys(("EST", "HNE"), timezone(timedelta(hours=-5))),
    **dict.fromkeys(("EDT", "HAE"), timezone(timedelta(hours=-4))),
    "ET": TORONTO,
}
_STAMP = re.compile(
    r"(?:(?P<date>.{6,40}?)(?:T|[-_]|,?\s+(?:at\s+|à\s+)?))??"
    r"(?P<hour>\d\d?)\s?[:h]\s?(?P<minute>\d\d)(?:(?::|\s?min\s?)(?P<second>\d\d)(?:\s?s)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?P<zone>[a-z]{1,3})?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"^(\d{8})[T _-]?(\d\d)(\d\d)(\d\d)(?!\d)")
_FRACTION = re.compile(r"(?:(?<=:\d\d:\d\d)|(?<=\d{8}[T ]\d{6}))[.,](\d{1,18})")
_NUMBER = re.compile(r"\d{5,19}([.,]\d{1,18})?", re.ASCII)
_GROUPED = re.compile(r"\d{1,3}([,.\s]\d{3}){3,6}")
_EXPONENT = re.compile(r"\d[.,]\d{12,18}[eE]\+?\d\d?", re.ASCII)
"""A time written with an exponent. With fewer digits, a spreadsheet has rounded it away."""
_SPREADSHEET_DAY_0 = datetime(1899, 12, 30, tzinfo=UTC)


class TimeReader:
    """Reads the dates and times of one file.

    Its methods raise ValueError with a text that follows the column's name, such as "must be a
    time".
    """

    def __init__(
        self, options: ImportOptions, zone: ZoneInfo, cells: Callable[..., Iterable[str]]
    ) -> None:
        """`zone` is the layout's, and `cells` gives all that the file has in the fields named."""
        self._options, self._cells = options, cells
        self.zone = options.zone or zone
        self.has_assumed_zone = False
        self.assumed: dict[str, None] = {}
        self._whole_second = lru_cache(1024)(self._read_whole_second)
        self._day = lru_cache(16)(self.day)
        self.read = lru_cache(16)(self._read)

    def _read(self, text: str, day: str = "") -> int:
        """Read a time, in nanoseconds since 1970. `day` is the date to use if the text has none."""
        if len(text) == 19 and text[0] in "123456" and text.isdecimal():
            return int(text)
        text = text.removeprefix("0 days ")  # how pandas writes a time since midnight
        whole, _, digits = text.rpartition(".")
        if whole[-6::3] == "::" and digits.isdecimal():  # the usual form, without a search
            return self._whole_second(whole, day) + int(digits[:9].ljust(9, "0"))
        if fraction := _FRACTION.search(text):
            rest = text[: fraction.start()] + text[fraction.end() :]
            return self._whole_second(rest, day) + int(fraction[1][:9].ljust(9, "0"))
        return self._whole_second(text, day)

    def after_midnight(self, seconds: Decimal, day: str) -> int:
        """The moment at which that day's clock shows so many seconds."""
        if (whole := int(seconds)) >= 86_400:
            raise ValueError(f"must be under 86,400 seconds after midnight, not {whole:,}")
        self.assumed["The times count seconds after midnight."] = None
        clock = f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
        return self._whole_second(clock, day) + int(seconds % 1 * SECOND_NS)

    def day(self, text: str) -> date:
        stamp = _STAMP.fullmatch(_FRACTION.sub("", text))  # a spreadsheet may add its midnight
        readings = _readings(stamp["date"] or "" if stamp else text)
        if (order := self._options.dates) and "plain" not in readings:
            readings = {order: readings[order]} if order in readings else {}
        if not readings:
            raise ValueError(f'must have a date such as "2018-01-02", not {quoted(text)}')
        days = set(readings.values())
        if len(days) > 1:
            days = {day for order, day in readings.items() if order in self._orders_in_file}
        if len(days) != 1:
            raise ValueError(
                f"has {quoted(text)}, which could be {' or '.join(map(str, readings.values()))}; "
                f"give --dates {' or --dates '.join(readings)}"
            )
        return days.pop()

    def _read_whole_second(self, text: str, day: str) -> int:
        if stamp := _STAMP.fullmatch(_COMPACT.sub(r"\1 \2:\3:\4", text)):
            if not (stamp["date"] or day):
                raise ValueError(f"is {quoted(text)}, with no date; give --set date=YYYY-MM-DD")
            on = self.day(stamp["date"] or day)
            try:
                wall, zone = datetime.combine(on, _clock(stamp)), _zone(stamp)
            except (ValueError, KeyError):
                raise ValueError(f"is no time of day in a known zone: {quoted(text)}") from None
            return self._placed(wall, zone, text)
        number = re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text
        is_number = _NUMBER.fullmatch(number) or _EXPONENT.fullmatch(number)
        if is_number and (counted := self._counted(number, day)):
            return counted
        raise ValueError(f'must be a time such as "2018-01-02 09:30:00.123", not {quoted(text)}')

    def _counted(self, text: str, day: str) -> int | None:
        """Read a time that is a number: of days since 1900, or seconds since midnight or 1970.

        The size of a count since 1970 tells whether it is in seconds or in a smaller unit.
        """
        number = Decimal(text.replace(",", "."))
        if number < 86_400:
            serial = _as_serial(number)
            if (not day or serial.date() == self._day(day)) and self._has_serials:
                self.assumed["The times are a spreadsheet's serial numbers."] = None
                return self._placed(serial, None, text)
            if not day:
                raise ValueError(
                    f"is {quoted(text)}, with no date. If it counts seconds after midnight, give "
                    "--set date=YYYY-MM-DD; if it is a spreadsheet's number, save it as a time"
                )
            return self.after_midnight(number, day)
        for unit_ns in (SECOND_NS, 10**6, 10**3, 1):
            if 3 * 10**8 * SECOND_NS <= number * unit_ns < 7 * 10**9 * SECOND_NS:
                moment = int(number * unit_ns)
                # Beside another date, the number is a time of day in an unknown form.
                is_near = not day or abs((date_of(moment // 1000) - self._day(day)).days) <= 1
                return moment if is_near else None
        return None

    @cached_property
    def _has_serials(self) -> bool:
        """Whether the times are days since 1900. Seconds after midnight are as large.

        Seconds that are read as days soon give a night or a weekend, or have few decimals.
        """
        is_precise = False
        for cell in filter(_NUMBER.fullmatch, self._cells("time")):
            number = Decimal(cell.replace(",", "."))
            wall = _as_serial(min(number, Decimal(86_400)))
            if wall.year < 2000 or wall.weekday() > 4 or not 4 <= wall.hour < 22:
                return False
            is_precise |= bool(number * 1000 % 1)
        return is_precise

    def _placed(self, wall: datetime, zone: tzinfo | None, text: str) -> int:
        self.has_assumed_zone |= zone is None
        first, second = (wall.replace(tzinfo=zone or self.zone, fold=n) for n in (0, 1))
        if first.utcoffset() != second.utcoffset():
            raise ValueError(
                f"is {quoted(text)}, when the clocks change; write its offset after it"
            )
        return from_datetime(first) * 1000

    @cached_property
    def _orders_in_file(self) -> set[str]:
        """The orders of day, month and year under which every date in the file is valid."""
        orders: set[str] = set(get_args(DateOrder))
        for cell in self._cells("date", "time"):
            stamp = _STAMP.fullmatch(_FRACTION.sub("", cell))
            readings = _readings(stamp["date"] or "" if stamp else cell)
            if readings and "plain" not in readings:
                orders.intersection_update(readings)
        return orders


def _as_serial(days: Decimal) -> datetime:
    return _SPREADSHEET_DAY_0 + timedelta(milliseconds=round(days * 86_400_000))


def _clock(stamp: re.Match[str]) -> time:
    hour = int(stamp["hour"])
    if stamp["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 * (stamp["half"] in "pP")
    return time(hour, int(stamp["minute"]), int(stamp["second"] or 0))


def _zone(stamp: re.Match[str]) -> tzinfo | None:
    named = _ZONES[stamp["zone"].upper()] if stamp["zone"] else None
    if not stamp["sign"]:
        return named
    offset = timedelta(hours=int(stamp["hours"]), minutes=int(stamp["minutes"] or 0))
    return timezone(-offset if stamp["sign"] == "-" else offset)


@lru_cache(256)
def _readings(text: str) -> dict[str, date]:
    """The date that the text gives under each order of day, month and year that is valid."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?:\.0)?$", r"\1-\2-\3", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", text))
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first.isdecimal() and len(first) == 4:
        orders = {"plain": (first, second, third)}
    elif not (first + second).isdecimal():
        orders = {"plain": (third, second, first) if first.isdecimal() else (third, first, second)}
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
        orders |= {"ymd": (first, second, third)} if len(first) == 2 else {}
    return {order: found for order, ymd in orders.items() if (found := _date(*ymd))}


def _date(year: str, month: str, day: str) -> date | None:
    start = plain(month)
    named = [n for n, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    try:
        century = 0 if len(year) != 2 else 1900 if int(year) > 70 else 2000
        found = date(int(year) + century, named[0] if len(named) == 1 else int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if found.year in YEARS else None
