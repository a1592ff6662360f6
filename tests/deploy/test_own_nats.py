"""An existing NATS, over TLS, from the generated fragment."""

import asyncio
import json
import shutil
import signal
import ssl
import subprocess
from contextlib import closing, suppress

import nats
import pytest

from atx import Client, ConnectionFailed, Observer, Refused
from atx.errors import AtxError
from atx_host import deploying, nats_server
from atx_host.credentials import DEPLOYER
from atx_host.folder import DataFolder
from tests.deploy.own_nats import OwnNats
from tests.faults.trading import quote, rest, sell
from tests.support.live import atx, eventually, wait_for
from tests.support.venues import venue_text


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with OwnNats(tmp_path_factory.mktemp("site")) as site:
        site.start_nats()
        site.start_services()
        yield site


async def test_it_trades_over_tls_and_over_nothing_else(venue):
    await quote(venue)
    await rest(venue)
    assert await sell(venue) == "filled"

    printed = venue.run("credentials", "public").stdout.strip()
    assert printed.startswith("tls://public:")
    with pytest.raises(ConnectionFailed, match="certificate verify failed"):
        await Observer.connect(printed)


def test_a_server_that_is_too_old_is_refused(venue, monkeypatch):
    async def deploy_on_it():
        async with deploying.deployer(venue.url(DEPLOYER)) as bus:
            await deploying.deploy(bus, venue_text(), {})

    monkeypatch.setattr(deploying, "OLDEST_NATS", (2, 99))
    with pytest.raises(AtxError, match=r"is version 2\.\d+, and ATX needs 2\.99 or later"):
        asyncio.run(deploy_on_it())


async def test_a_server_that_falls_silent_is_left_without_a_goodbye(venue):
    """TLS would wait half a minute for an answer to one, and only then reconnect."""
    relayed, swallowed = [], bytearray()

    async def relay(reader, writer):
        async def copy(source, sink):
            while data := await source.read(1 << 16):
                if is_cut and relayed[0] is task:
                    swallowed.extend(data)
                else:
                    sink.write(data)

        relayed.append(task := asyncio.current_task())
        upstream = await asyncio.open_connection("127.0.0.1", venue.port)
        with closing(writer), closing(upstream[1]), suppress(ConnectionError):
            answers = asyncio.create_task(copy(upstream[0], writer))
            await copy(reader, upstream[1])
            answers.cancel()

    is_cut = False
    async with await asyncio.start_server(relay, "127.0.0.1") as server:
        port = server.sockets[0].getsockname()[1]
        url = venue.url("public").replace(f":{venue.port}", f":{port}")
        async with Observer(url, timeout_s=20) as public:
            is_cut = True
            assert (await public.venue()).shards == 2
        await asyncio.wait(relayed)
    assert swallowed and len(relayed) == 2


async def test_a_password_is_not_sent_to_a_server_without_tls():
    port = nats_server.free_port("127.0.0.1")
    with subprocess.Popen([nats_server.executable(), "-a=127.0.0.1", f"-p={port}"]) as plain:
        try:
            wait_for(lambda: not nats_server.free_port("127.0.0.1", port), "NATS")
            with pytest.raises(ConnectionFailed, match="secure connection"):
                await Observer.connect(f"tls://public:secret@127.0.0.1:{port}")
        finally:
            plain.terminate()


