"""A reshard's dealings with NATS's streams, the high-water marks and the data folder."""

import os
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial

import msgspec

from atx.errors import AtxError
from atx.runtime.bus import persistently
from atx.runtime.deployment import load_deployment
from atx.runtime.high_water import load_high_water
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import STORE, stream_configs
from atx.venue import Venue, read_venue_text
from atx_carryover.resharding.readiness import NotReady
from atx_carryover.resharding.steps import reshard, with_shards
from atx_host.deploying import ensure_stream
from atx_host.folder import DataFolder, InUse
from atx_host.integrity import copy_marks, refuse_losses, start_marks


@dataclass
class NatsStreams:
    bus: NatsBus

    async def create(self, venue: Venue) -> None:
        store = await persistently(partial(self.bus.describe, STORE))
        for config in stream_configs(venue):
            config |= {"num_replicas": store.replicas}  # `--replicas` may have set it
            await persistently(partial(ensure_stream, self.bus, config, update=False))

    async def mark(self) -> str:
        _, old = await persistently(partial(load_high_water, self.bus))
        identity, epoch = (old.identity, old.epoch) if old else ("", 0)
        return (await start_marks(self.bus, identity, epoch)).identity


def refuse_if_hosted(folder: DataFolder) -> None:
    """Raise NotReady if an `atx up` holds the folder, as it does before any service answers."""
    if folder.hosted_venue() is not None:
        try:
            with folder.hosting():
                pass
        except InUse as error:
            raise NotReady(str(error), "Close the session, and stop it") from None


async def reshard_venue(bus: NatsBus, folder: DataFolder, shards: int) -> int:
    """Reshard the venue, update the data folder to match, and return the old shard count."""
    is_writable = os.access(folder.path, os.W_OK)  # a container's may be read-only
    with folder.archiving() if is_writable else nullcontext():
        await refuse_losses(bus, folder, "the shard count is unchanged", depth=0)
        if (deployment := await load_deployment(bus)) is None:
            raise AtxError(f"the NATS server of {folder.path} holds no venue")
        reshards = (await reshard(bus, NatsStreams(bus), deployment, shards)).reshards
        if is_writable:
            folder.write(folder.reshards_file, msgspec.json.encode(reshards))
            await persistently(partial(copy_marks, bus, folder, afresh=True))
            if folder.venue_file.exists():
                text = with_shards(read_venue_text(folder.venue_file), shards)
                folder.write(folder.venue_file, text.encode())
    return deployment.venue.venue.shards
