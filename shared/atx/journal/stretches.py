"""A journal is a series of stretches. Each but the first opens with the state that it began in."""

from typing import Literal

from atx.journal.entry import Entry

Reason = Literal["upgrade", "rebuild", "set_aside", "reshard", "loss"]


class Opening(Entry, tag=90):
    """One part of a stretch's opening. The stretch has begun once its last part is stored."""

    after: int
    """The stream sequence up to which the carryover accounts for the journal."""
    reason: Reason
    part: bytes
    """Together, the parts are a compressed `atx.carryover.Carryover`."""
    more: bool


class NewStretch(Entry, tag=91):
    """Ends a stretch, and says why. The matcher repeats it in the next, for the audit trail."""

    reason: Reason
    text: str
    requested_at: int
    """When it was asked for, by the command's clock.

    `at` is the journal's time instead, which a wrong clock must not move.
    """
