"""Judges each NATS node by what the streams' leaders say of their replicas.

That needs no system account and no monitoring port, so it works on any NATS that runs the venue.
"""

import asyncio
from collections import defaultdict

import msgspec
from msgspec import Struct

from atx.errors import NoAnswer
from atx.health import Check, Level, ProcessStatus
from atx.runtime.bus import Bus
from atx.runtime.monitors import Monitor, span
from atx.runtime.monitors.progress import STUCK_S, ConditionTimer
from atx.runtime.streams import STORE, journal_stream

ANSWER_S = 1.0
SILENT_S = 2.5
"""A replica is silent after this long. It answers its leader each second, even when idle."""
LAGGING_WRITES = 40
LASTING_S = 3


class _Replica(Struct):
    name: str
    current: bool = False
    offline: bool = False
    active: int = 0
    """The nanoseconds since the leader heard from it, or 0 if it never has."""
    lag: int = 0

    @property
    def is_silent(self) -> bool:
        return self.offline or self.active > SILENT_S * 1e9 or not (self.active or self.current)


class _Cluster(Struct):
    leader: str = ""
    replicas: list[_Replica] = []


class _StreamInfo(Struct):
    cluster: _Cluster | None = None
    error: object = None


class _Node:
    def __init__(self) -> None:
        self.leads: list[str] = []
        self.silent_in: list[str] = []
        self.lag = 0
        self.is_heard = False
        self.down, self.stopped, self.lagging = ConditionTimer(), ConditionTimer(), ConditionTimer()


def watched_streams(shards: int) -> list[str]:
    return [STORE, *map(journal_stream, range(shards))]


def info_subject(stream: str) -> str:
    return f"$JS.API.STREAM.INFO.{stream}"


class NodeMonitor(Monitor):
    def __init__(self, bus: Bus, shards: int) -> None:
        self._bus = bus
        self._leaderless = {stream: ConditionTimer() for stream in watched_streams(shards)}
        self._nodes: dict[str, _Node] = defaultdict(_Node)

    async def look(self) -> None:
        answers = await asyncio.gather(*map(self._ask, self._leaderless))
        for spell, cluster in zip(self._leaderless.values(), answers, strict=True):
            spell.note(cluster is None)
        led = {s: cluster for s, cluster in zip(self._leaderless, answers, strict=True) if cluster}
        names = {n for c in led.values() for n in (c.leader, *(r.name for r in c.replicas))}
        if len(led) == len(answers):  # a node that no stream names has left the cluster
            for name in self._nodes.keys() - names:
                del self._nodes[name]
        for name in names | self._nodes.keys():
            _note(self._nodes[name], name, led)

    async def _ask(self, stream: str) -> _Cluster | None:
        try:
            answer = await self._bus.request(info_subject(stream), b"", ANSWER_S)
        except NoAnswer:
            return None
        info = msgspec.json.decode(answer, type=_StreamInfo)
        cluster = info.cluster or _Cluster("nats")
        return cluster if cluster.leader and info.error is None else None

    def report(self, status: ProcessStatus) -> None:
        unwritable = {check.about for check in status.checks if check.kind == "stream"}
        for name, node in sorted(self._nodes.items()):
            status.checks.append(Check("nats", name, *_judge(node, unwritable), figure=node.lag))
        for stream, spell in self._leaderless.items():
            if spell.seconds > STUCK_S and stream not in unwritable:
                text = f"it has had no leader, or has been missing, for {span(spell.seconds)}"
                status.checks.append(Check("stream", stream, "trouble", text))


def _note(node: _Node, name: str, led: dict[str, _Cluster]) -> None:
    copies = {s: r for s, cluster in led.items() for r in cluster.replicas if r.name == name}
    node.leads = [stream for stream, cluster in led.items() if cluster.leader == name]
    node.silent_in = [stream for stream, copy in copies.items() if copy.is_silent]
    node.lag = max((copy.lag for copy in copies.values()), default=0)
    node.is_heard = bool(node.leads) or len(node.silent_in) < len(copies)
    node.down.note(not node.is_heard)
    # After a write error, a node leaves that stream until it restarts, and keeps up the others.
    node.stopped.note(bool(node.silent_in))
    node.lagging.note(node.lag >= LAGGING_WRITES)


def _judge(node: _Node, unwritable: set[str]) -> tuple[Level, str]:
    if node.down.seconds > LASTING_S or (node.stopped.seconds > LASTING_S and not node.is_heard):
        if not node.silent_in:
            return "trouble", "it is down or has no quorum: no stream's leader tells of it"
        return "trouble", f"it is down or cut off, and has been for {span(node.stopped.seconds)}"
    failing = [stream for stream in node.leads if stream in unwritable]
    if failing := failing + (node.silent_in if node.stopped.seconds > LASTING_S else []):
        return "trouble", f"it is up, but cannot write {', '.join(failing)}"
    if node.lagging.seconds > LASTING_S:
        return "warning", f"it is lagging, by {node.lag:,} writes"
    if not node.is_heard:
        return "ok", "it was not heard just now"
    return "ok", f"it is up, and leads {', '.join(node.leads) or 'no stream'}"
