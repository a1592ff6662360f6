"""One service's process: runs its parts, answers for their health, and drains on SIGTERM."""

import asyncio
import gc
import logging
import secrets
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

import msgspec
from msgspec import structs

from atx import subjects
from atx.connection import Connection
from atx.errors import ConnectionFailed
from atx.health import Check, Part, PartStatus, ProcessStatus, jobs
from atx.runtime.bus import Bus
from atx.runtime.deployment import SUBJECT, DeploymentWatch
from atx.runtime.guard import GuardedBus
from atx.runtime.high_water import HighWater
from atx.runtime.marking import MarkKeeper
from atx.runtime.monitors import Monitor
from atx.runtime.monitors.progress import CatchUpMonitor
from atx.runtime.monitors.roster import HEARTBEAT_S, InstanceHeartbeat, send_heartbeat
from atx.runtime.monitors.writes import MonitoredBus

DRAIN_S = 3.0
ALARM_POLL_S = 1.0

Build = Callable[[Bus, DeploymentWatch, str], Sequence[Part | Monitor]]
"""Makes a service's parts and monitors, given the bus, the deployment and the instance's name."""

log = logging.getLogger(__name__)


class Process:
    def __init__(self, service: str, build: Build | None, venue_subject: str = SUBJECT) -> None:
        self.service = service
        self.kept_marks: HighWater | None = None
        """The data folder's copy of the high-water marks, if it has one."""
        self._build, self._venue_subject = build, venue_subject
        self._keeper: MarkKeeper | None = None
        self._guard: GuardedBus | None = None
        self._instance = secrets.token_hex(4)
        self._parts: Sequence[Part] = ()
        self._catching_up = CatchUpMonitor()
        self.monitors: list[Monitor] = [self._catching_up]
        """Its monitors. More may be added before it runs."""
        self._broken_monitors: set[Monitor] = set()
        self._jobs: list[str] = []
        self._connection: Connection | None = None
        self._stopping = asyncio.Event()

    @classmethod
    def of(cls, service: str, *parts: Part) -> Self:
        """Make a process whose parts need no venue file, and so no right to read the store."""
        process = cls(service, None)
        process._parts = parts
        return process

    def status(self) -> ProcessStatus:
        parts = [_with_every_alarm(part.status()) for part in self._parts]
        if refusal := self._guard and self._guard.refusal():
            parts.append(_with_every_alarm(refusal))
        is_connected = self._connection is not None and self._connection.is_connected
        has_caught_up = bool(parts) and all(part.is_ready for part in parts)
        is_ready = is_connected and has_caught_up and not self._stopping.is_set()
        status = ProcessStatus(self.service, self._instance, parts, is_ready, self._jobs)
        for monitor in self.monitors:
            monitor.report(status)
        if self._broken_monitors:
            text = "one of its health checks cannot be made, and its log says why"
            status.checks.append(Check("progress", self.service, "trouble", text))
        return status

    async def run(self, connection: Connection) -> None:
        """Serve until SIGTERM or SIGINT, then drain.

        A part that fails ends the process, which then starts clean.
        """
        calm_the_collector()
        self._connection = connection
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, self._stopping.set)
        async with asyncio.TaskGroup() as tasks:
            serving = tasks.create_task(self._serve(connection))
            await self._stopping.wait()
            with suppress(TimeoutError):
                async with asyncio.timeout(DRAIN_S):
                    for part in self._parts:
                        await part.drain()
                    await connection.stop_listening()
            serving.cancel()
        if self._keeper is not None:
            await self._keeper.finish()

    async def _serve(self, connection: Connection) -> None:
        def report(subject: str, reply: str, body: bytes, headers: bytes) -> None:
            if subjects.is_own_inbox(reply, subjects.OPERATOR):
                connection.publish(reply, msgspec.json.encode(self.status()))

        bus = MonitoredBus(connection)
        self.monitors.append(bus)
        await bus.listen(subjects.STATUS, report)
        async with asyncio.TaskGroup() as tasks:
            for monitor in self.monitors:
                tasks.create_task(self._keep_looking(monitor))
            if self._build is not None:
                self._keeper = MarkKeeper(bus, self.service, self.kept_marks)
                self._guard = GuardedBus(bus, self._keeper)
                tasks.create_task(self._keeper.run())
                deployments = await DeploymentWatch.start(bus, self._venue_subject)
                self._jobs = jobs(deployments.latest.venue, deployments.latest.retired_shards)
                await self._keeper.until_cleared(deployments.latest.identity)
                built = self._build(self._guard, deployments, self._instance)
                self._parts = [part for part in built if not isinstance(part, Monitor)]
                for monitor in (one for one in built if isinstance(one, Monitor)):
                    self.monitors.append(monitor)
                    tasks.create_task(self._keep_looking(monitor))
                tasks.create_task(deployments.run())
            self._catching_up.parts = self._parts
            tasks.create_task(self._log_alarms())
            tasks.create_task(self._send_heartbeats(bus))
            for part in self._parts:
                tasks.create_task(part.run())
            await connection.changed.until(lambda: connection.is_closed)
            raise ConnectionFailed("NATS closed the connection for good")

    async def _keep_looking(self, monitor: Monitor) -> None:
        """Run a monitor for ever. If it fails, the operator is told, and trading goes on."""
        while True:
            try:
                await monitor.look()
                self._broken_monitors.discard(monitor)
            except Exception:
                if monitor not in self._broken_monitors:
                    log.exception("a health check cannot be made")
                self._broken_monitors.add(monitor)
            await asyncio.sleep(monitor.pause_s)

    async def _send_heartbeats(self, bus: Bus) -> None:
        heartbeat = InstanceHeartbeat(self._instance, [part.status().job for part in self._parts])
        try:
            while True:
                send_heartbeat(bus, self.service, heartbeat)
                await asyncio.sleep(HEARTBEAT_S)
        finally:
            heartbeat.is_leaving = self._stopping.is_set()
            send_heartbeat(bus, self.service, heartbeat)

    async def _log_alarms(self) -> None:
        raised: set[tuple[str, str]] = set()
        failed: set[tuple[str, str]] = set()
        while True:
            await asyncio.sleep(ALARM_POLL_S)
            status = self.status()
            alarms = {(part.job, alarm) for part in status.parts for alarm in part.alarms}
            for job, alarm in sorted(alarms - raised):
                log.error("alarm in %s: %s", job, alarm)
            for job in {job for job, _ in raised} - {job for job, _ in alarms}:
                log.warning("the alarm in %s is over", job)
            # A check's text counts the seconds, so it is logged only when its level changes.
            checks = {(c.title, str(c.level)): c.text for c in status.checks if c.level != "ok"}
            for title, level in sorted(checks.keys() - failed):
                log.warning("%s with %s: %s", level, title, checks[title, level])
            raised, failed = alarms, set(checks)


def _with_every_alarm(status: PartStatus) -> PartStatus:
    alarms = status.all_alarms
    return structs.replace(status, alarm=next(iter(alarms), None), alarms=alarms)


def calm_the_collector() -> None:
    """Make garbage collection rare: there are few cycles, and a full one walks the whole book."""
    gc.freeze()
    gc.set_threshold(50_000, 50, 1_000)
