"""What the sender keeps of requests that have their receipts, and get no report."""

import asyncio
from types import SimpleNamespace

import pytest

from atx.messages import Received
from atx.waiting import Signal
from atx_gateway import request_sender
from atx_gateway.entry.blotter import Unanswered
from atx_gateway.entry.model import Instruction
from atx_gateway.request_sender import FIRST_RETRY_S, RequestSender
from tests.simulation.scene import simulated


def receipted_at_once(request):
    receipt = asyncio.get_running_loop().create_future()
    receipt.set_result(Received(None))
    return receipt


async def send(sender, name, is_withdrawn_once=False):
    sender.add(name, Unanswered(Instruction("new", name, "RY", "buy"), {"id": name}, 1, 1))
    sender.prove(asyncio.get_running_loop().time())
    sender.send(held_back=())
    if is_withdrawn_once:
        sender.withdraw()
        sender.send(held_back=())
    await asyncio.sleep(0.01)


@pytest.fixture(autouse=True)
def small_bound(monkeypatch):
    monkeypatch.setattr(request_sender, "MAX_SENT_ONCE", 3)


@pytest.mark.parametrize("is_withdrawn_once", [False, True])
@simulated
async def test_requests_that_get_no_report_do_not_pile_up(is_withdrawn_once):
    sender = RequestSender(SimpleNamespace(submit=receipted_at_once), Signal())

    for number in range(20):
        await send(sender, str(number), is_withdrawn_once)

    tables = {name: held for name, held in vars(sender).items() if isinstance(held, dict | set)}
    assert [name for name, held in tables.items() if len(held) > 3] == []


@simulated
async def test_a_request_that_is_no_longer_remembered_may_have_been_sent_twice():
    sender = RequestSender(SimpleNamespace(submit=receipted_at_once), Signal())

    for name in "abcde":
        await send(sender, name)
    sender.forget("d")
    await asyncio.sleep(2 * FIRST_RETRY_S)

    assert [name for name in "abcde" if sender.may_have_sent_twice(name)] == ["a", "b", "d"]
