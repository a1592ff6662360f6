"""A whole venue on this machine: NATS and every service, each in a process of its own."""

import asyncio
import json
import logging
import re
import shutil
import signal
import sys
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from atx.errors import AtxError
from atx.runtime.bus import RETRY_S
from atx.runtime.deployment import Deployment, is_in_force
from atx.runtime.losses import REFUSAL
from atx.runtime.nats_bus import NatsBus
from atx.venue import Venue, parse_venue, read_venue_text
from atx_assembly.services import service_names
from atx_host import nats_server
from atx_host.children import Child
from atx_host.credentials import DEPLOYER
from atx_host.deploying import check_change, deploy, deployer, until_serving
from atx_host.folder import DataFolder, InUse
from atx_host.integrity import copy_marks, follow_marks
from atx_host.registrar.reloading import Reloader
from atx_host.registrar.serving import Registrar

ATX = (sys.executable, "-P", "-m", "atx_cli")  # -P: import nothing from the current folder
LOCK_S = 1.0
WATCH_S = 0.25
FIRST_ARCHIVE_S = 600
ARCHIVE_S = 6 * 3600
DEATHS_AT_START = 4
CHANGE_S = 20
LAST_MARKS_S = 3
ROOM_TO_RESUME_BYTES = 8 << 20
LISTENERS = {"gateway": ("fix", "stamp"), "feed": ("feed",), "console": ("web",)}

Value = TypeVar("Value")
log = logging.getLogger(__name__)

_NATS_TROUBLE = re.compile(r"\[(ERR|FTL)\] (?!.*(Violation|uthentication|route|Route))(.*)")
_DISK_FULL = re.compile("no space left|out of .*resources|Critical write error", re.IGNORECASE)


@dataclass
class Plan:
    venue_file: Path
    data: Path
    host: str = "127.0.0.1"
    port: int | None = None
    ports: dict[str, int] = field(default_factory=dict)
    """The port for each of `fix`, `stamp`, `feed` and `web` that is wanted; 0 is any free port."""
    standby: bool = False
    tls_cert: Path | None = None
    tls_key: Path | None = None
    metrics_port: int | None = None
    """The first service's metrics port. The others count up from it; with 0, each takes any."""
    amend: Callable[[str], str] | None = None
    """Gives the text to put in force in place of the venue file's, which is left as it is."""
    programs: dict[str, Sequence[str]] = field(default_factory=dict)
    """By service, a command to run in place of `atx`, with the same arguments."""


