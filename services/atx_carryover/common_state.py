"""The state that all shards share, which a shard that has lost data can take from another."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from msgspec import structs

from atx.carryover import Carryover, Unread
from atx.journal import batch
from atx.journal.controls import (
    Administration,
    KillSwitch,
    RosterControl,
    SetSession,
    SetSubscriber,
)
from atx.journal.entry import Entry
from atx.rules.roster import Roster
from atx.rules.trading import Trading
from atx.venue import Venue
from atx_intake import calendar
from atx_intake.amendments import amendments


@dataclass
class CommonState:
    at: int
    trading: Trading
    """The session, the rules and planned changes. Ignore its listings: they are one shard's."""
    roster: Roster
    users: dict[str, None]
    administration_ids: dict[str, dict[str, None]]

    @classmethod
    def of(cls, carryover: Carryover, uncopied: Iterable[Entry] = ()) -> Self:
        """Return a shard's state after it takes its unread entries and `uncopied` broadcasts."""
        unread = [*carryover.unread.get(batch.MATCHER, ()), *(Unread(0, 0, e) for e in uncopied)]
        trading = structs.replace(carryover, unread={batch.MATCHER: unread}).caught_up().trading
        at = max([carryover.at, *(waiting.entry.at for waiting in unread)])
        known = copy.deepcopy((carryover.roster, carryover.users, carryover.administration_ids))
        self = cls(at, trading, *known)
        for waiting in unread:
            if isinstance(waiting.entry, RosterControl):
                self._administer(waiting.entry)
        return self

    def follow_file(self, venue: Venue) -> None:
        """Take the settings, rules, roster and session from the venue file.

        The file is the best source left when every shard has lost control messages.
        """
        trading, at = self.trading, self.at
        for known in list(self.roster.subscribers.values()):
            self._administer(structs.replace(known, users=[], administrators=[]))
        for entry in amendments(at, None, venue):
            if isinstance(entry, Administration):
                self._administer(entry)
            else:
                trading.apply(entry)
        trading.planned = [each for each in trading.planned if not isinstance(each, SetSession)]
        if venue.venue.schedule == "always_open":
            trading.session = "regular"
        elif venue.venue.schedule == "tsx":
            trading.session = calendar.session_at(at)

    def kill_everybody(self) -> None:
        self._administer(KillSwitch(self.at, "", "", "", engaged=True))

    def _administer(self, change: RosterControl) -> None:
        if change.by:
            used = self.administration_ids.setdefault(change.by, {})
            if change.id in used:
                return
            used[change.id] = None
        self.roster.apply(change)
        if isinstance(change, SetSubscriber):
            self.users |= dict.fromkeys(change.users)
