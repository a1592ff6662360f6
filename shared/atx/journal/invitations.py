"""R13: entries about the invitations of conditional intents."""

from typing import Literal

from atx.journal.entry import Entry, Record
from atx.journal.requests import NewIntent

Outcome = Literal["honoured", "missed", "excused"]


class Invited(Entry, tag=93):
    """The invitation to one conditional of a pair. It goes by that conditional's id."""

    terms: NewIntent
    expires: int


class Paired(Entry, tag=94):
    """Two intents have found each other. It is one entry, so that no record ends between them."""

    active: NewIntent
    passive: NewIntent
    quantity: int
    """The open quantity of the smaller one."""
    price: int
    expires: int

    def invited(self) -> list[Invited]:
        sides = (self.passive, self.active)
        return [Invited(self.at, terms, self.expires) for terms in sides if terms.conditional]


class Score(Record):
    """How one user's invitations in one symbol have ended since the last close."""

    honoured: int = 0
    missed: int = 0
    excused: int = 0
    is_suspended: bool = False


class AboutInvitation(Entry):
    user: str
    id: str
    symbol: str
    reason: str
    score: Score
    """The user's score after this entry. It is never changed, since entries share it."""


class InvitationEnded(AboutInvitation, tag=95):
    outcome: Outcome


class InvitationExcused(AboutInvitation, tag=96):
    """The venue stood in the user's way, so the invitation cannot count against it."""


class Interrupted(Entry, tag=97):
    """From the clock: a service that carries invitations or firm-ups was not running just now."""
