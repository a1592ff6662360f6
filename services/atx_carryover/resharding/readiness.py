"""Refuses a reshard unless the venue is stopped and closed, and has no work left to do."""

from atx.carryover import Carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.controls import Tick
from atx.journal.invitations import Interrupted
from atx.journal.market import Cbbo, Fresh, Heard, Quote
from atx.journal.stretches import NewStretch
from atx.rules.trading import Trading
from atx.runtime.broadcasts import edges_of, read_broadcast
from atx.runtime.bus import Bus
from atx.runtime.deployment import Deployment
from atx.runtime.writer import mark_of
from atx.subjects import CBBO
from atx.venue import Venue
from atx_carryover.running import running_job
from atx_dissemination import HISTORY, Disseminator

FINISH_IT = "Start the venue, wait until `atx status` says that all is well, and stop it again"

_PASSING = (Tick, Interrupted, Quote, Heard, Cbbo, Fresh, NewStretch)
"""Entries that no trade or report depends on while the session is closed."""


class NotReady(AtxError):
    def __init__(self, why: str, what_to_do: str) -> None:
        super().__init__(f"the shard count is unchanged, because {why}. {what_to_do}")


async def refuse_if_running(bus: Bus, deployment: Deployment) -> None:
    if job := await running_job(bus, deployment):
        raise NotReady(f"{job} is running", "Close the session, and stop every service")


async def refuse_if_unfinished(bus: Bus, venue: Venue, carryovers: list[Carryover]) -> None:
    """Raise NotReady unless the session is closed and the shards agree and have no work left.

    `carryovers` holds those of the shards that trade, and none of a retired shard.
    """
    if any(carried.trading.session != "closed" for carried in carryovers):
        what_to_do = "Start the venue, run `atx session closed`, and stop it again"
        raise NotReady("the session is not closed", what_to_do)
    for edge in edges_of(venue):
        number = (await read_broadcast(bus, edge)).number
        for shard in range(len(carryovers)):
            if (await mark_of(bus, batch.journal_subject(shard, edge))).through < number:
                raise NotReady(f"shard {shard} lacks a message that is for every shard", FINISH_IT)
    for shard, carried in enumerate(carryovers):
        if work := _unfinished(shard, carried):
            raise NotReady(f"shard {shard} has {work}", FINISH_IT)
        if _shared(carried.trading) != _shared(carryovers[0].trading):
            raise NotReady(f"shards 0 and {shard} stopped at different points", FINISH_IT)
    if not all(carried.trading.settings.exchange for carried in carryovers):
        raise NotReady("the venue has never been started", FINISH_IT)


def _unfinished(shard: int, carried: Carryover) -> str:
    """Describe a shard's unfinished work, if any. R10: give no count, as the operator reads it."""
    if carried.pending:
        return "a match pending"
    if carried.active or carried.entering:
        return "a request half done"
    for service in (batch.QUOTES, batch.MATCHER, batch.VALIDATOR):
        left = [unread.entry for unread in carried.unread.get(service, ())]
        if not all(isinstance(entry, _PASSING) for entry in left + carried.owed.get(service, [])):
            return f"work that its {service} service has not done"
    unsent = [unread.entry for unread in carried.unread.get(batch.DISSEMINATION, ())]
    publications = Disseminator.resume(shard, carried).apply(unsent)
    if any(not subject.startswith((CBBO, HISTORY)) for subject, _ in publications):
        return "reports that have not been sent"
    return ""


def _shared(trading: Trading) -> tuple[object, ...]:
    return trading.rules, trading.planned
