"""Finds what a venue has lost, and keeps a copy of its high-water marks in the data folder."""

import asyncio
import logging
import secrets
from contextlib import suppress
from functools import partial

import msgspec

from atx import times
from atx.connection import Connection
from atx.errors import AtxError, ConnectionFailed, FileError, NoAnswer
from atx.journal.batch import JournalError
from atx.runtime.bus import NoSuchStream, NotStored, persistently
from atx.runtime.deployment import GATEWAYS_COPY, SUBJECT, Deployment, load_deployment
from atx.runtime.high_water import HighWater, load_high_water, store_high_water
from atx.runtime.losses import (
    REFUSAL,
    DataLost,
    Loss,
    check_marks,
    is_unreadable,
    readable_end,
    survey,
)
from atx.runtime.marking import ROUND_S
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import (
    MARKS,
    SESSIONS,
    STORE,
    marks_config,
    shard_of_stream,
    stream_configs,
    subjects_of,
)
from atx.subjects import EXCHANGE, REGULATOR
from atx_host.credentials import DEPLOYER
from atx_host.folder import DataFolder
from atx_host.scanning import find_holes
from atx_host.upgrading import OLD_SESSIONS

SECOND_LOOK_S = 1.0

log = logging.getLogger(__name__)


async def find_losses(
    bus: NatsBus, folder: DataFolder | None = None, depth: int | None = None
) -> list[Loss]:
    """All that the streams lack, by the marks in NATS and by the folder's copy of them.

    A journal with one replica is also searched for holes, all of it or its last `depth` messages.
    In a cluster, each stream is taken as its leader has it.
    """
    return await persistently(partial(_find_losses, bus, folder, depth))


async def refuse_losses(
    bus: NatsBus, folder: DataFolder | None, outcome: str = REFUSAL, depth: int | None = None
) -> None:
    """Raise DataLost if the streams lack anything.

    It looks twice, as a cluster that is starting may not know its streams.
    """
    if await find_losses(bus, folder, depth):
        await asyncio.sleep(SECOND_LOOK_S)
        if losses := await find_losses(bus, folder, depth):
            raise DataLost(losses, outcome)


async def reset_marks(bus: NatsBus, folder: DataFolder | None = None, after: int = 0) -> HighWater:
    """Reset the marks in NATS and in the folder, so that the streams count as whole as they are.

    Call it once the streams are as they should stay. Services that still run will restart.
    The marks' epoch is a time, which is later than `after`.
    """
    deployment, kept = await find_deployment(bus), None
    with suppress(FileError):  # a damaged copy is replaced
        kept = folder and folder.high_water()
    _, stored = await persistently(partial(load_high_water, bus))
    earlier = [marks for marks in (kept, stored) if marks]
    identities = [deployment.identity if deployment else "", *(m.identity for m in earlier)]
    epoch = max([times.now(), after + 1, *(marks.epoch + 1 for marks in earlier)])
    marks = await start_marks(bus, next(filter(None, identities), ""), epoch)
    if folder is not None:
        folder.save_high_water(marks)
    return marks


async def start_marks(bus: NatsBus, identity: str = "", epoch: int = 0) -> HighWater:
    """Mark every stream where it stands. Without an identity, the venue is given one."""
    marks = HighWater(identity or secrets.token_hex(16), epoch)
    names = await persistently(bus.stream_names)
    for name in sorted(set(names) - {MARKS}):
        if shard_of_stream(name) is None:
            await persistently(partial(end_readably, bus, name))
        marks.streams[name] = (await persistently(partial(survey, bus, name, []))).mark
    if MARKS not in names:
        config = marks_config(marks.streams[STORE].replicas)
        await persistently(partial(bus.api, f"STREAM.CREATE.{MARKS}", config, timeout_s=5))
    await persistently(partial(store_high_water, bus, marks))
    return marks


async def end_readably(bus: NatsBus, stream: str) -> None:
    """Append an empty message if the stream's last is gone, or it would be taken for a cut."""
    if await readable_end(bus, stream) < (await bus.describe(stream)).last_seq:
        await bus.append(subjects_of(stream).replace(">", "end"), b"")


async def copy_marks(bus: NatsBus, folder: DataFolder, afresh: bool = False) -> None:
    """Raise the folder's copy to the marks in NATS, or with `afresh`, to the streams themselves."""
    kept, (_, stored) = folder.high_water(), await load_high_water(bus)
    if stored is None or check_marks(stored, kept, ""):
        return
    marks = stored if kept is None or stored.replaces(kept) else kept.raised_to(stored.streams)
    for name, mark in marks.streams.items() if afresh else ():
        if not (found := await survey(bus, name, [mark])).losses:
            marks = marks.raised_to({name: found.mark})
    if marks != kept:
        folder.save_high_water(msgspec.structs.replace(marks, doubted=[]))


