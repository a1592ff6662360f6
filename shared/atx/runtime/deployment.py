"""The venue file as the services know it: stored in NATS, so that they cannot disagree on it."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import msgspec
from msgspec import Struct, field, structs

from atx.errors import AtxError
from atx.journal import batch
from atx.register import Register, newest
from atx.runtime.blobs import get_blob, put_blob
from atx.runtime.broadcasts import read_broadcast
from atx.runtime.bus import RETRY_S, Bus, Conflict, last_seq_of
from atx.runtime.writer import mark_of
from atx.venue import Venue, parse_venue
from atx.waiting import Signal

SUBJECT = "atx.store.deployment"
GATEWAYS_COPY = "atx.sessions.deployment"
CHANGED = "atx.service.deployed"
POLL_S = 5

log = logging.getLogger(__name__)


class Reshard(Struct):
    at: int
    """How far the journals' time had got."""
    shards_before: int


class Deployment(Struct, dict=True):
    revision: int
    venue_text: str
    public_keys: dict[str, str]
    """The public keys of the recipients of off-market reports."""
    outages: int = 0
    """Counts the starts of the whole venue."""
    version: int = 1
    identity: str = ""
    """The identity in the high-water marks; empty if it was deployed before there were any."""
    reshards: list[Reshard] = []
    resharding_to: int = 0
    """The new shard count, while `atx reshard` is unfinished. No service works meanwhile."""
    register: Register = field(default_factory=Register)

    @cached_property
    def file(self) -> Venue:
        """What the venue file itself says."""
        return parse_venue(self.venue_text)

    @cached_property
    def venue(self) -> Venue:
        return self.register.over(self.file)

    def with_accounts(self, register: Register, public_keys: dict[str, str]) -> "Deployment":
        """Return a copy with these accounts. A stale register or set of keys undoes nothing."""
        register, keys = newest(register, self.register), self.public_keys | public_keys
        return structs.replace(self, register=register, public_keys=keys)

    @property
    def shard_counts(self) -> list[int]:
        """Every shard count that the venue has had, ending with today's."""
        return [*(reshard.shards_before for reshard in self.reshards), self.venue.venue.shards]

    @property
    def shards_with_history(self) -> int:
        return max(self.shard_counts)

    @property
    def retired_shards(self) -> range:
        """The shards that a reshard left without symbols.

        Dissemination still serves their history.
        """
        return range(self.venue.venue.shards, self.shards_with_history)

    def refuse_if_resharding(self) -> None:
        if self.resharding_to:
            raise AtxError(_unfinished(self.resharding_to))


def _unfinished(shards: int) -> str:
    return (
        f"the change to {shards} shards is not finished. If its command has stopped, "
        f"run `atx reshard --shards {shards}` again"
    )


async def load_deployment(bus: Bus, subject: str = SUBJECT) -> Deployment | None:
    data = await get_blob(bus, subject)
    return msgspec.json.decode(data, type=Deployment) if data else None


async def store_deployment(bus: Bus, deployment: Deployment, after: int | None = None) -> None:
    data = msgspec.json.encode(deployment)
    await put_blob(bus, GATEWAYS_COPY, data)
    await put_blob(bus, SUBJECT, data, after=after)
    bus.publish(CHANGED, b"")


async def amend_deployment(bus: Bus, amend: Callable[[Deployment], Deployment]) -> Deployment:
    """Store the next revision. The registrar and `atx deploy` may both be at it."""
    has_collided = False
    while True:
        seq = await last_seq_of(bus, SUBJECT)
        old = await load_deployment(bus) or Deployment(0, "", {})
        old.refuse_if_resharding()
        new = amend(old)
        if new == old == await load_deployment(bus, GATEWAYS_COPY) and not has_collided:
            return old
        new = structs.replace(new, revision=old.revision + 1)
        with suppress(Conflict):
            await store_deployment(bus, new, after=seq)
            return new
        has_collided = True  # so a gateway may have seen a revision that was never in force


async def is_in_force(bus: Bus, deployment: Deployment) -> bool:
    """Whether every shard's journal has what the venue file says."""
    broadcast = await read_broadcast(bus, batch.CONTROL)
    if broadcast.revision < deployment.revision:
        return False
    for shard in range(deployment.venue.venue.shards):
        copied = await mark_of(bus, batch.journal_subject(shard, batch.CONTROL))
        if copied.through < broadcast.configured:
            return False
    return True


class DeploymentWatch:
    """Follows the deployment, for all the parts of one process."""

    def __init__(self, bus: Bus, first: Deployment, subject: str = SUBJECT) -> None:
        self.latest = first
        self.in_force: Deployment | None = None
        """The latest deployment that every shard's journal has.

        Requests are taken under this one, so that none gets ahead of its user or symbol.
        """
        self.needs_in_force = False
        """Whether to keep `in_force`.

        Only an edge needs it, and it takes the right to read journals.
        """
        self.changed = Signal()
        self._bus, self._subject = bus, subject
        self._nudged = False

    @classmethod
    async def start(cls, bus: Bus, subject: str = SUBJECT) -> "DeploymentWatch":
        if (first := await load_deployment(bus, subject)) is None:
            log.warning("waiting for a venue file, which `atx up` or `atx deploy` stores")
        elif first.resharding_to:
            log.warning("waiting, since %s", _unfinished(first.resharding_to))
        while first is None or first.resharding_to:
            await asyncio.sleep(0.5)
            first = await load_deployment(bus, subject)
        return cls(bus, first, subject)

    async def run(self) -> None:
        stop = await self._bus.listen(CHANGED, self._nudge)
        try:
            while True:
                self._nudged = False
                stored = await load_deployment(self._bus, self._subject)
                if stored is not None and stored.revision > self.latest.revision:
                    if stored.resharding_to or stored.reshards != self.latest.reshards:
                        raise AtxError("the venue's shard count is changing; starting again")
                    self.latest = stored
                    self.changed.notify()
                if self._is_waiting() and await is_in_force(self._bus, self.latest):
                    self.in_force = self.latest
                    self.changed.notify()
                pause_s = RETRY_S if self._is_waiting() else POLL_S
                await self.changed.within(pause_s, lambda: self._nudged)
        finally:
            stop()

    def _is_waiting(self) -> bool:
        return self.needs_in_force and self.in_force is not self.latest

    def _nudge(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        self._nudged = True
        self.changed.notify()
