"""The span of time that an import keeps."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from functools import lru_cache

from atx.errors import AtxError, quoted
from atx.times import NEVER, TORONTO, date_of, end_of, from_datetime, time_on
from atx_study.importing.events import QUOTE, STATUS, Event, Timed
from atx_study.importing.options import Limit

_HOUR = 3_600_000_000


class Window:
    """The span to import. Each limit is a time of every day, or one moment in microseconds."""

    def __init__(self, start: Limit, end: Limit) -> None:
        self.is_everything = start is None and end is None
        self._start = 0 if start is None else _limit("--start", start)
        self._end = NEVER if end is None else _limit("--end", end)
        self._on_day_of_hour = lru_cache(256)(self._on_day)
        moments = [limit for limit in (self._start, self._end) if isinstance(limit, int)]
        _, first, last = self._on_day(0)
        if len(moments) != 1 and first >= last:
            raise AtxError("--start must be earlier than --end")

    def on_day_of(self, at: int) -> tuple[int, int, int]:
        """The midnight that ends that time's day, and where the window starts and ends."""
        return self._on_day_of_hour(at // _HOUR)

    def has(self, at: int) -> bool:
        _, start, end = self.on_day_of(at)
        return start <= at < end

    def needs(self, at: int, kind: int) -> bool:
        """Whether an event outside the window may still be in force when the window starts."""
        midnight, start, end = self.on_day_of(at)
        return kind == STATUS or (kind == QUOTE and at < start < min(midnight, end))

    def kept(self, events: Iterable[Timed]) -> Iterator[Timed]:
        """The events inside. Each day starts with the quotes and the halts that were in force."""
        standing: dict[tuple[int, str, str], Timed] = {}
        halted: set[str] = set()
        for at, event in events:
            kind, market, symbol, facts = event
            if not self.has(at):
                standing[kind, market, symbol] = at, event
                continue
            if standing:
                midnight, start, _ = self.on_day_of(at)
                start = max(start, time_on(date_of(at), time()))
                for since, earlier in standing.values():
                    if _is_in_force(earlier, self.on_day_of(since)[0] == midnight, halted):
                        yield start, earlier
                standing.clear()
            if kind == STATUS and facts[0] != "trading":
                halted.add(symbol)
            yield at, event

    def _on_day(self, hour: int) -> tuple[int, int, int]:
        day = date_of(hour * _HOUR)
        start, end = (
            time_on(day, limit) if isinstance(limit, time) else limit
            for limit in (self._start, self._end)
        )
        return end_of(day), start, end


def _is_in_force(event: Event, is_of_today: bool, halted: set[str]) -> bool:
    """Whether a quote or a status from before the window must be passed on at its start.

    `halted` has the symbols whose halts were ever passed on, and so must be ended.
    """
    kind, _, symbol, facts = event
    if kind == QUOTE:
        return is_of_today
    if facts[0] != "trading":
        halted.add(symbol)
    return symbol in halted


def _limit(flag: str, limit: str | time | date) -> time | int:
    if isinstance(limit, str):
        limit = _parsed(flag, limit.strip())
    if isinstance(limit, time):
        if limit.tzinfo:
            raise AtxError(f"{flag} takes a time of day in Toronto, with no offset")
        return limit
    if isinstance(limit, datetime):
        return from_datetime(limit if limit.tzinfo else limit.replace(tzinfo=TORONTO))
    return end_of(limit) if flag == "--end" else time_on(limit, time())


def _parsed(flag: str, text: str) -> time | date:
    try:
        if ":" in text[:3]:
            return time.fromisoformat(f"0{text}" if text[1] == ":" else text)
        found = datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
        if 1971 <= found.year < 2200:
            return found
    except (ValueError, IndexError):
        pass
    raise AtxError(
        f'{flag} must be like 10:00, 2024-03-14 or "2024-03-14 10:00", not {quoted(text)}'
    )
