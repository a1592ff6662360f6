"""The steps of a reshard. Cut short anywhere, it is finished by running it again.

1. Check that the venue is ready, which changes nothing.
2. Note the reshard in the deployment. From here on, services wait and other commands refuse.
3. End every shard's stretch, deal the carryovers out, and store them as the plan. That commits it.
4. Open each shard's next stretch from the plan.
5. Store the deployment with the new count, and drop the plan.
"""

import secrets
from contextlib import suppress
from typing import Protocol

import msgspec
import tomlkit
from msgspec import structs

from atx import times
from atx.carryover import decode_carryover, encode_carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.entry import Record
from atx.journal.stretches import NewStretch
from atx.runtime.blobs import get_data, get_head, put_blob
from atx.runtime.broadcasts import edges_of, read_broadcast
from atx.runtime.bus import Bus
from atx.runtime.deployment import Deployment, Reshard, store_deployment
from atx.runtime.stretches import NeedsOpening, present_stretch
from atx.runtime.writer import JournalWriter
from atx.venue import MAX_SHARDS, Venue, parse_venue
from atx_carryover.bookkeeper import Bookkeeper
from atx_carryover.opening import catch_up, end_stretch, open_stretch, read_journal, store_opening
from atx_carryover.resharding.dealing import ShardSymbols, deal
from atx_carryover.resharding.history import Ledgers
from atx_carryover.resharding.readiness import (
    NotReady,
    refuse_if_running,
    refuse_if_unfinished,
)
from atx_carryover.upgrading import check_not_too_old

PLAN = "atx.store.reshard"


class StreamAdmin(Protocol):
    """What a reshard needs of NATS beyond a bus."""

    async def create(self, venue: Venue) -> None:
        """Create those of the venue's streams that do not exist yet."""

    async def mark(self) -> str:
        """Give every stream a high-water mark, and return the venue's identity."""


class ReshardPlan(Record):
    notice: NewStretch
    carryovers: list[bytes]
    ended_in: list[int]
    """For each shard, the stretch number when it was ended. A higher one means it has opened."""


def with_shards(venue_text: str, shards: int) -> str:
    """Return the venue file's text with a new shard count, and all else as it was written."""
    document = tomlkit.parse(venue_text)
    document.setdefault("venue", {})["shards"] = shards
    return tomlkit.dumps(document)


def check_count(shards: int) -> None:
    if not 1 <= shards <= MAX_SHARDS:
        raise AtxError(f"--shards must be from 1 to {MAX_SHARDS}")


async def reshard(
    bus: Bus, streams: StreamAdmin, deployment: Deployment, shards: int
) -> Deployment:
    """Change the shard count, and return the new deployment.

    Raises NotReady if the venue is not ready, and then leaves it as it was.
    """
    if deployment.resharding_to != shards:
        deployment.refuse_if_resharding()
    if shards != deployment.venue.venue.shards:
        deployment = await _change(bus, streams, deployment, shards)
    if (head := await get_head(bus, PLAN)) is not None and head.label:
        for subject in (*(f"{PLAN}.{chunk}" for chunk in range(head.chunks)), PLAN):
            await put_blob(bus, subject, b"")
    return deployment


async def _change(bus: Bus, streams: StreamAdmin, old: Deployment, shards: int) -> Deployment:
    text, before = with_shards(old.venue_text, shards), old.venue.venue.shards
    await refuse_if_running(bus, old)
    await check_not_too_old(bus, old.shards_with_history)
    keepers = [await read_journal(bus, shard) for shard in range(old.shards_with_history)]
    if not old.resharding_to:
        await refuse_if_unfinished(bus, old.venue, [k.hand_over() for k in keepers[:before]])
        await streams.create(parse_venue(text))
        old = await _amend(bus, old, resharding_to=shards)
    keepers += [await read_journal(bus, shard) for shard in range(len(keepers), shards)]
    try:
        plan = await _stored_plan(bus, old) or await _make_plan(bus, old, keepers)
    except NotReady:  # a service slipped in after the first look
        for shard in range(old.shards_with_history):
            await open_stretch(bus, shard, "rebuild", "a reshard was called off")
        await _amend(bus, old, resharding_to=0)
        raise
    for keeper in keepers:
        await _open(bus, plan, keeper)
    reshards = [*old.reshards, Reshard(plan.notice.at, before)]
    changes = {"venue_text": text, "reshards": reshards, "identity": await streams.mark()}
    return await _amend(bus, old, resharding_to=0, **changes)


async def _amend(bus: Bus, deployment: Deployment, **changes: object) -> Deployment:
    amended = structs.replace(deployment, revision=deployment.revision + 1, **changes)
    await store_deployment(bus, amended)
    return amended


async def _stored_plan(bus: Bus, deployment: Deployment) -> ReshardPlan | None:
    head = await get_head(bus, PLAN)
    if head is None or head.label != deployment.revision:
        return None
    return msgspec.msgpack.decode(await get_data(bus, PLAN, head), type=ReshardPlan)


async def _make_plan(bus: Bus, deployment: Deployment, keepers: list[Bookkeeper]) -> ReshardPlan:
    before, shards = deployment.venue.venue.shards, deployment.resharding_to
    at = max(keeper.carryover.at for keeper in keepers[:before])
    text = f"the shard count is changed from {before} to {shards}"
    plan = ReshardPlan(NewStretch(at, "reshard", text, times.now()), [], [])
    for keeper in keepers:
        plan.ended_in.append((await end_stretch(bus, keeper.shard, plan.notice)).stretch)
        await _fence_edges(bus, deployment.venue, keeper.shard)
        await catch_up(bus, keeper)
    old = [keeper.hand_over() for keeper in keepers]
    await refuse_if_unfinished(bus, deployment.venue, old[:before])

    ledgers = Ledgers(old, before)
    await ledgers.read_summaries(bus)
    for shard, own in enumerate(old):
        dealt = deal(share := ShardSymbols(shard, shards), old[:before], own)
        dealt.dissemination = ledgers.deal(share, home=f"{shard}r{deployment.revision}")
        plan.carryovers.append(encode_carryover(dealt))
    for subject, page in ledgers.pages.items():
        await put_blob(bus, subject, msgspec.json.encode(page))
    await put_blob(bus, PLAN, msgspec.msgpack.encode(plan), deployment.revision)
    return plan


async def _fence_edges(bus: Bus, venue: Venue, shard: int) -> None:
    """Fence out a shard's edges, by appending a mark to their subjects.

    A shard that joins is marked as having every broadcast, since its carryover has them.
    """
    is_joining = shard >= venue.venue.shards
    for edge in edges_of(venue):
        if is_joining or edge != batch.CLOCK:  # its last tick tells a start how far time had got
            writer = JournalWriter(bus, batch.journal_subject(shard, edge), secrets.token_hex(4))
            mark, broadcast = await writer.read_mark(), await read_broadcast(bus, edge)
            await writer.write(batch.Mark(broadcast.number) if is_joining else mark)


async def _open(bus: Bus, plan: ReshardPlan, keeper: Bookkeeper) -> None:
    """Open a shard's next stretch from the plan, unless that is done already.

    The stretch is ended once more first, since an earlier run may have left half an opening.
    """
    shard = keeper.shard
    with suppress(NeedsOpening):
        if (await present_stretch(bus, shard)).number > plan.ended_in[shard]:
            return
    writer = await end_stretch(bus, shard, plan.notice)
    await catch_up(bus, keeper)
    await store_opening(writer, plan.notice, decode_carryover(plan.carryovers[shard]), keeper)
