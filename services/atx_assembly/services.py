"""Each service of the venue, and the parts that it runs."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

from atx import times
from atx.errors import AtxError
from atx.gate import Gate
from atx.health import Part, jobs
from atx.journal import batch
from atx.logic import Logic
from atx.runtime.appender import Downstream
from atx.runtime.backlog import Backlog
from atx.runtime.bus import Bus
from atx.runtime.deployment import DeploymentWatch
from atx.runtime.edge import Edge
from atx.runtime.forking import in_fork, in_place
from atx.runtime.monitors import Monitor
from atx.runtime.monitors.archive import ArchiveMonitor
from atx.runtime.monitors.nodes import NodeMonitor
from atx.runtime.monitors.progress import ProgressMonitor
from atx.runtime.monitors.roster import RosterMonitor
from atx.runtime.relay.carrying import CarryingWorker
from atx.runtime.relay.publishing import PublishingWorker
from atx.runtime.relay.relaying import RelayingWorker
from atx.runtime.stamps import last_known
from atx.runtime.stopwatch import Machine
from atx.runtime.timekeeper import Timekeeper
from atx.runtime.worker import Worker
from atx.venue import Venue
from atx_assembly.clock_edge import ClockEdge
from atx_assembly.control_edge import ControlEdge
from atx_assembly.idle_book import IdleBook
from atx_dissemination import Disseminator, LiveDisseminator, Publisher, QueryServer
from atx_intake import Intake
from atx_matcher import Matcher
from atx_quotes import Consolidator, QuoteReceipts
from atx_quotes.markets import MarketMonitor, MonitoredFeeds
from atx_quotes.receipts import ReceiptServer, RemoteQuoteReceipts
from atx_validator import Validator

LOGIC_TYPES: tuple[type[Logic[Any]], ...] = (Consolidator, Matcher, Validator, Disseminator)
"""The state machines on each shard, in the order that entries flow through them."""

_WORKER_TYPES: dict[str, type[Worker[Any]]] = {
    batch.MATCHER: RelayingWorker,
    batch.VALIDATOR: CarryingWorker,
    batch.DISSEMINATION: PublishingWorker,
}


def logics_on(is_retired: bool) -> Sequence[type[Logic[Any]]]:
    """The logics that run on a shard. A retired shard runs only dissemination."""
    return (Disseminator,) if is_retired else LOGIC_TYPES


def logic_types(venue: Venue) -> list[type[Logic[Any]]]:
    return list(LOGIC_TYPES)


def service_names(venue: Venue) -> list[str]:
    return [batch.INTAKE, *(logic.name for logic in logic_types(venue))]


def lease_names(venue: Venue, retired_shards: Sequence[int] = ()) -> list[str]:
    return jobs(venue, retired_shards)


@dataclass
class Assembly:
    """Builds a service's parts, for some of its shards or partitions, or by default for all."""

    bus: Bus
    deployments: DeploymentWatch
    instance: str
    _: KW_ONLY
    only: Sequence[int] = ()
    clock: Callable[[], int] = times.now
    """The wall clock, unless `machine` gives all the clocks."""
    machine: Machine | None = None
    forks: bool = False
    """Whether snapshots are encoded in a copy of the process."""
    _monitors: list[Monitor] = field(default_factory=list, init=False)

    def parts_and_monitors(self, service: str) -> list[Part | Monitor]:
        parts = self.parts(service)
        workers = [part for part in parts if isinstance(part, Worker)]
        return [*parts, *self._monitors, *(ProgressMonitor(self.bus, w) for w in workers)]

    def parts(self, service: str) -> list[Part]:
        stamps = service in (batch.INTAKE, batch.QUOTES)
        recall = partial(last_known, self.bus, self._venue) if stamps else None
        machine = self.machine or Machine.with_wall_clock(self.clock)
        self._time = Timekeeper(self.bus, service, self.instance, machine, recall)
        return [*self._own_parts(service), self._time]

    def _own_parts(self, service: str) -> list[Part]:
        if service == batch.INTAKE:
            return self._intake()
        if service == batch.QUOTES:
            return self._quotes()
        if service == batch.DISSEMINATION:
            return self._dissemination()
        if service == batch.BOOK:
            return [IdleBook()]
        [logic] = [logic for logic in (Matcher, Validator) if logic.name == service]
        return [*self._workers(logic)]

    @property
    def _venue(self) -> Venue:
        return self.deployments.latest.venue

    def _chosen(self, count: int, what: str) -> Sequence[int]:
        if any(not 0 <= number < count for number in self.only):
            raise AtxError(f"this venue's {what}s are numbered from 0 to {count - 1}")
        return self.only or range(count)

    def _workers(
        self, logic: type[Logic[Any]], outlet: Publisher | None = None
    ) -> list[Worker[Any]]:
        count = self._venue.venue.shards
        shards = list(self._chosen(count, "shard"))
        if logic is LiveDisseminator:
            shards += [n for n in self.deployments.latest.retired_shards if n % count in shards]
        kind = _WORKER_TYPES.get(logic.name, Worker)
        workers = [kind(self.bus, logic, n, self.instance, outlet, self._time.now) for n in shards]
        for worker in workers:
            worker.snapshotter.encode_apart = in_fork if self.forks else in_place
            if isinstance(worker, RelayingWorker):
                worker.book_is_builtin = self._venue.venue.book == "builtin"
        return workers

    def _edge(self, gate: Gate, downstream: Callable[[int], Downstream] | None = None) -> Edge:
        return Edge(self.bus, gate, self.deployments, self.instance, downstream, self._time)

    def _intake(self) -> list[Part]:
        watched = [logic.name for logic in logic_types(self._venue) if logic is not Consolidator]
        partitions = self._chosen(self._venue.venue.intake_partitions, "partition")
        backlogs: list[tuple[int, Backlog]] = []

        def backlog_of(shard: int) -> Backlog:
            backlogs.append((shard, Backlog(self.bus, shard, watched)))
            return backlogs[-1][1]

        gates = [self._edge(Intake(partition), backlog_of) for partition in partitions]
        if 0 in partitions:  # the venue as a whole is watched from beside control and the clock
            nodes = NodeMonitor(self.bus, self.deployments.latest.shards_with_history)
            self._monitors += [
                nodes,
                RosterMonitor(self.bus),
                ArchiveMonitor(self.bus, self._time.now),
            ]
            control = ControlEdge(self.bus, self.deployments, self.instance, self._time)
            return [
                *gates,
                control,
                ClockEdge(self.bus, self.deployments, self.instance, self._time, backlogs),
            ]
        return [*gates]

    def _quotes(self) -> list[Part]:
        workers = self._workers(Consolidator)
        own, feeds = {worker.shard: worker for worker in workers}, MonitoredFeeds()

        def receipts(shard: int) -> Downstream:
            if shard in own:
                return QuoteReceipts(own[shard])
            return RemoteQuoteReceipts(self.bus, shard)

        edge = self._edge(feeds, receipts) if 0 in own else None
        has_all = len(own) == self._venue.venue.shards
        scope = "" if has_all else f"all of shard {', '.join(map(str, own))}"
        self._monitors.append(MarketMonitor(feeds, edge, workers, scope))
        servers = [] if has_all else [ReceiptServer(self.bus, workers)]
        return [*filter(None, [edge]), *workers, *servers]

    def _dissemination(self) -> list[Part]:
        publisher = Publisher(self.bus, self.deployments)
        workers = self._workers(LiveDisseminator, publisher)
        shards, reshards = self._venue.venue.shards, self.deployments.latest.reshards
        queries = QueryServer(self.bus, workers, publisher, shards, self._time.now, reshards)
        return [*workers, queries]
