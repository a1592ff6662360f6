"""The clock's edge, which also calls the roll of the services that an invitation needs (R13).

A service's logic cannot tell that it was down, since it reads the same journal afterwards. So the
clock writes that down while it happens.
"""

import asyncio
from contextlib import suppress

from atx.errors import NoAnswer
from atx.journal import batch
from atx.runtime.backlog import Backlog
from atx.runtime.broadcasts import read_broadcast
from atx.runtime.bus import Bus, NotStored
from atx.runtime.deployment import DeploymentWatch
from atx.runtime.edge import Edge
from atx.runtime.lease import lease_subject
from atx.runtime.timekeeper import Timekeeper
from atx_intake import Clock
from atx_intake.control import ControlState

RULES_POLL_S = 2.0
ROLL_CALL_S = 0.2
PATIENCE_S = 0.5
"""How long a service may hang or lag before it is noted: within the usual second to firm up."""


class ClockEdge(Edge):
    def __init__(
        self,
        bus: Bus,
        deployments: DeploymentWatch,
        instance: str,
        time: Timekeeper,
        backlogs: list[tuple[int, Backlog]],
    ) -> None:
        """`backlogs` pairs a shard with each backlog that intake watches in this process."""
        self._ticker, self._backlogs = Clock(), backlogs
        super().__init__(bus, self._ticker, deployments, instance, None, time)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(super().run())
            await self._until_conditionals_are_on()
            self._ticker.tells_of_interruptions = True
            tasks.create_task(self._watch_backlogs())
            for partition in range(self._deployments.latest.venue.venue.intake_partitions):
                tasks.create_task(self._call(f"{batch.INTAKE}.{partition}", *self._shards))
            for shard in self._shards:
                for service in (batch.MATCHER, batch.DISSEMINATION):
                    tasks.create_task(self._call(f"{service}.{shard}", shard))

    async def _until_conditionals_are_on(self) -> None:
        while not self._deployments.latest.venue.rules.conditionals:
            await asyncio.sleep(RULES_POLL_S)
            with suppress(NotStored, NoAnswer):
                control = await read_broadcast(self._bus, batch.CONTROL)
                if ControlState.decode(control.memo).has_had_conditionals:
                    return

    async def _watch_backlogs(self) -> None:
        while True:
            behind = (shard for shard, backlog in self._backlogs if backlog.lag_s > PATIENCE_S)
            self._ticker.interrupted_shards.update(behind)
            await asyncio.sleep(ROLL_CALL_S / 2)

    async def _call(self, job: str, *shards: int) -> None:
        while True:
            try:
                if self.lease.is_held:
                    await self._bus.request(lease_subject(job), b"", PATIENCE_S)
            except NoAnswer:
                self._ticker.interrupted_shards.update(shards)
            await asyncio.sleep(ROLL_CALL_S)
