"""Compares the replicas of each stream, message by message, and names the node of a bad one."""

import asyncio
from collections import Counter
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack, aclosing, suppress
from functools import partial
from typing import NamedTuple

from atx.errors import NoAnswer
from atx.runtime.bus import RETRY_S, NotStored, Stored, StreamState, persistently
from atx.runtime.losses import DataLost, Loss, archived_through, is_unreadable
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import shard_of_stream
from atx_host.folder import DataFolder
from atx_host.integrity import SECOND_LOOK_S, refuse_losses
from atx_host.scanning import open_scan

NOT_WHOLE = "the record is not whole"
TRIES = 60  # a consumer cannot be placed, so they are made until one has landed on each node
SEEK_S = 20

Readers = dict[str, AsyncGenerator[Stored, None]]


class Compared(NamedTuple):
    losses: list[Loss]
    unchecked: int
    """How many of the stream's replicas could not be reached."""


async def verify_replicas(bus: NatsBus, folder: DataFolder) -> list[str]:
    """Raises DataLost unless every stream is whole. Returns notes on what could not be checked."""
    await refuse_losses(bus, folder, NOT_WHOLE)
    losses, notes = [], []
    for stream in await persistently(bus.stream_names):
        compared = await compare_replicas(bus, stream)
        if compared.losses:  # a follower may have been a moment behind
            await asyncio.sleep(SECOND_LOOK_S)
            compared = await compare_replicas(bus, stream)
        losses += compared.losses
        if compared.unchecked:
            notes.append(
                f"{stream}: not checked on {compared.unchecked} of its nodes; is one down?"
            )
    if losses:
        raise DataLost(losses, NOT_WHOLE)
    return notes


async def compare_replicas(bus: NatsBus, stream: str) -> Compared:
    """Find each replica's first fault. A journal with one replica is left to `find_losses`."""
    return await persistently(partial(_compare, bus, stream))


async def _compare(bus: NatsBus, stream: str) -> Compared:
    state, is_journal = await bus.describe(stream, ">"), shard_of_stream(stream) is not None
    if not state.messages or (is_journal and state.replicas == 1):
        return Compared([], 0)
    trimmed = await archived_through(bus, stream) if is_journal else state.last_seq
    hole = Loss(stream, "hole", state.last_seq)
    faults: dict[str, Loss] = {}
    newest: dict[str, int] = {}
    lacking: list[Loss] = []
    async with AsyncExitStack() as stack:
        readers, expected = await _reader_on_each_node(bus, stream, state, stack), state.first_seq
        async for seq, copies in _side_by_side(readers):
            if seq > (lost := max(expected, trimmed + 1)) and is_journal:
                lacking.append(hole._replace(seq=lost))  # on every replica
            [(agreed, _)] = Counter(copies.values()).most_common(1)
            newest[agreed.subject], expected = seq, seq + 1
            for node in readers:
                if node not in copies:
                    if not (is_journal and node in faults):
                        loss = hole._replace(seq=seq, subject=agreed.subject, node=node)
                        if seq > trimmed:
                            faults[node] = loss
                        else:
                            lacking.append(loss)
                elif copies[node] != agreed:
                    faults.setdefault(node, hole._replace(kind="replaced", seq=seq, node=node))
    for loss in lacking:
        if loss.node not in faults and not await _was_dropped(bus, loss, newest):
            faults[loss.node] = loss
    for subject in sorted(state.subjects.keys() - newest.keys()):
        if await is_unreadable(bus, stream, subject):
            faults.setdefault("", hole._replace(subject=subject))
    return Compared(list(faults.values()), state.replicas - len(readers))


async def _was_dropped(bus: NatsBus, loss: Loss, newest: dict[str, int]) -> bool:
    """Whether the message was archived, overwritten or aged out while the replicas were read."""
    if shard_of_stream(loss.stream) is not None:
        is_archived = loss.seq <= await archived_through(bus, loss.stream)
        return is_archived and await bus.get(loss.stream, loss.seq) is None
    last = await bus.last(loss.subject)
    if max(newest[loss.subject], last.seq if last else 0) > loss.seq:
        return True
    return last is None and loss.seq < (await bus.describe(loss.stream)).first_seq


async def _reader_on_each_node(
    bus: NatsBus, stream: str, state: StreamState, stack: AsyncExitStack
) -> Readers:
    readers: Readers = {}
    deadline = asyncio.get_running_loop().time() + SEEK_S
    for _ in range(TRIES):
        with suppress(NoAnswer, NotStored):  # it may have been placed on a node that is down
            async with AsyncExitStack() as trial:
                scan = await trial.enter_async_context(open_scan(bus, stream))
                if (node := scan.node if state.replicas > 1 else "") not in readers:
                    stack.push_async_exit(trial.pop_all())
                    messages = aclosing(scan.messages(state.last_seq))
                    readers[node] = await stack.enter_async_context(messages)
        if len(readers) == state.replicas or asyncio.get_running_loop().time() > deadline:
            break
        await asyncio.sleep(RETRY_S / 5)
    if not readers:
        raise NoAnswer(f"no replica of {stream} can be read")
    return readers


async def _side_by_side(readers: Readers) -> AsyncIterator[tuple[int, dict[str, Stored]]]:
    """Each sequence number that any replica has, with the message as each of those has it."""
    heads = {node: await anext(reader, None) for node, reader in readers.items()}
    while waiting := {node: head for node, head in heads.items() if head is not None}:
        seq = min(head.seq for head in waiting.values())
        copies = {node: head for node, head in waiting.items() if head.seq == seq}
        yield seq, copies
        for node in copies:
            heads[node] = await anext(readers[node], None)
