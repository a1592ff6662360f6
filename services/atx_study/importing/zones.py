"""Says why rows fell outside the session, where their times did not state a zone."""

from collections import Counter
from zoneinfo import ZoneInfo

from atx.times import SECOND, TORONTO, to_datetime
from atx_study.importing.vendor import UTC

HALF_HOUR = 1800 * SECOND
_REGULAR = range(9 * 60 + 30, 16 * 60)

_ALWAYS_OPEN = "--always-open makes the session regular at all hours."


def outside_cause(half_hours: dict[ZoneInfo, Counter[int]]) -> str:
    """Name the likeliest reason that rows fell outside the session.

    `half_hours` counts the rows with no stated zone, by the zone assumed and half hour since 1970.
    """
    if not half_hours:
        return f"The files' zone is known, so they cover other hours. {_ALWAYS_OPEN}"
    for assumed, counts in half_hours.items():
        for other in (UTC, TORONTO):
            share = _share_inside(counts, assumed, other)
            if share > 2 / 3 >= _share_inside(counts, assumed, assumed):
                return (
                    f"The times state no zone, and were taken to be in {assumed.key}. Most likely "
                    f"they are in {other.key}, which puts {share:.0%} of them inside it. If so, "
                    f"give --time-zone {other.key}."
                )
    zones = " and ".join(zone.key for zone in half_hours)
    return f"If the times are indeed in {zones}, the files cover other hours. {_ALWAYS_OPEN}"


def _share_inside(counts: Counter[int], assumed: ZoneInfo, true: ZoneInfo) -> float:
    inside = 0
    for half_hour, rows in counts.items():
        written = to_datetime(half_hour * HALF_HOUR).astimezone(assumed)
        local = written.replace(tzinfo=true).astimezone(TORONTO)
        inside += rows * (local.hour * 60 + local.minute in _REGULAR)
    return inside / (counts.total() or 1)
