"""The client, against a venue that is newer than it, was resharded, or does not answer."""

import asyncio
import json
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest

from atx import Observer, Refused, SignInRefused
from atx.client import observer, streams
from atx.client.gapless import GaplessStream, NumberedFeed
from atx.errors import ConnectionFailed, NoAnswer
from atx.messages import SealedReport
from atx.sync.background import Background
from atx.sync.streams import Stream as BlockingStream
from tests.simulation.scene import simulated
from tests.simulation.test_numbering import SUBJECT, Feed, numbers
from tests.support.live import PATIENCE_S

FEED = NumberedFeed("offmarket", SUBJECT, SealedReport)


@pytest.mark.parametrize("is_numbered", [False, True])
@simulated
async def test_a_message_of_an_unknown_type_is_passed_over(is_numbered):
    feed = Feed()
    plain = streams.Stream(feed, SUBJECT, SealedReport)
    stream = await (GaplessStream(feed, FEED, {}) if is_numbered else plain).open()
    feed.ask = AsyncMock(side_effect=AssertionError("it leaves no gap to fetch"))
    feed.add(1, 2, 3, 4)
    feed.stored[1]["type"] = feed.stored[3]["type"] = "newer"
    feed.publish(4)
    assert await numbers(stream) == [1, 3]
    feed.add(5)
    feed.publish(1)
    assert await numbers(stream) == [5]


@simulated
async def test_a_reader_that_falls_too_far_behind_loses_the_oldest(monkeypatch):
    stream = await streams.Stream(feed := Feed(), SUBJECT, SealedReport).open()
    for seq in range(1, 6):
        feed.add(seq)
        monkeypatch.setattr(streams, "MAX_BUFFERED_BYTES", 2 * len(json.dumps(feed.stored[:1])))
        feed.publish(1)

    assert [await numbers(stream), await numbers(stream)] == [[4], [5]]


@pytest.mark.parametrize("error", [NoAnswer("silence"), Refused("unavailable", "")])
@simulated
async def test_a_fetch_that_fails_is_tried_again_at_the_next_poll(error):
    stream = await (feed := Feed()).open(1)
    feed.add(2, 3)
    answer = await feed.ask({"after": 0}, 0)
    feed.ask = AsyncMock(side_effect=[error, error, answer])
    feed.publish(1)

    assert await numbers(stream) == [2, 3]
    assert asyncio.get_running_loop().time() >= 2


@simulated
async def test_a_fetch_that_is_refused_for_good_is_an_error():
    stream = await (feed := Feed()).open(1)
    feed.ask = AsyncMock(side_effect=Refused("not_permitted", ""))
    feed.add(2, 3)
    feed.publish(1)

    with pytest.raises(Refused, match="not_permitted"):
        await numbers(stream)


class Resharded(Feed):
    """It was resharded at seconds 3 and 6, has one message for each second, and pages of two."""

    SHARDS = (1, 1, 1, 0, 0, 0, 1, 1)

    def __init__(self, silent=None):
        super().__init__()
        self._silent = silent
        for n, shard in enumerate(self.SHARDS):
            self.add(self.SHARDS[: n + 1].count(shard))
            self.stored[-1]["shard"] = shard

    async def venue(self, timeout_s):
        reshards = [SimpleNamespace(at=datetime.fromtimestamp(s, UTC)) for s in (3, 6)]
        return SimpleNamespace(shards_with_history=2, reshards=reshards)

    async def ask(self, query, timeout_s):
        return json.dumps({"offmarket": self._of(query["shard"])[query["after"] :][:2]}).encode()

    async def items(self, query, timeout_s):
        yield {"subject": SUBJECT, "last": len(self._of(query["shard"]))}

    def _of(self, shard):
        if shard == self._silent:
            raise NoAnswer("silence")
        return [message for message in self.stored if message["shard"] == shard]


@pytest.mark.parametrize(
    ("after", "silent", "seconds"),
    [
        ({}, None, [1, 2, 3, 4, 5, 6, 7, 8]),
        ({(SUBJECT, 1): 2}, None, [3, 4, 5, 6, 7, 8]),
        ({}, 1, [4, 5, 6]),
    ],
    ids=["from the start", "from a place", "a silent shard is not waited for"],
)
@simulated
async def test_what_was_missed_before_a_reshard_comes_first(after, silent, seconds):
    feed = Resharded(silent)
    async with GaplessStream(feed, FEED, after) as stream:
        if silent is None:
            feed.publish(1)
        assert [(await anext(stream)).at.second for _ in seconds] == seconds


@pytest.mark.parametrize("has_changed", [True, False])
@pytest.mark.parametrize("error", [NoAnswer("silence"), ConnectionFailed("closed")])
@simulated
async def test_an_unanswered_change_of_password_is_settled_by_signing_in(
    monkeypatch, error, has_changed
):
    feed, trial = Feed(), AsyncMock()
    feed.account, feed.close = "ALPHA.amy", AsyncMock()
    sign_in = AsyncMock(side_effect=[feed, trial if has_changed else SignInRefused("wrong")])
    monkeypatch.setattr(observer, "Connection", SimpleNamespace(open=sign_in))
    monkeypatch.setattr(observer, "ask_registrar", AsyncMock(side_effect=error))
    client = await Observer.connect("a url")

    if has_changed:
        await client.change_password("old", "new")
    else:
        with pytest.raises(type(error)) as raised:
            await client.change_password("old", "new")
        assert raised.value is error

    sign_in.assert_awaited_with("a url", user="ALPHA.amy", password="new", tls=None)
    assert feed.close.await_count == trial.close.await_count == has_changed


def test_a_blocking_stream_that_is_closed_gives_what_is_ready_and_then_ends():
    feed, background = Feed(), Background.shared()

    async def subscribed():
        stream = await streams.Stream(feed, SUBJECT, SealedReport).open()
        feed.add(1, 2, 3)
        feed.publish(3)
        return stream

    with BlockingStream(background.run(subscribed()), background).open() as stream:
        assert stream.next(PATIENCE_S).seq == 1
        assert list(stream.within(0)) == []

    assert not feed.watchers
    assert [message.seq for message in stream] == [2, 3]
    assert stream.batch(PATIENCE_S) == []
