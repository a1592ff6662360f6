"""What a running service tells the operator: totals for each shard, and no more (R10)."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import Literal, Protocol, get_args

from msgspec import Struct, field

from atx.journal import batch
from atx.venue import Venue

LATENCY_BOUNDS_S = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class Histogram(Struct):
    counts: list[int] = field(default_factory=lambda: [0] * (len(LATENCY_BOUNDS_S) + 1))
    """The readings in each bucket: one for each of LATENCY_BOUNDS_S, then one for all above."""
    total_s: float = 0

    def observe(self, seconds: float) -> None:
        self.counts[bisect_left(LATENCY_BOUNDS_S, seconds)] += 1
        self.total_s += seconds


class PartStatus(Struct):
    """One worker or one edge."""

    name: str
    shard: int | None = None
    is_ready: bool = False
    """It has caught up with the journal."""
    is_active: bool = False
    takeovers: int = 0
    taken: int = 0
    """Entries or objects read since the process started."""
    written: int = 0
    rejected: dict[str, int] = field(default_factory=Counter)
    lag_s: float = 0
    """How old the last entry was when it was read; 0 once there has been nothing to read."""
    latency: Histogram = field(default_factory=Histogram)
    """From an input's time stamp until its results were written or published."""
    gauges: dict[str, float] = {}
    alarm: str | None = None
    """What the operator must look into. In an answer to the operator, it is the first alarm."""
    alarms: list[str] = []
    """The alarms of a part that has several. In an answer to the operator, it has every alarm."""

    @property
    def all_alarms(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.alarm, *self.alarms))))

    @property
    def has_stopped(self) -> bool:
        """It has given up its job on purpose, or will not take it, and its alarm says why."""
        return not self.is_active and bool(self.all_alarms)

    @property
    def job(self) -> str:
        return self.name if self.shard is None else f"{self.name}.{self.shard}"


Level = Literal["ok", "warning", "trouble"]
"""Trouble is a broken piece of the venue. A warning is a fault outside it, or one on its way."""
LEVELS: tuple[Level, ...] = get_args(Level)

Kind = Literal[
    "nats", "stream", "instance", "progress", "market", "quotes", "archive", "certificate"
]
"""The kinds of check, in the order that the operator reads them: causes before their effects."""
KINDS: tuple[Kind, ...] = get_args(Kind)


class Check(Struct):
    """One judged reading, such as a market's last message or a NATS node's state."""

    kind: Kind
    about: str
    """The market, node, job, shard or certificate; empty for the whole venue."""
    level: Level
    text: str
    figure: float | None = None
    """The reading as a number, which `atx.runtime.metrics` names for each kind."""
    is_pending: bool = False
    """It is too early to warn, and too early to say that all is well."""

    @property
    def title(self) -> str:
        return f"{self.kind} {self.about}".strip()


class ProcessStatus(Struct):
    service: str
    instance: str
    parts: list[PartStatus]
    is_ready: bool = False
    """It is connected, has caught up, and is not stopping."""
    venue_jobs: list[str] = []
    """Every job that the venue needs done, by any process, if this process knows them."""
    checks: list[Check] = []


class Health(Struct):
    """The whole venue, as `atx status` and the console show it."""

    processes: list[ProcessStatus]
    troubles: list[str]
    warnings: list[str] = []
    checks: list[Check] = []
    """Each check once, at the worst level that any process gave it."""


def jobs(venue: Venue, retired_shards: Sequence[int] = ()) -> list[str]:
    """List the venue's jobs. It serves requests when each has an instance holding its lease."""
    general = venue.venue
    workers = [batch.QUOTES, batch.MATCHER, batch.VALIDATOR, batch.DISSEMINATION]
    return [
        *(batch.CONTROL, batch.CLOCK, batch.FEEDS),
        *(f"{batch.INTAKE}.{partition}" for partition in range(general.intake_partitions)),
        *(f"{worker}.{shard}" for worker in workers for shard in range(general.shards)),
        *(f"{batch.DISSEMINATION}.{shard}" for shard in retired_shards),
    ]


def assess(processes: Sequence[ProcessStatus]) -> Health:
    """Put the processes' answers together. A part that stopped on purpose comes first."""
    checks = _worst_of([check for process in processes for check in process.checks])
    parts = sorted((part for p in processes for part in p.parts), key=lambda part: part.job)
    needed = dict.fromkeys(job for process in processes for job in process.venue_jobs)
    explained = {part.job for part in parts if part.is_active or part.has_stopped}

    def alarms(has_stopped: bool) -> list[str]:
        chosen = (part for part in parts if part.has_stopped == has_stopped)
        return [f"{part.job}: {alarm}" for part in chosen for alarm in part.all_alarms]

    def failed(level: Level) -> list[str]:
        return [f"{check.title}: {check.text}" for check in checks if check.level == level]

    found = [
        *alarms(has_stopped=True),
        *failed("trouble"),
        *([] if needed else ["none of the venue's services answers"]),
        *(f"{job} has no active instance" for job in needed if job not in explained),
        *alarms(has_stopped=False),
    ]
    return Health(list(processes), list(dict.fromkeys(found)), failed("warning"), checks)


def troubles(processes: Sequence[ProcessStatus]) -> list[str]:
    """What is broken: each alarm, each failed check, and each job that no process is doing."""
    return assess(processes).troubles


def _worst_of(checks: list[Check]) -> list[Check]:
    mildest_first = sorted(checks, key=lambda check: LEVELS.index(check.level))
    worst = {(KINDS.index(check.kind), check.about): check for check in mildest_first}
    return [worst[key] for key in sorted(worst)]


class Part(Protocol):
    async def run(self) -> None: ...

    async def drain(self) -> None:
        """Finish what has been taken in, before the process ends."""

    def status(self) -> PartStatus: ...
