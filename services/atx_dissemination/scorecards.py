"""R13: each user's rate of honoured invitations in each symbol, today and on recent days."""

from collections.abc import Container, Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from atx.journal.invitations import AboutInvitation, Score
from atx.messages.answers import Scorecard
from atx.rules.conditionals import key_of

DAYS_KEPT = 31
"""How many days of scores are kept. The audit trail has the earlier ones."""


class Scorecards(Struct):
    since_close: dict[str, Score] = {}
    by_close: dict[date, dict[str, Score]] = {}
    """The scores as they stood at each day's close."""

    def note(self, entry: AboutInvitation) -> None:
        self.since_close[key_of(entry.user, entry.symbol)] = entry.score

    def close(self, day: date) -> None:
        if self.since_close:
            self.by_close.setdefault(day, {}).update(self.since_close)
            self.since_close = {}
        if len(self.by_close) > DAYS_KEPT:
            del self.by_close[min(self.by_close)]


def scorecard_rows(
    scores: dict[str, Score], users: Container[str] | None, symbol: str | None, after: str
) -> Iterator[tuple[str, Scorecard]]:
    """Yield a cursor and a scorecard for each row past `after`. `users` is None for everybody."""
    wanted = (
        (f"{user}/{its_symbol}", user, its_symbol, score)
        for key, score in scores.items()
        for user, its_symbol in [key.split()]
        if (users is None or user in users) and symbol in (None, its_symbol)
    )
    for cursor, user, its_symbol, score in sorted(wanted):
        if cursor > after:
            yield cursor, _scorecard(user, its_symbol, score)


def _scorecard(account: str, symbol: str, score: Score) -> Scorecard:
    subscriber, _, user = account.partition(".")
    counted = score.honoured + score.missed
    percent = Decimal(1_000 * score.honoured // counted).scaleb(-1) if counted else None
    figures = (counted, score.honoured, percent, score.excused, score.is_suspended)
    return Scorecard(subscriber, user, symbol, *figures)
