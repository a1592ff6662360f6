"""atx.nats_internals and the stream reader, against a real NATS server.

These show what an upgrade of nats-py or of the server breaks.
"""

import asyncio
import logging
import ssl
import subprocess
from contextlib import aclosing, asynccontextmanager, closing, contextmanager, suppress

import pytest
import trustme

from atx.connection import Connection
from atx.nats_internals import DirectClient, DirectParser
from atx.runtime import nats_reader
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import STORE
from atx_host import nats_server
from tests.support.live import PATIENCE_S, eventually, take

AUTHORITY = trustme.CA()


@contextmanager
def running_server(*flags):
    command = [nats_server.executable(), "--addr=127.0.0.1", "--port=-1", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = next(line for line in process.stderr if "for client connections on" in line)
            yield int(said.rpartition(":")[2])
        finally:
            process.kill()


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    with running_server(
        "--jetstream", f"--store_dir={tmp_path_factory.mktemp('nats')}"
    ) as listening:
        yield listening


@pytest.fixture(scope="module")
def tls_port():
    pem = AUTHORITY.issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    with pem.tempfile() as file, running_server(f"--tlscert={file}", f"--tlskey={file}") as own:
        yield own


class Listener:
    """A DirectClient, and what it has heard on every subject."""

    def __init__(self):
        self.client, self.heard, self.reconnected = DirectClient(), asyncio.Queue(), asyncio.Event()

    async def next(self):
        return await asyncio.wait_for(self.heard.get(), PATIENCE_S)


@asynccontextmanager
async def listening(url, **options):
    async def ignore(error):
        pass

    async def note_reconnect():
        listener.reconnected.set()

    listener, tls = Listener(), ssl.create_default_context()
    AUTHORITY.configure_trust(tls)
    callbacks = {"error_cb": ignore, "reconnected_cb": note_reconnect}
    options |= {"tls": tls} if url.startswith("tls") else {}
    await listener.client.connect(url, reconnect_time_wait=0.05, **callbacks, **options)
    try:
        await listener.client.listen("t.>", lambda *message: listener.heard.put_nowait(message))
        await listener.client.flush()
        yield listener
    finally:
        await listener.client.close()


@asynccontextmanager
async def relay_to(port, pass_on):
    """`pass_on(connection, data, is_from_server, writer)` decides what becomes of each read."""
    tasks = []

    async def relay(reader, writer):
        async def copy(source, sink, is_from_server):
            with closing(sink), suppress(ConnectionError):
                while data := await source.read(1 << 16):
                    await pass_on(number, data, is_from_server, sink)

        number = len(tasks)
        tasks.append(asyncio.current_task())
        from_server, to_server = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(copy(reader, to_server, False), copy(from_server, writer, True))

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as server:
        yield server.sockets[0].getsockname()[1]
        await asyncio.gather(*tasks)


@pytest.mark.parametrize("odd", [b"\xff\xfe", b"\x0b", b"\x0c", b"\x85", b"*", b"a" * 3500])
async def test_an_odd_reply_subject_is_delivered_and_the_connection_lives(port, odd):
    async with listening(f"nats://127.0.0.1:{port}") as listener:
        listener.client.write_soon(b"PUB t.odd x%bx 2\r\nhi\r\nPUB t.next 0\r\n\r\n" % odd)

        assert await listener.next() == ("t.odd", f"x{odd.decode('latin-1')}x", b"hi", b"")
        assert await listener.next() == ("t.next", "", b"", b"")
        assert not listener.reconnected.is_set()


async def test_messages_come_whole_wherever_the_servers_bytes_are_split(port):
    headers, body = b"NATS/1.0\r\nKey: value\r\n\r\n", b"\r\nMSG t.fake 1 0\r\n\r\nPING\r\n"
    sizes = len(headers), len(headers + body)
    sent = [("t.a", "", body, b""), ("t.b", "back", body, headers), ("t.c", "", b"", b"")]
    wire = bytearray()

    async def record(connection, data, is_from_server, writer):
        wire.extend(data if is_from_server else b"")
        writer.write(data)

    async with relay_to(port, record) as near, listening(f"nats://127.0.0.1:{near}") as listener:
        wire.clear()
        listener.client.write_soon(b"PUB t.a %d\r\n%b\r\n" % (len(body), body))
        listener.client.write_soon(b"HPUB t.b back %d %d\r\n%b\r\n" % (*sizes, headers + body))
        listener.client.write_soon(b"PUB t.c 0\r\n\r\n")
        assert [await listener.next() for _ in sent] == sent

    heard, data = [], bytes(wire)
    parser = DirectParser(DirectClient(), {1: lambda *message: heard.append(message)})
    for first in range(len(data)):
        for second in range(first, len(data)):
            for part in (data[:first], data[first:second], data[second:]):
                await parser.parse(part)
            assert heard == sent, (first, second)
            heard.clear()


async def test_a_message_larger_than_any_one_read_comes_whole(port):
    body = bytes(range(256)) * 4000
    async with listening(f"nats://127.0.0.1:{port}") as listener:
        listener.client.write_soon(b"PUB t.large %d\r\n%b\r\n" % (len(body), body))
        assert await listener.next() == ("t.large", "", body, b"")


async def test_a_handler_that_fails_or_has_stopped_holds_up_no_other(port, caplog):
    async with listening(f"nats://127.0.0.1:{port}") as listener:
        await listener.client.listen("failing", lambda *message: 1 / 0)
        stop = await listener.client.listen("stopped", lambda *message: 1 / 0)
        stop()
        stop()
        for subject in (b"failing", b"stopped", b"t.last"):
            listener.client.write_soon(b"PUB %b 0\r\n\r\n" % subject)

        assert (await listener.next())[0] == "t.last"
    assert caplog.messages == ["a message could not be handled"]


async def test_a_server_that_hangs_up_on_tls_draws_no_warning_from_asyncio(tls_port, caplog):
    async with listening(f"tls://127.0.0.1:{tls_port}") as listener:
        with caplog.at_level(logging.WARNING):
            listener.client.write_soon(b"PUB t.too-large 99999999\r\n")  # so the server hangs up
            async with asyncio.timeout(PATIENCE_S):
                while listener.client.is_connected:
                    await asyncio.sleep(0.01)
    assert [record.message for record in caplog.records if record.name == "asyncio"] == []


async def test_a_silent_server_is_left_without_waiting_for_its_goodbye(tls_port):
    """TLS would wait 30 s for it, which the first connection never gives."""
    is_silent = False

    async def pass_on(connection, data, is_from_server, writer):
        if connection or not is_silent:
            writer.write(data)

    pings = {"ping_interval": 0.3, "max_outstanding_pings": 3}
    async with (
        relay_to(tls_port, pass_on) as near,
        listening(f"tls://127.0.0.1:{near}", **pings) as listener,
    ):
        is_silent = True
        await asyncio.wait_for(listener.reconnected.wait(), 25)

        listener.client.write_soon(b"PUB t.again 0\r\n\r\n")
        assert (await listener.next())[0] == "t.again"


@pytest.fixture
async def bus(port, monkeypatch):
    """A bus with an empty stream, whose readers soon give up on a silent consumer."""
    monkeypatch.setattr(nats_reader, "LONE_HEARTBEAT_S", nats_reader.HEARTBEAT_S)
    monkeypatch.setattr(nats_reader, "MISSED_HEARTBEATS", 5)
    bus = NatsBus(await Connection.open(f"nats://reader:none@127.0.0.1:{port}"))
    config = {"name": STORE, "subjects": ["atx.store.>"], "storage": "memory"}
    await bus.api(f"STREAM.CREATE.{STORE}", config, PATIENCE_S)
    yield bus
    await bus.api(f"STREAM.DELETE.{STORE}", None, PATIENCE_S)
    await bus.connection.close()


async def store(bus, *bodies):
    for body in bodies:
        await bus.connection.request("atx.store.other", b"unwanted", PATIENCE_S)
        await bus.connection.request("atx.store.wanted", body, PATIENCE_S)


async def bodies(reader, count):
    return [stored.data for stored in await take(reader, count)]


@pytest.mark.parametrize("lost", [b"2", b"3"], ids=["the next shows it", "a heartbeat shows it"])
async def test_a_reader_gets_a_message_whose_delivery_was_dropped(bus, monkeypatch, lost):
    receive, to_drop = nats_reader._Consumer.receive, {lost}

    def lossy(consumer, subject, reply, body, headers):
        if body in to_drop:
            to_drop.remove(body)
        else:
            receive(consumer, subject, reply, body, headers)

    monkeypatch.setattr(nats_reader._Consumer, "receive", lossy)
    monkeypatch.setattr(nats_reader._Consumer, "is_quiet", False)  # so only a consumer can bring it
    await store(bus, b"1", b"2", b"3")
    async with aclosing(bus.read(["atx.store.wanted"], 0)) as reader:
        assert await bodies(reader, 3) == [b"1", b"2", b"3"]
        assert not to_drop
        await store(bus, b"4")
        assert await bodies(reader, 1) == [b"4"]


async def test_a_reader_goes_on_when_its_consumer_is_lost_and_makes_another(bus):
    async def consumers():
        return (await bus.api(f"CONSUMER.NAMES.{STORE}", None, PATIENCE_S))["consumers"]

    await store(bus, b"1")
    async with aclosing(bus.read(["atx.store.wanted"], 0)) as reader:
        assert await bodies(reader, 1) == [b"1"]
        for name in await eventually(consumers):
            await bus.api(f"CONSUMER.DELETE.{STORE}.{name}", None, PATIENCE_S)
        await store(bus, b"2", b"3")
        assert await bodies(reader, 2) == [b"2", b"3"]

        following = asyncio.create_task(bodies(reader, 1))
        await eventually(consumers)
        await store(bus, b"4")
        assert await following == [b"4"]
