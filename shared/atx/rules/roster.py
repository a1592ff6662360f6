"""Who may trade, and on what terms: subscribers, users, PAGs, limits and kill switches."""

from typing import assert_never

from msgspec import Struct

from atx.journal.controls import (
    AccountChanged,
    Caps,
    KillSwitch,
    RosterControl,
    SetLimits,
    SetPags,
    SetRouting,
    SetSubscriber,
)
from atx.terms import AccountType, subscriber_of
from atx.venue import Pag


class Roster(Struct):
    """The subscribers and users of the venue, with their PAGs, limits and kill switches.

    The venue's limits and kills are kept apart from a subscriber's, so neither undoes the other.
    """

    subscribers: dict[str, SetSubscriber] = {}
    pags: dict[str, list[Pag]] = {}
    bypassing: dict[str, None] = {}
    """The users who are not designated for ATX (§2.2)."""
    venue_caps: dict[str, Caps] = {}
    own_caps: dict[str, Caps] = {}
    venue_kills: dict[str, None] = {}
    own_kills: dict[str, None] = {}

    def apply(self, control: RosterControl) -> None:
        match control:
            case SetSubscriber():
                self.subscribers[control.party] = control
            case SetPags():
                self.pags[control.party] = control.pags
            case SetRouting():
                _include(self.bypassing, control.party, not control.via_atx)
            case SetLimits():
                (self.own_caps if control.by else self.venue_caps)[control.party] = control.caps
            case KillSwitch():
                kills = self.own_kills if control.by else self.venue_kills
                _include(kills, control.party, control.engaged)
            case AccountChanged():
                pass
            case _:
                assert_never(control)

    def is_administrator(self, user: str) -> bool:
        subscriber = self.subscribers.get(subscriber_of(user))
        return subscriber is not None and user in subscriber.administrators

    def is_disabled(self, user: str) -> bool:
        subscriber = self.subscribers.get(subscriber_of(user))
        return subscriber is not None and user in subscriber.disabled

    def is_barred(self, user: str) -> bool:
        """Whether it may have nothing live: it was removed, disabled or killed."""
        is_removed = user not in self.subscribers[subscriber_of(user)].users
        return is_removed or self.is_disabled(user) or self.is_killed(user)

    def is_killed(self, user: str) -> bool:
        parties = ("", subscriber_of(user), user)
        return any(party in self.venue_kills or party in self.own_kills for party in parties)

    def caps(self, party: str) -> list[Caps]:
        both = (self.venue_caps.get(party), self.own_caps.get(party))
        return [caps for caps in both if caps is not None and caps != Caps()]

    def pag_rank(self, user: str, account: AccountType) -> int:
        """R6: rank by the first PAG that admits the user and account, or else after them all."""
        subscriber, _, name = user.partition(".")
        pags = self.pags.get(subscriber, [])
        for rank, pag in enumerate(pags):
            admits_user = pag.users is None or name in pag.users
            if admits_user and (pag.accounts is None or account in pag.accounts):
                return rank
        return len(pags)


def _include(members: dict[str, None], member: str, included: bool) -> None:
    # A dict, as a set's order would differ from one snapshot to the next.
    if included:
        members[member] = None
    else:
        members.pop(member, None)