async def follow_marks(folder: DataFolder) -> None:
    """Keep the folder's copy fresh, for as long as this runs and whenever NATS answers."""
    while True:
        with suppress(ConnectionFailed, FileError):  # the password or the address may change
            connection = await Connection.open(folder.url(DEPLOYER))
            try:
                await _keep_copying(NatsBus(connection), folder)
            finally:
                await connection.close()
        await asyncio.sleep(ROUND_S)


async def _keep_copying(bus: NatsBus, folder: DataFolder) -> None:
    complaint = ""
    while True:
        try:
            with suppress(NotStored, NoAnswer):
                await copy_marks(bus, folder)
            complaint = ""
        except FileError as error:
            if complaint != (complaint := str(error)):
                log.error("the folder's high-water marks are falling behind: %s", error)
        await asyncio.sleep(ROUND_S)


async def _find_losses(bus: NatsBus, folder: DataFolder | None, depth: int | None) -> list[Loss]:
    kept = folder.high_water() if folder else None
    _, stored = await load_high_water(bus)
    deployment = await find_deployment(bus)
    if stored is not None and kept is not None and stored.replaces(kept):
        kept = None
    losses = check_marks(stored, kept, deployment.identity if deployment else "")
    if any(loss.kind == "foreign" for loss in losses):
        return losses
    if deployment is not None and folder and not kept and _has_other_keys(deployment, folder):
        return [Loss(STORE, "foreign")]
    records = [marks for marks in (kept, stored) if marks]
    venue = deployment.venue if deployment else folder and folder.hosted_venue()
    names = {name for marks in records for name in marks.streams}
    retired = deployment.retired_shards if deployment else ()
    names |= {config["name"] for config in stream_configs(venue, retired)} if venue else set()
    names |= set(await bus.stream_names())
    if not records and await _has_old_sessions(bus):
        names.discard(SESSIONS)
    was_used = bool(kept or venue)
    for name in sorted(names - {MARKS}):
        found = await survey(bus, name, [m.streams[name] for m in records if name in m.streams])
        was_used |= bool(found.mark.tips)
        losses += found.losses
        if not found.losses and found.mark.replicas == 1 and shard_of_stream(name) is not None:
            losses += await find_holes(bus, name, depth)
    if all(loss.stream != STORE for loss in losses):
        if deployment is not None:
            losses += await _unreadable_records(bus)
        elif was_used:
            losses.append(Loss(STORE, "missing", subject=SUBJECT))
    copy = await find_deployment(bus, GATEWAYS_COPY)
    if stored and copy and copy.identity not in ("", stored.identity):
        losses.append(Loss(SESSIONS, "foreign"))
    return losses


async def find_deployment(bus: NatsBus, subject: str = SUBJECT) -> Deployment | None:
    """Return the stored deployment, or None if it is gone or damaged.

    `load_deployment` would wait or raise in those cases.
    """

    async def attempt() -> Deployment | None:
        with suppress(NoSuchStream, JournalError):
            return await bus.last(subject) and await load_deployment(bus, subject)
        return None

    return await persistently(attempt)


def _has_other_keys(deployment: Deployment, folder: DataFolder) -> bool:
    """Whether the folder's keys are another venue's.

    A venue keeps its keys for life, so they identify it even when the folder has no marks.
    """
    with suppress(AtxError, KeyError):
        own, stored = folder.credentials().public_keys(), deployment.public_keys
        return all(own[name] != stored[name] for name in (EXCHANGE, REGULATOR))
    return False


async def _has_old_sessions(bus: NatsBus) -> bool:
    with suppress(NoSuchStream):
        return await bus.last(OLD_SESSIONS + ">") is not None
    return False


async def _unreadable_records(bus: NatsBus) -> list[Loss]:
    """Find the unreadable edge broadcasts and archive checkpoints. Nothing can make them again."""
    losses = []
    for pattern in ("atx.store.edge.>", "atx.store.archived.>"):
        for subject in (await bus.describe(STORE, pattern)).subjects:
            if state := await is_unreadable(bus, STORE, subject):
                losses.append(Loss(STORE, "hole", state.last_seq, subject=subject, node=state.node))
    return losses
