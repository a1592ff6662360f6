"""Puts a venue file in force on a NATS server, or says why it cannot be."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from math import inf
from time import monotonic
from typing import Any

from msgspec import structs

from atx.connection import Connection
from atx.errors import AtxError, ConnectionFailed
from atx.register import Register
from atx.runtime.bus import RETRY_S, NotStored, persistently
from atx.runtime.deployment import Deployment, amend_deployment, load_deployment
from atx.runtime.high_water import load_high_water
from atx.runtime.lease import is_held
from atx.runtime.nats_bus import NatsBus
from atx.runtime.stops import stopped_name
from atx.runtime.streams import HISTORY, stream_configs
from atx.venue import Venue, parse_venue
from atx_assembly.services import lease_names
from atx_carryover.upgrading import bring_up_to_date, check_not_too_old
from atx_host.folder import DataFolder
from atx_host.integrity import copy_marks, end_readably, refuse_losses, start_marks
from atx_host.upgrading import move_sessions

RECENT_MESSAGES = 20_000
"""How many of each journal's last messages a start searches for holes. `verify` searches all."""
OLDEST_NATS = (2, 11)
"""The oldest usable NATS. Older ones ignore the header that fences the validator's two subjects."""


def check_server(version: tuple[int, int]) -> None:
    if (0, 0) < version < OLDEST_NATS:
        found, needed = (".".join(map(str, each)) for each in (version, OLDEST_NATS))
        raise AtxError(f"this NATS server is version {found}, and ATX needs {needed} or later")


def check_change(old: Venue | None, new: Venue) -> None:
    """Refuse an edit to the settings that say where the data is and who holds the orders."""
    if old is not None and (was := old.venue.shards) != (wanted := new.venue.shards):
        raise AtxError(
            f"`venue.shards` cannot change from {was} to {wanted} by an edit in a venue that holds "
            f"data. Set it back to {was}; or close the session, stop the venue, and run "
            f"`atx reshard --data DIR --shards {wanted}`. If that was cut short, run it again."
        )

    def fixed(venue: Venue) -> dict[str, object]:
        general = venue.venue
        return {
            "venue.intake_partitions": general.intake_partitions,
            "venue.exchange": general.exchange,
            "venue.book": general.book,
            "storage.nodes": venue.storage.nodes,
        }

    for key, before in fixed(old or new).items():
        if (after := fixed(new)[key]) != before:
            raise AtxError(
                f"`{key}` cannot change from {before} to {after} in a venue that holds data. "
                f"Set it back to {before}; or close this venue, have its intents cancelled, and "
                "start the new file on a new data folder. Copy credentials.json there first to "
                "keep the passwords and keys."
            )


@asynccontextmanager
async def deployer(url: str, patience_s: float = inf) -> AsyncIterator[NatsBus]:
    """A connection to a NATS server that may still be starting, or reloading its accounts."""
    deadline = monotonic() + patience_s
    while True:
        try:
            connection = await Connection.open(url, timeout_s=3)
            break
        except ConnectionFailed:
            if monotonic() > deadline:
                raise
        await asyncio.sleep(RETRY_S)
    try:
        yield NatsBus(connection)
    finally:
        await connection.close()


async def deploy(
    bus: NatsBus,
    venue_text: str,
    public_keys: dict[str, str],
    after_outage: bool = False,
    replicas: int | None = None,
    folder: DataFolder | None = None,
) -> Deployment:
    """Put a venue file in force: make its streams, upgrade the journals and store the deployment.

    Raises DataLost, and changes nothing, if the streams are behind the high-water marks.
    """
    venue = parse_venue(venue_text)
    check_server(bus.connection.server_version)
    await refuse_losses(bus, folder, depth=RECENT_MESSAGES if after_outage else 0)
    copies = {"num_replicas": replicas} if replicas else {}
    store, *others = (config | copies for config in stream_configs(venue))
    await persistently(partial(ensure_stream, bus, store, update=False))
    old = await load_deployment(bus)
    if old is not None:
        old.refuse_if_resharding()
    check_change(old.venue if old else None, venue)
    shards = old.shards_with_history if old else 0
    await check_not_too_old(bus, shards)
    if old is not None and old.venue.storage.history_days != venue.storage.history_days:
        await persistently(partial(end_readably, bus, HISTORY))  # it may all have aged out
    for config in others:
        await persistently(partial(ensure_stream, bus, config, update="max_age" in config))
    await move_sessions(bus)
    await bring_up_to_date(bus, shards, old.retired_shards if old else ())
    _, marks = await persistently(partial(load_high_water, bus))
    if marks is None or old is None:
        marks = await start_marks(bus)
    identity, register = marks.identity, folder.credentials().register if folder else Register()

    def amend(stored: Deployment) -> Deployment:
        amended = stored.with_accounts(register, public_keys)
        amended.register.check_fits(venue)
        outages = stored.outages + after_outage
        return structs.replace(amended, venue_text=venue_text, outages=outages, identity=identity)

    new = await amend_deployment(bus, amend)
    if folder is not None and os.access(folder.path, os.W_OK):  # a container's is read-only
        await persistently(partial(copy_marks, bus, folder, afresh=True))
    return new


async def until_serving(bus: NatsBus, venue: Venue) -> None:
    """Wait until each service is active, or has stopped with an alarm.

    One that has stopped is not waited for, so that the other shards can trade.
    """
    deployment = await load_deployment(bus)
    for name in lease_names(venue, deployment.retired_shards if deployment else ()):
        while not (await is_held(bus, name) or await is_held(bus, stopped_name(name))):
            await asyncio.sleep(RETRY_S)


async def ensure_stream(bus: NatsBus, config: dict[str, Any], update: bool) -> None:
    try:
        existing = (await bus.api(f"STREAM.INFO.{config['name']}"))["config"]
    except NotStored as error:
        if "not found" not in str(error):
            raise
        await bus.api(f"STREAM.CREATE.{config['name']}", config, timeout_s=5)
    else:
        if update and existing != existing | config:
            await bus.api(f"STREAM.UPDATE.{config['name']}", existing | config, timeout_s=5)
