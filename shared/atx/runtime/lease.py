"""Chooses which of several instances writes. Safety never rests on it: the fence does that."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine

from atx.connection import NoResponders
from atx.errors import NoAnswer
from atx.runtime.bus import Bus
from atx.runtime.writer import Fenced

POLL_S = 0.15
ANSWER_S = 0.35
MISSED_ANSWERS = 2
# A holder whose NATS node is lost is back on another by then, so it is asked one last time. A
# needless takeover could cost far more: an edge's claim waits for every stream to have a leader.
LAST_CHANCE_S = 0.1

log = logging.getLogger(__name__)


def lease_subject(name: str) -> str:
    return f"atx.service.lease.{name}"


async def is_held(bus: Bus, name: str) -> bool:
    try:
        await bus.request(lease_subject(name), b"", 1.0)
    except NoAnswer:
        return False
    return True


class Lease:
    """The holder answers on a subject, and a standby takes over when the answers stop."""

    def __init__(self, bus: Bus, name: str) -> None:
        self._bus = bus
        self.name = name
        self.is_held = False
        self.takeovers = 0

    async def keep(
        self,
        claim: Callable[[], Awaitable[int]],
        serve: Callable[[], Coroutine[None, None, None]],
        stand_by: Callable[[], Awaitable[object]] | None = None,
    ) -> None:
        """Wait until the lease is vacant, claim it and serve; stand by again whenever it is lost.

        `claim` fences out the last holder, and returns a number that every claim raises.
        """
        while True:
            stood_by = await self._until_vacant(stand_by)
            try:
                epoch = await claim()
                if stood_by:
                    self.takeovers += 1
                    log.warning("took over %s", self.name)
                await self._hold(epoch, serve)
            except* Fenced:
                pass
            log.warning("another instance has %s; standing by", self.name)
            await asyncio.sleep(POLL_S)

    async def _until_vacant(self, stand_by: Callable[[], Awaitable[object]] | None) -> bool:
        """Wait until no holder answers, and return whether there was one to wait for."""
        missed, stood_by = 0, False
        while missed <= MISSED_ANSWERS:
            patience_s = ANSWER_S if missed < MISSED_ANSWERS else LAST_CHANCE_S
            try:
                await self._bus.request(lease_subject(self.name), b"", patience_s)
            except NoAnswer as error:
                if self._bus.is_connected:
                    if not isinstance(error, NoResponders):
                        missed, stood_by = missed + 1, True
                    elif stood_by and missed < MISSED_ANSWERS:
                        missed = MISSED_ANSWERS
                        await asyncio.sleep(LAST_CHANCE_S)
                    else:
                        break
                    continue
            else:
                stood_by = True
                if stand_by is not None:
                    await stand_by()
            missed = 0
            await asyncio.sleep(POLL_S)
        return stood_by

    async def _hold(self, epoch: int, serve: Callable[[], Coroutine[None, None, None]]) -> None:
        async with asyncio.TaskGroup() as tasks:
            serving = tasks.create_task(serve())

            def hear(subject: str, reply: str, body: bytes, headers: bytes) -> None:
                if reply:
                    self._bus.publish(reply, b"held")
                elif int(body) > epoch:
                    serving.cancel()

            await asyncio.sleep(0)  # so that it listens before anyone is told that it does
            stop = await self._bus.listen(lease_subject(self.name), hear)
            try:
                self.is_held = True
                self._bus.publish(lease_subject(self.name), b"%d" % epoch)
                await asyncio.wait([serving])
            finally:
                self.is_held = False
                stop()
