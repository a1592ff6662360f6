"""What the operator is told of markets, stuck services and the archive, on virtual time."""

import asyncio
import json
from contextlib import suppress
from random import Random

import pytest

from atx import times
from atx.errors import AtxError, FileError
from atx.health import PartStatus, ProcessStatus, assess, jobs
from atx.runtime.deployment import DeploymentWatch
from atx.runtime.metrics import exposition
from atx.runtime.monitors import Monitor, archive
from atx.runtime.monitors.nodes import NodeMonitor
from atx.runtime.monitors.progress import CatchUpMonitor
from atx.runtime.monitors.roster import InstanceHeartbeat, RosterMonitor, send_heartbeat
from atx_assembly.services import Assembly
from atx_matcher import Matcher
from tests.simulation.venue import SimulatedVenue
from tests.simulation.world import Port, World
from tests.support.venues import venue_text

START = times.parse_time("2007-06-13T10:00:00-04:00")
QUOTE = {
    "type": "quote",
    "symbol": "RY",
    "bids": [{"price": "50.00", "size": 500}],
    "offers": [{"price": "50.04", "size": 500}],
}


async def keep_looking(monitor):
    while True:
        await monitor.look()
        await asyncio.sleep(monitor.pause_s)


async def watch(monitor, seconds):
    """The monitor's checks after it has run for that long, as `title: (level, text)`."""
    with suppress(TimeoutError):
        await asyncio.wait_for(keep_looking(monitor), seconds)
    monitor.report(status := ProcessStatus("any", "", []))
    return {check.title: (check.level, check.text) for check in status.checks}


class MonitoredVenue(SimulatedVenue):
    def __init__(self, **settings):
        super().__init__(World(Random(1), START), venue_text(**settings))
        self.parts, self.monitors = [], []

    async def health_after(self, seconds):
        await asyncio.sleep(seconds)
        assert not self.crashes
        parts = [part.status() for part in self.parts]
        status = ProcessStatus("all", "", parts, True, jobs(self.venue))
        for monitor in self.monitors:
            monitor.report(status)
        return assess([status])

    async def _serve(self, service, port):
        deployments = await DeploymentWatch.start(port)
        assembly = Assembly(port, deployments, service, clock=self.world.clock)
        built = assembly.parts_and_monitors(service)
        parts = [one for one in built if not isinstance(one, Monitor)]
        # The simulated NATS has no nodes.
        monitors = [m for m in built if isinstance(m, Monitor) and type(m) is not NodeMonitor]
        self.parts += parts
        self.monitors += monitors
        await asyncio.gather(
            *(p.run() for p in (deployments, *parts)), *map(keep_looking, monitors)
        )


def titles(lines):
    return [line.partition(":")[0] for line in lines]


@pytest.mark.parametrize(
    ("book", "timeout", "silent"),
    [
        ("external", 0, ["market CHIC", "market PURE", "market XTSE"]),
        ("builtin", 5, ["market CHIC", "market PURE"]),
    ],
)
def test_a_regular_session_with_no_feed_is_not_well(simulate, book, timeout, silent):
    async def main():
        await (venue := MonitoredVenue(book=book, quote_timeout=timeout)).start()
        just_started = await venue.health_after(5)
        assert (just_started.troubles, just_started.warnings) == ([], [])
        assert [check.title for check in just_started.checks if check.is_pending] == ["quotes"]

        health = await venue.health_after(timeout * 2 or 60)
        assert (health.troubles, titles(health.warnings)) == ([], [*silent, "quotes"])
        assert "no message in" in health.warnings[0]

        await venue.send("market.CHIC", QUOTE)
        await venue.send("market.PURE", {"type": "heartbeat"})
        await venue.send("market.XTSE", {"type": "nonsense"})
        health = await venue.health_after(2)
        assert titles(health.warnings) == silent[2:]
        readings = {check.title: check.text for check in health.checks}
        assert readings["market PURE"] == "last message 2 s ago"
        assert readings["quotes shard 1"].startswith("symbols without a quote: ")
        assert sum(check.figure for check in health.checks if check.kind == "quotes") == 3

        health = await venue.health_after(timeout or 60)
        assert titles(health.warnings) == silent

    simulate(main())


