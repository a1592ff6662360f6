"""What keeps a shard trading while another node is lost. tests/chaos/pauses.py times the whole."""

import asyncio
from contextlib import aclosing

import pytest

from atx.connection import Connection, NoResponders
from atx.journal import batch
from atx.runtime.bus import persistently
from atx.runtime.nats_reader import read_stream
from atx.runtime.streams import STORE, journal_stream
from atx.runtime.writer import Fenced, JournalWriter, last_batch_of
from atx.subjects import service_account
from tests.support.cluster import METADATA, NODES, Cluster
from tests.support.live import PATIENCE_S, LiveVenue, eventually, take
from tests.support.venues import venue_text

WANTED, OTHER = "atx.store.test.wanted", "atx.store.test.other"


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    text = venue_text(shards=1, more="[storage]\nnodes = 3")
    with LiveVenue(tmp_path_factory.mktemp("cluster"), text) as running:
        yield running


@pytest.fixture
async def cluster(venue):
    async with Cluster(venue) as nodes:
        await nodes.until_whole()
        yield nodes


def store(bus, subject):
    return persistently(lambda: bus.append(subject, b"x"))


@pytest.fixture
def no_consumers(monkeypatch):
    """As when the metadata has no leader: a request for a consumer goes unanswered."""
    publish = Connection.publish

    def unless_for_a_consumer(self, subject, *message):
        if ".CONSUMER.CREATE." not in subject:
            publish(self, subject, *message)

    monkeypatch.setattr(Connection, "publish", unless_for_a_consumer)


async def test_a_reader_goes_on_while_no_consumer_can_be_made(cluster, no_consumers):
    bus = cluster.bus
    start = await store(bus, OTHER)
    async with aclosing(bus.read([f"{WANTED}.*"], start)) as reader:
        for turn in range(3):
            await store(bus, f"{OTHER}.{turn}")
            written = [await store(bus, f"{WANTED}.{turn}-{n}") for n in range(20)]
            assert [stored.seq for stored in await take(reader, 20)] == written


async def test_a_reader_without_a_consumer_never_passes_over_a_hole(cluster, no_consumers):
    bus, asked = cluster.bus, []
    first, hole, _ = [await store(bus, f"{WANTED}.hole-{n}") for n in range(3)]
    await cluster.api(f"STREAM.MSG.DELETE.{STORE}", {"seq": hole})
    request = bus.connection.request
    bus.connection.request = lambda *question: (asked.append(question[1]), request(*question))[1]

    async def has_kept_trying():
        return asked.count(b'{"seq":%d}' % hole) > 3

    async with aclosing(read_stream(bus.connection, STORE, [f"{WANTED}.*"], first - 1)) as reader:
        assert (await anext(reader)).seq == first
        following = asyncio.ensure_future(anext(reader))
        await eventually(has_kept_trying)
        assert following.cancel()
        await asyncio.wait([following])


async def test_a_service_that_has_stopped_listening_can_still_store_its_last_marks(cluster):
    service = await cluster.connect(NODES[0], service_account("dissemination"))
    subject = "atx.service.lease.dissemination.test"
    await service.listen(subject, lambda *message: None)

    await service.connection.stop_listening()

    with pytest.raises(NoResponders):
        await service.request(subject, b"", 5)
    async with asyncio.timeout(PATIENCE_S):
        assert await store(service, "atx.history.test")


async def test_what_was_published_to_a_frozen_node_arrives_through_another(cluster, freeze):
    await cluster.lead(NODES[1], METADATA, STORE, journal_stream(0))
    sender = await cluster.connect(NODES[0], service_account("dissemination"))
    listener, heard = await cluster.connect(NODES[1], "public"), []
    await listener.listen("atx.cbbo.TEST", lambda _, __, body, ___: heard.append(body))

    async def is_heard(body):
        sender.publish("atx.cbbo.TEST", body)
        return body in heard

    await eventually(lambda: is_heard(b"before"))
    freeze(cluster.process(NODES[0]))
    sender.publish("atx.cbbo.TEST", b"once")
    await eventually(lambda: is_heard(b"after"))

    assert list(dict.fromkeys(heard)) == [b"before", b"once", b"after"]


@pytest.mark.parametrize("replicas", [1, 3])
async def test_the_validators_two_subjects_have_one_fence(cluster, replicas):
    bus, shard = cluster.bus, 90 + replicas
    config = {"name": journal_stream(shard), "subjects": [f"atx.shard.{shard}.>"]}
    await cluster.api(f"STREAM.CREATE.{config['name']}", config | {"num_replicas": replicas})
    fence = batch.journal_filter(shard, batch.VALIDATOR)
    usual, other = batch.subjects_behind(fence)
    old, new = JournalWriter(bus, fence, "old"), JournalWriter(bus, fence, "new")
    first = await old.write(batch.Mark(1))
    await new.read_batch()
    second = await new.write(batch.Mark(2), subject=other)

    with pytest.raises(Fenced):
        await old.write(batch.Mark(3))

    await old.read_batch()
    await old.write(batch.Mark(3))
    await old.write(batch.Mark(4), subject=other)
    assert (await last_batch_of(bus, usual)).previous == first
    assert (await last_batch_of(bus, other)).previous == second
    await cluster.api(f"STREAM.DELETE.{config['name']}")
