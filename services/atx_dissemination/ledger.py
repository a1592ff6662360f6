"""Dissemination's state, and the numbering of its feeds."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import msgspec
from msgspec import Raw, Struct, field

from atx import subjects
from atx.journal.entry import Entry, Record
from atx.journal.market import Cbbo
from atx.logic import Logic
from atx.rules.roster import Roster
from atx.rules.trading import Trading
from atx.times import date_of, end_of
from atx_dissemination.blotter import Blotter, BlotterLine
from atx_dissemination.history import AUDIT, CUT_SHORT, SUMMARIES, Feed, new_feed, page_subject
from atx_dissemination.rejections import RejectedMatchCounts
from atx_dissemination.scorecards import Scorecards
from atx_dissemination.summary import RunningSummary

Publication = tuple[str, Any]
"""A subject and a message; or a subject under HISTORY and a full page."""

MAX_RUN = 256
"""The most messages to encode together. This many of the longest kind fit in one NATS message."""

_encode = msgspec.json.Encoder().encode


class Streak(Record):
    """A symbol's prints that have set the last sale since anything else did, or the day began.

    A bust can take the last sale back through them, and then to the price before them (R11).
    """

    first_seq: int
    sale_before: int
    board_lot: int
    at: int
    """The time of the streak's latest print. `price` is that print's too."""
    price: int


class RuledPrint(Record):
    """What stands of a print. Its quantity is 0 if it is busted."""

    quantity: int
    price: int
    sets_last_sale: bool


class Recount(Record):
    """A symbol's prints of one day since an inquiry, which its ruling's summary leaves out."""

    symbol: str
    day: date
    summary: RunningSummary


class DisseminationState(Struct):
    trading: Trading = field(default_factory=Trading)
    roster: Roster = field(default_factory=Roster)
    quotes: dict[str, Cbbo] = {}
    fresh_until: int = 0
    feeds: dict[str, Feed] = {}
    today: date | None = None
    days: dict[date, tuple[int, int]] = {}
    """How many audit entries and how many summaries came before each day."""
    summaries: dict[str, RunningSummary] = {}
    lines: list[BlotterLine] = []
    """The blotter, in a snapshot."""
    rejections: RejectedMatchCounts = field(default_factory=RejectedMatchCounts)
    numbers_from: int = 0
    """New feeds start above this number after a loss of data, since they too may have been lost."""
    after_loss: tuple[Trading, Roster] | None = None
    """The state to go on with after a loss, once all that was recorded before it is published."""
    opened_at: int = 0
    """When the present trading day began."""
    streaks: dict[str, Streak] = {}
    ruled_prints: dict[str, dict[int, RuledPrint]] = {}
    """The busted or corrected prints, by symbol and `seq`. Pages are never written again, so this
    is laid over them."""
    ruled_days: dict[str, dict[date, RunningSummary]] = {}
    """Likewise by symbol and day, the summaries that a ruling changed after they were filed."""
    recount: Recount | None = None
    scorecards: Scorecards = field(default_factory=Scorecards)

    def find_feed(self, subject: str) -> Feed:
        """The subject's feed. One that has had no message is made afresh, and is not kept."""
        return self.feeds.get(subject) or new_feed(subject, self.numbers_from)

    def open_feed(self, subject: str) -> Feed:
        return self.feeds.get(subject) or self.feeds.setdefault(subject, self.find_feed(subject))


class _Reports(dict[str, tuple[Feed, str]]):
    """By user, its feed of reports and its id within its subscriber."""

    def __init__(self, known: DisseminationState) -> None:
        self._known = known

    def __missing__(self, user: str) -> tuple[Feed, str]:
        self[user] = self._known.open_feed(subjects.REPORTS + user), user.split(".")[-1]
        return self[user]