def test_a_closed_venue_is_well_and_its_feeds_get_time_at_the_open(simulate):
    async def main():
        await (venue := MonitoredVenue(schedule="manual", quote_timeout=1)).start()
        closed = await venue.health_after(65)
        await venue.send("operator", {"type": "session", "state": "regular"})
        opened = await venue.health_after(5)
        assert closed.troubles + closed.warnings + opened.troubles + opened.warnings == []
        assert len((await venue.health_after(10)).warnings) == 4

    simulate(main())


def test_a_worker_that_answers_but_reads_nothing_is_stuck_until_it_reads(simulate, monkeypatch):
    flowing, read = asyncio.Event(), Port.read

    async def hold_up(port, subjects, after):
        async for stored in read(port, subjects, after):
            if port is validator and ".1." in stored.subject:
                await flowing.wait()
            yield stored

    async def main():
        nonlocal validator
        flowing.set()
        await (venue := MonitoredVenue(schedule="manual")).start()
        [validator] = [port for service, port, _ in venue.instances if service == "validator"]
        assert not (await venue.health_after(3)).troubles
        flowing.clear()
        [trouble] = (await venue.health_after(16)).troubles
        assert trouble.startswith("progress validator.1: it has read nothing")
        flowing.set()
        assert not (await venue.health_after(4)).troubles

    validator = None
    monkeypatch.setattr(Port, "read", hold_up)
    simulate(main())


def test_a_worker_whose_results_do_not_reach_the_journal_is_stuck(simulate, monkeypatch):
    append = Port.append

    async def hang(port, subject, *arguments, **options):
        if subject == "atx.shard.1.quotes":
            await asyncio.Future()
        return await append(port, subject, *arguments, **options)

    async def main():
        await (venue := MonitoredVenue(quote_timeout=2)).start()
        await asyncio.sleep(3)
        monkeypatch.setattr(Port, "append", hang)
        [trouble] = [t for t in (await venue.health_after(16)).troubles if "progress" in t]
        assert trouble.startswith("progress quotes.1: it has results, and has written none")

    simulate(main())


def test_a_worker_that_never_catches_up_is_named_after_a_minute(simulate):
    async def main():
        monitor = CatchUpMonitor()
        assert await watch(monitor, 50) == {}
        assert "venue file" in (await watch(monitor, 20))["progress any"][1]

        monitor.report(status := ProcessStatus("matcher", "", [late, stopped]))
        assert [(check.about, check.level) for check in status.checks] == [("matcher.0", "trouble")]

    late, stopped = PartStatus("matcher", 0), PartStatus("matcher", 1, alarm="a bad entry")
    simulate(main())


def test_a_stopped_workers_alarm_comes_first_and_once():
    def process(*parts):
        return ProcessStatus("any", "", list(parts), True, ["intake.0", "clock", "matcher.1"])

    intake = PartStatus("intake.0", is_active=True, alarm="slow", alarms=["slow", "skewed"])
    stopped = PartStatus("matcher", 1, alarm="entry 7 cannot be applied")
    assert assess([process(intake), process(stopped), process(stopped)]).troubles == [
        "matcher.1: entry 7 cannot be applied",
        "clock has no active instance",
        "intake.0: slow",
        "intake.0: skewed",
    ]
    assert b'atx_alarm{part="matcher",service="any",shard="1"} 1' in exposition(process(stopped))


