"""The sessions of each day, by the calendar of the data's own exchange."""

from collections.abc import Sequence
from datetime import date, time
from functools import cache

from atx.terms import SessionState
from atx_intake import calendar
from atx_study.importing.layouts import CONSOLIDATED

Hours = Sequence[tuple[time, SessionState]]

_US_MARKETS = {CONSOLIDATED, "XNYS", "XNAS", "ARCX", "XASE", "BATS", "IEXG", "NYSE", "NASDAQ"}
_US_HALF_DAY: Hours = (*calendar.HALF_DAY[:3], calendar.FULL_DAY[-1])


def is_us_market(market: str) -> bool:
    """Whether a market is in the US. The consolidated tape names each of those by one letter."""
    return market in _US_MARKETS or (len(market) == 1 and market.isalpha())


def hours_on(day: date, is_us: bool) -> Hours:
    """Return a day's sessions. A holiday gets a full day's, since there is data for it."""
    if is_us:
        return _US_HALF_DAY if day in _us_half_days(day.year) else calendar.FULL_DAY
    return calendar.sessions_on(day) or calendar.FULL_DAY


@cache
def _us_half_days(year: int) -> frozenset[date]:
    import holidays  # slow to import

    return frozenset(holidays.financial_holidays("XNYS", years=year, categories="half_day"))