class Host:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder = plan, DataFolder(plan.data)
        self.ports: dict[str, int] = {}
        self._read_at = self._modified()[0]
        self._text = self._read_text()
        self.venue: Venue = parse_venue(self._text, str(plan.venue_file))
        self._servers: list[Child] = []
        self._children: list[Child] = []
        self._copying: asyncio.Task[None] | None = None
        self._out_of_space: set[Child] = set()
        self.probe_ports: list[tuple[str, int]] = []

    @property
    def console_url(self) -> str:
        scheme = "https" if self.plan.tls_cert else "http"
        return f"{scheme}://{self.folder.address().reachable_host}:{self.ports['web']}/"

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Host"]:
        """Run the venue for the length of the `async with` block, and leave no process after it."""
        self.folder.create()
        async with AsyncExitStack() as stack:
            try:
                lock = stack.enter_context(self.folder.hosting())
            except InUse:
                await asyncio.sleep(LOCK_S)  # one that was just killed may still have children
                lock = stack.enter_context(self.folder.hosting())
            self._prepare()
            stack.push_async_callback(self._stop)
            for file in self._nodes.files:
                command = [nats_server.executable(), "--config", str(file)]
                self._servers.append(Child(f"NATS {file.stem}", command, self._hear_nats, [lock]))
            await self._unless_failing(self._start())
            registrar = Registrar(self.folder, self._reloader)
            registering = asyncio.create_task(registrar.run())
            stack.push_async_callback(asyncio.wait, [registering])
            stack.callback(registering.cancel)
            await self._unless_failing(registrar.changed.until(lambda: registrar.is_ready))
            watching = asyncio.create_task(self._watch())
            stack.callback(watching.cancel)
            archiving = asyncio.create_task(self._archive_now_and_then())
            stack.push_async_callback(asyncio.wait, [archiving])
            stack.callback(archiving.cancel)
            yield self

    def _read_text(self) -> str:
        text = read_venue_text(self.plan.venue_file)
        if self.plan.amend is None:
            return text
        parse_venue(text, str(self.plan.venue_file))  # so that a fault is named in the file's terms
        return self.plan.amend(text)

    def _prepare(self) -> None:
        plan, folder = self.plan, self.folder
        if servers := folder.address().servers:
            raise AtxError(f"the venue in {folder.path} runs on {servers[0]}, not under `atx up`")
        check_change(folder.venue(), self.venue)
        for name, port in plan.ports.items():
            self.ports[name] = nats_server.named_port(plan.host, port, f"--{name}-port")
        nodes = self.venue.storage.nodes
        address = nats_server.choose_address(folder.address(), nodes, plan.host, plan.port)
        folder.save_address(address)
        self._nodes = nats_server.Nodes(folder, address)
        self._provide_for(self.venue)
        self._seen = [self._read_at, self._modified()[1]]
        self._reloader = Reloader(folder, self._configure_nodes)
        self._reloader.loaded = self._configure_nodes()

    def _configure_nodes(self) -> bytes:
        return self._nodes.configure(self.venue, self.folder.credentials())

    def _provide_for(self, venue: Venue) -> None:
        with self.folder.changing_credentials() as credentials:
            credentials.provide_for(venue)

    async def _start(self) -> None:
        async with deployer(self.folder.url(DEPLOYER)) as bus:
            await self._deploy(bus, self._text, after_outage=True)
            self._copying = asyncio.create_task(follow_marks(self.folder))
            for service in service_names(self.venue) * (2 if self.plan.standby else 1):
                self._serve(service)
            await until_serving(bus, self.venue)
        plan = self.plan
        listening = {"host": plan.host, "tls-cert": plan.tls_cert, "tls-key": plan.tls_key}
        for service, names in LISTENERS.items():
            if ports := {f"{n}-port": self.ports[n] for n in names if n in self.ports}:
                flags = (listening | ports).items()
                self._serve(service, *(f"--{flag}={value}" for flag, value in flags if value))
        for port in self.ports.values():
            await _until_listening(self.plan.host, port)

    async def _deploy(self, bus: NatsBus, text: str, after_outage: bool = False) -> Deployment:
        keys = self.folder.credentials().public_keys()
        deployment = await deploy(bus, text, keys, after_outage, folder=self.folder)
        self.folder.write(self.folder.venue_file, text.encode())
        return deployment

    def _serve(self, service: str, *flags: str) -> None:
        command = [
            *self.plan.programs.get(service, ATX),
            "serve",
            service,
            "--data",
            str(self.folder.path),
            *flags,
        ]
        if (first := self.plan.metrics_port) is not None:
            host, wanted = self.plan.host, first and first + len(self.probe_ports)
            port = nats_server.named_port(host, wanted, "--metrics-port")
            self.probe_ports.append((service, port))
            command += [f"--metrics-host={host}", f"--metrics-port={port}"]
        self._children.append(Child(service, command, _hear_service))

    async def _unless_failing(self, work: Coroutine[None, None, Value]) -> Value:
        task = asyncio.create_task(work)
        try:
            while not (await asyncio.wait([task], timeout=WATCH_S))[0]:
                for child in (*self._servers, *self._children):
                    if refusals := [line for line in child.last_words if REFUSAL in line]:
                        raise AtxError(json.loads(refusals[0])["text"])
                    if child.deaths >= DEATHS_AT_START:
                        raise AtxError(f"{child.name} cannot start: {' '.join(child.last_words)}")
            return task.result()
        finally:
            task.cancel()
            await asyncio.wait([task])

    async def _stop(self) -> None:
        """Stop every process, upstream first, so that what was acknowledged is reported too."""
        for names in ((*LISTENERS, "intake"), ("quotes", "matcher", "validator")):
            await asyncio.gather(*(child.stop() for child in self._children if child.name in names))
        await asyncio.gather(*(child.stop() for child in self._children))
        await self._mark_the_stop()
        await asyncio.gather(*(server.stop() for server in self._servers))

    async def _mark_the_stop(self) -> None:
        if self._copying is None:
            return
        self._copying.cancel()
        await asyncio.wait([self._copying])
        try:
            async with asyncio.timeout(LAST_MARKS_S), deployer(self.folder.url(DEPLOYER)) as bus:
                await copy_marks(bus, self.folder, afresh=True)
        except (AtxError, TimeoutError) as error:
            log.warning("this stop is not marked exactly: %s", str(error) or "NATS did not answer")

    async def _archive_now_and_then(self) -> None:
        command = [*ATX, "archive", "--quiet", "--data", str(self.folder.path)]
        await asyncio.sleep(FIRST_ARCHIVE_S)
        while True:
            archiver = Child("archive", command, _hear_service, restarts=False)
            try:
                await asyncio.sleep(ARCHIVE_S)
            finally:
                await archiver.stop()

    def _modified(self) -> list[int]:
        files = (self.plan.venue_file, self.folder.credentials_file)
        return [file.stat().st_mtime_ns if file.exists() else 0 for file in files]

    async def _watch(self) -> None:
        while True:
            before = self._modified()
            await asyncio.sleep(WATCH_S)
            if self._seen != before == self._modified():  # and an editor has finished saving
                self._seen = before
                async with self.folder.turn_with_accounts():
                    await self._take_up_changes()
            if (
                self._out_of_space
                and shutil.disk_usage(self.folder.path).free > ROOM_TO_RESUME_BYTES
            ):
                log.warning("there is disk space again; restarting NATS to use it")
                self._out_of_space.pop().send_signal(signal.SIGKILL)

    async def _take_up_changes(self) -> None:
        try:
            await self._take_up_venue_file()
        except (AtxError, TimeoutError) as error:
            log.error("the venue file's change is not in force: %s", str(error) or "it timed out")
        try:
            accounts = self._configure_nodes()
        except AtxError as error:
            log.error("the accounts are unchanged: %s", error)
            return
        if accounts != self._reloader.loaded:  # a signal needs no password, which may have changed
            self._reloader.loaded = accounts
            for server in self._servers:
                server.send_signal(signal.SIGHUP)

    async def _take_up_venue_file(self) -> None:
        if (text := self._read_text()) == self._text:
            return
        venue = parse_venue(text, str(self.plan.venue_file))
        check_change(self.venue, venue)
        if venue.storage.fsync != self.venue.storage.fsync:
            raise AtxError("`storage.fsync` changes only with a restart of `atx up`")
        self._provide_for(venue)
        async with asyncio.timeout(CHANGE_S), deployer(self.folder.url(DEPLOYER)) as bus:
            deployment = await self._deploy(bus, text)
            self._text, self.venue = text, venue
            while not await is_in_force(bus, deployment):
                await asyncio.sleep(RETRY_S)
        log.warning("the changed venue file is in force")

    def _hear_nats(self, server: Child, line: str) -> None:
        if _DISK_FULL.search(line):
            self._out_of_space.add(server)
        if trouble := _NATS_TROUBLE.search(line):
            log.error("%s: %s", server.name, trouble[3])


def _hear_service(service: Child, line: str) -> None:
    try:
        logged = json.loads(line)
        level = logging.getLevelNamesMapping()[logged["level"].upper()]
        line = "\n".join(filter(None, (logged["text"], logged.get("traceback"))))
    except (ValueError, TypeError, KeyError):
        level = logging.ERROR
    log.log(level, "%s: %s", service.name, line)


async def _until_listening(host: str, port: int) -> None:
    while True:
        with suppress(OSError):
            _, writer = await asyncio.open_connection(host, port)
            writer.close()
            return
        await asyncio.sleep(RETRY_S)