def test_a_bad_entry_is_the_first_trouble_and_is_not_also_called_stuck(simulate, monkeypatch):
    apply = Matcher.apply

    def with_a_bug(matcher, entries, *more):
        if any(getattr(entry, "id", None) == "poison" for entry in entries):
            raise ZeroDivisionError
        return apply(matcher, entries, *more)

    async def main():
        await (venue := MonitoredVenue()).start(copies=2)
        intent = {"type": "intent", "id": "poison", "symbol": "RY", "side": "buy", "quantity": 100}
        await venue.send("ALPHA.amy", intent | {"limit": "50.00"})
        troubles = (await venue.health_after(15)).troubles
        assert troubles[0].startswith("matcher.1: ")
        assert not [line for line in titles(troubles[1:]) if "matcher" in line]

    monkeypatch.setattr(Matcher, "apply", with_a_bug)
    simulate(main())


def test_a_silent_instance_is_missed_unless_it_left_or_was_replaced(simulate):
    async def beat(name):
        while True:
            send_heartbeat(port, "matcher", InstanceHeartbeat(name, ["matcher.0"]))
            await asyncio.sleep(1)

    async def main():
        nonlocal port
        monitor = RosterMonitor(port := Port(World(Random(1), START), is_reliable=True))
        beating = {name: asyncio.create_task(beat(name)) for name in "abcd"}
        assert await watch(monitor, 10) == {}
        for name in "abc":
            beating[name].cancel()
        send_heartbeat(port, "matcher", InstanceHeartbeat("a", ["matcher.0"], is_leaving=True))
        assert list(await watch(monitor, 10)) == ["instance matcher b", "instance matcher c"]
        beating["e"] = asyncio.create_task(beat("e"))
        assert list(await watch(monitor, 10)) == ["instance matcher c"]

    port = None
    simulate(main())


def test_an_archive_is_overdue_only_after_the_venue_has_had_time_to_run_it(simulate, monkeypatch):
    async def main():
        port = Port(world := World(Random(1), START), is_reliable=True)
        monkeypatch.setattr(times, "now", world.clock)
        monkeypatch.setattr(archive.ArchiveMonitor, "pause_s", 300)
        monitor = archive.ArchiveMonitor(port, world.clock)

        async def after(seconds):
            return (await watch(monitor, seconds))["archive"]

        assert await after(1000) == ("ok", "it has not succeeded yet")
        assert (await after(1000))[0] == "warning"
        async with archive.leaving_outcome(port):
            pass
        assert await after(24 * 3600) == ("ok", "it succeeded 24 hours ago")
        assert (await after(2 * 3600))[0] == "warning"
        monitor = archive.ArchiveMonitor(port, world.clock)  # as after a weekend
        assert (await after(600))[0] == "ok"

        for error, is_quoted in ((FileError("no room"), True), (AtxError("buy 777 RY"), False)):
            with pytest.raises(AtxError):
                async with archive.leaving_outcome(port):
                    raise error
            level, text = await after(1)
            assert (level, str(error) in text) == ("trouble", is_quoted)

    simulate(main())


def test_a_node_that_lags_or_has_left_one_stream_is_named(simulate):
    class Cluster:
        async def request(self, subject, body, timeout_s):
            is_journal = "SHARD" in subject
            slow = {"name": "b", "active": 10**6, "lag": 500 * is_journal}
            full = {"name": "c", "current": not is_journal, "active": 10 ** (6 + 4 * is_journal)}
            return json.dumps({"cluster": {"leader": "a", "replicas": [slow, full]}}).encode()

    async def main():
        monitor = NodeMonitor(Cluster(), 1)
        assert {level for level, _ in (await watch(monitor, 2)).values()} == {"ok"}
        assert await watch(monitor, 5) == {
            "nats a": ("ok", "it is up, and leads ATX_STORE, ATX_SHARD_0"),
            "nats b": ("warning", "it is lagging, by 500 writes"),
            "nats c": ("trouble", "it is up, but cannot write ATX_SHARD_0"),
        }

    simulate(main())
