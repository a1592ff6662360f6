"""Finds a process that has fallen silent, which a standby's takeover would otherwise hide."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

import msgspec
from msgspec import Struct

from atx.health import Check, ProcessStatus
from atx.runtime.bus import Bus
from atx.runtime.monitors import Monitor, span

HEARTBEATS = "atx.service.alive."
HEARTBEAT_S = 1
MISSED_HEARTBEATS = 5
FORGET_S = 86_400
MAX_INSTANCES = 10_000


class InstanceHeartbeat(Struct):
    instance: str
    jobs: list[str]
    is_leaving: bool = False
    """It was told to stop, so its silence from now on is no fault."""


def send_heartbeat(bus: Bus, service: str, heartbeat: InstanceHeartbeat) -> None:
    bus.publish(HEARTBEATS + service, msgspec.json.encode(heartbeat))


@dataclass
class _Instance:
    service: str
    jobs: list[str]
    joined_at: float
    heard_at: float = 0
    missed: int = 0
    has_replaced_one: bool = False

    def replaces(self, lost: "_Instance") -> bool:
        is_alike = (self.service, self.jobs) == (lost.service, lost.jobs)
        return is_alike and self.joined_at > lost.heard_at and not self.has_replaced_one


class RosterMonitor(Monitor):
    """Reports an instance whose heartbeats have stopped.

    An instance is expected until it says that it is leaving, or another takes its place.
    """

    pause_s = HEARTBEAT_S

    def __init__(self, bus: Bus) -> None:
        self._bus, self._is_listening = bus, False
        self._instances: dict[str, _Instance] = {}
        self._loop = asyncio.get_running_loop()

    async def look(self) -> None:
        if not self._is_listening:
            await self._bus.listen(HEARTBEATS + "*", self._hear)
            self._is_listening = True
        # Looks are counted instead of seconds, so that our own pause accuses nobody.
        for instance in self._instances.values():
            instance.missed += self._bus.is_connected
        for name, lost in self._silent().items():
            if heir := next((i for i in self._instances.values() if i.replaces(lost)), None):
                heir.has_replaced_one = True
            if heir or self._loop.time() - lost.heard_at > FORGET_S:
                del self._instances[name]

    def _hear(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        with suppress(msgspec.DecodeError):
            heard, now = msgspec.json.decode(body, type=InstanceHeartbeat), self._loop.time()
            if heard.is_leaving:
                self._instances.pop(heard.instance, None)
            elif heard.instance in self._instances or len(self._instances) < MAX_INSTANCES:
                new = _Instance(subject.removeprefix(HEARTBEATS), heard.jobs, now)
                instance = self._instances.setdefault(heard.instance, new)
                instance.heard_at, instance.missed = now, 0

    def _silent(self) -> dict[str, _Instance]:
        return {n: i for n, i in self._instances.items() if i.missed > MISSED_HEARTBEATS}

    def report(self, status: ProcessStatus) -> None:
        for name, lost in self._silent().items():
            text = (
                f"it has not answered for {span(self._loop.time() - lost.heard_at)}, so it is "
                f"frozen, cut off or dead (it ran {', '.join(lost.jobs)})"
            )
            status.checks.append(Check("instance", f"{lost.service} {name}", "trouble", text))