@pytest.mark.parametrize(
    ("service", "subjects"),
    [
        ("gateway", "$JS.API.STREAM.MSG.GET.ATX_STORE $JS.API.STREAM.MSG.GET.ATX_SHARD_0"),
        ("gateway", "atx.sessions.deployment atx.intake.ALPHA.amy atx.shard.0.intake.0"),
        ("validator", "atx.shard.0.matcher atx.service.lease.matcher.0 _INBOX.ALPHA.amy.x"),
        ("matcher", "atx.reports.ALPHA.amy atx.store.deployment $JS.API.STREAM.PURGE.ATX_SHARD_0"),
        ("intake", "atx.shard.0.feeds $JS.API.CONSUMER.CREATE.ATX_SHARD_0.x atx.service.ask.0"),
    ],
)
async def test_a_service_lacks_the_rights_that_it_does_not_need(venue, service, subjects):
    refusals = []

    async def note(error):
        refusals.append(str(error))

    async def all_are_refused():
        return all(any(f'"{s.lower()}"' in r.lower() for r in refusals) for s in subjects.split())

    trust = ssl.create_default_context(cafile=venue.data / "ca.crt")
    url = venue.url(f"service~{service}").partition("?")[0]
    connection = await nats.connect(url, tls=trust, error_cb=note)
    for subject in subjects.split():
        await connection.publish(subject)
    assert await eventually(all_are_refused)
    await connection.close()


async def test_a_subscriber_is_added_while_it_runs(venue):
    added = '[[subscribers]]\nid = "DELTA"\nbroker = 4\nusers = [{ id = "dee" }]\n'
    venue.venue_file.write_text(venue.venue_file.read_text() + added)
    assert "DELTA has no key yet: run `atx configure`" in venue.deploy().stderr

    assert venue.configure().returncode == 0
    venue.processes["nats"].send_signal(signal.SIGHUP)
    assert venue.deploy().returncode == 0

    async with Client(venue.url("DELTA.dee")) as dee:
        await dee.intent("TD", "buy", 100, limit="70.00")
        assert len(await dee.intents()) == 1


async def test_a_change_of_accounts_is_refused_with_the_way_to_make_it(venue):
    async with Client(venue.url("ALPHA.root")) as root:
        with pytest.raises(Refused, match=r"no registrar.*venue file.*`disabled = true`"):
            await root.disable_user("amy")


def test_configuring_again_forgets_neither_tls_nor_a_name(venue, tmp_path):
    def configure(*flags):
        own = ("--venue", venue.venue_file, "--data", tmp_path, "--out", tmp_path / "out")
        assert atx("configure", *own, "--nats=a", *flags).returncode == 0
        return DataFolder(tmp_path).address()

    first = configure("--tls", "--name=atx.example", "--advertise=b:1")
    assert configure() == first and first.names == ["atx.example"]
    assert (first.servers, configure("--no-tls").servers) == (["tls://a:4222"], ["nats://a:4222"])


def test_a_backup_without_keys_says_so_and_makes_none_up(venue, tmp_path):
    taken = atx("backup", tmp_path / "b.tar", "--data", venue.folder / "out/deploy")
    restored = atx("restore", tmp_path / "b.tar", "--data", tmp_path / "new")
    assert (taken.returncode, "no key" in taken.stderr) == (0, True)
    assert "first put the venue's credentials.json" in restored.stderr

    shutil.copy(venue.data / "credentials.json", tmp_path / "new")
    assert atx("restore", tmp_path / "b.tar", "--data", tmp_path / "new").returncode == 0


def test_mistakes_are_named(venue):
    def complaint(*arguments):
        return venue.run(*arguments, "--venue", venue.venue_file).stderr

    assert "not under `atx up`" in complaint("up")
    assert "--nats takes HOST:PORT" in complaint("configure", "--nats=a:b@c", "--out", venue.folder)
    venue.venue_file.write_text(venue.venue_file.read_text().replace("shards = 2", "shards = 3"))
    for refused in (venue.configure(), venue.deploy()):
        assert "`venue.shards` cannot change from 2 to 3" in refused.stderr


def test_each_service_drains_on_sigterm_and_has_logged_only_json(venue):
    for name, process in venue.processes.items():
        if name != "nats":
            process.terminate()
            assert process.wait(30) == 0
            lines = (venue.folder / f"{name}.log").read_text().splitlines()
            assert all(json.loads(line)["service"] == name for line in lines)
            assert not [line for line in lines if "violation" in line.lower()]