class _Prints(dict[str, Feed]):
    """By symbol, its feed of public trades."""

    def __init__(self, known: DisseminationState) -> None:
        self._known = known

    def __missing__(self, symbol: str) -> Feed:
        self[symbol] = self._known.open_feed(subjects.TRADES + symbol)
        return self[symbol]


class Ledger(Logic[Publication]):
    def __init__(self, shard: int, known: DisseminationState | None = None) -> None:
        super().__init__(shard)
        self.known = known = known or DisseminationState()
        self.blotter, known.lines = Blotter(known.lines), []
        self.audit = self.feed(AUDIT)
        self.due_at = end_of(known.today) if known.today else 0
        self.reports, self.prints = _Reports(known), _Prints(known)
        self.unfiled: defaultdict[str, list[Any]] = defaultdict(list)
        """By feed, the messages that are counted, and are not in its history yet."""

    def apply(self, entries: Sequence[Entry], seq: int = 0, first: int = 0) -> list[Publication]:
        self.results = super().apply(entries, seq, first)
        if self.unfiled:
            self._file_all()
        results, self.results = self.results, []
        return results

    def feed(self, subject: str) -> Feed:
        return self.known.open_feed(subject)

    def publish(self, feed: Feed, message: object) -> None:
        self.results.append((feed.subject, message))
        self.keep(feed, message)

    def keep(self, feed: Feed, message: object) -> None:
        """Count the message, and queue it for `file`. In a live venue, that also publishes it."""
        feed.count += 1
        self.unfiled[feed.subject].append(message)

    def file(self, feed: Feed, messages: list[Any]) -> Raw:
        """Add a run of messages to the feed's history, and return their JSON without brackets."""
        feed.tail.append(run := Raw(_encode(messages)[1:-1]))
        return run

    def _file_all(self) -> None:
        """File the queued messages, encoding each feed's in runs that end where a page does."""
        for subject, messages in self.unfiled.items():
            feed, start = self.known.feeds[subject], 0
            before = feed.count - len(messages)
            while start < len(messages):
                room = feed.page_size - (before + start) % feed.page_size
                run = messages[start : start + min(room, MAX_RUN)]
                self.file(feed, run)
                start += len(run)
                if len(run) == room:
                    self._turn_page(feed, (before + start) // feed.page_size - 1)
        self.unfiled.clear()

    def _turn_page(self, feed: Feed, page: int) -> None:
        self.results.append((page_subject(feed.home or self.shard, feed.subject, page), feed.tail))
        feed.tail = []

    def skip_numbers(self, number: int) -> None:
        """Make every feed go on above that number, after a loss of data."""
        known, summaries = self.known, self.feed(SUMMARIES)
        self._file_all()
        known.numbers_from = max(known.numbers_from, number)
        for feed in known.feeds.values():
            if feed is not summaries:  # its numbers are never shown
                if feed.tail:
                    home, page = feed.home or self.shard, feed.count // feed.page_size
                    subject = page_subject(home, feed.subject, page) + CUT_SHORT
                    self.results.append((subject, feed.tail))
                feed.skip_to(number)

    def return_to(self, at: int) -> None:
        """If a wrong clock began days that are yet to come, count them as part of this one."""
        known, day = self.known, date_of(at)
        if known.today is not None and day < known.today:
            first_wrong = min(starts for other, starts in known.days.items() if other >= day)
            known.days = {other: starts for other, starts in known.days.items() if other < day}
            known.today, known.days[day], self.due_at = day, first_wrong, end_of(day)

    def pass_time(self, at: int) -> None:
        """Begin a new day in Toronto, and file the last day's summaries."""
        known, summaries = self.known, self.feed(SUMMARIES)
        if known.today is not None:
            for symbol in sorted(known.summaries):
                self.keep(summaries, known.summaries[symbol].fields(symbol, known.today))
        known.summaries = {}
        known.today = date_of(at)
        known.days[known.today] = self.audit.count, summaries.count
        self.due_at = end_of(known.today)
