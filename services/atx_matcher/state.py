"""The matcher's state, on which the other modules here act."""

from collections.abc import Iterable
from operator import attrgetter

from sortedcontainers import SortedDict

from atx.journal.entry import Entry
from atx.journal.matches import Match
from atx.journal.requests import Rejected, Request, Terms
from atx.journal.rulings import Inquiry
from atx.logic import Logic
from atx.rules.conditionals import Invitations
from atx.rules.durations import deadline
from atx.rules.roster import Roster
from atx.rules.trading import Trading
from atx.times import NEVER
from atx_matcher.interest import LiveIntent
from atx_matcher.security import Security
from atx_matcher.trader import Trader

Situation = tuple[type, bool, int, int]
"""What sets a price, besides the rules: the type that arrives, whether it buys, bid and offer."""


class State(Logic[Entry]):
    def __init__(self, shard: int) -> None:
        super().__init__(shard)
        self.trading = Trading()
        self.has_builtin_book = False
        self.is_pro_rata = False
        self.prices: dict[Situation, int] = {}
        """A cache of R4's prices, since a market keeps coming back to the same few quotes."""
        self.roster = Roster()
        self.securities: dict[str, Security] = {}
        self.traders: dict[str, Trader] = {}
        self._firms: dict[str, list[Trader]] = {}
        self.pending: dict[int, Match] = {}
        self.deadlines: SortedDict[int, dict[int, LiveIntent]] = SortedDict()
        self.administration_ids: dict[str, dict[str, None]] = {}
        """The ids used since the close by requests that name no symbol."""
        self.inquiry: Inquiry | None = None
        """The inquiry that is waiting for its ruling, if any."""
        self.invitations = Invitations()
        self.lapses: list[tuple[int, str]] = []
        """A heap of the invitations' expiries and keys. Some of them may have ended."""
        self.stamps = 0
        self.matches = 0
        self.tickets = 0
        self.fresh_until = NEVER
        self.last_alarm: tuple[int, str] | None = None
        """When an external Book last did something that the operator should know of, and what."""

    def raise_alarm(self, at: int, text: str) -> None:
        self.last_alarm = at, text

    def reject(self, request: Request, reason: str, text: str, at: int = 0) -> None:
        symbol = request.symbol or None
        entry = Rejected(at or request.at, request.user, request.id, symbol, reason, text)
        if isinstance(request, Terms):
            entry.side, entry.quantity, entry.limit = request.side, request.quantity, request.limit
        self.results.append(entry)

    def reschedule(self) -> None:
        self.due_at = min(self.trading.due_at, next(iter(self.deadlines), NEVER))
        if self.lapses:
            self.due_at = min(self.due_at, self.lapses[0][0])

    def watch_deadline(self, intent: LiveIntent) -> None:
        at = deadline(intent.terms)
        if at != NEVER:
            self.deadlines.setdefault(at, {})[intent.stamp] = intent
            self.due_at = min(self.due_at, at)

    def forget_deadline(self, intent: LiveIntent) -> None:
        at = deadline(intent.terms)
        due = self.deadlines.get(at)
        if due is not None:
            due.pop(intent.stamp, None)
            if not due:
                del self.deadlines[at]
                self.reschedule()

    def add_security(self, symbol: str) -> Security:
        listing, threshold = self.trading.listings[symbol], self.trading.rules.volume_priority
        self.securities[symbol] = Security(symbol, listing, threshold, len(self.securities))
        return self.securities[symbol]

    def add_trader(self, name: str) -> None:
        trader = self.traders[name] = Trader(name, self.roster)
        self._firms.setdefault(trader.subscriber, []).append(trader)

    def traders_of(self, party: str) -> list[Trader]:
        """The traders of a party, which is a subscriber, a user, or empty for everybody."""
        if party in self.traders:
            return [self.traders[party]]
        return self._firms.get(party, []) if party else list(self.traders.values())

    def securities_of(self, users: Iterable[str]) -> list[Security]:
        """The securities in which any of the users may have a live intent or order."""
        traders = (self.traders[user] for user in users if user in self.traders)
        symbols = {symbol for trader in traders for symbol in trader.symbols}
        return sorted((self.securities[symbol] for symbol in symbols), key=attrgetter("number"))
