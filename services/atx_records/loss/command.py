"""Accepts a loss on a real venue, and keeps it from starting until that is finished.

The marks in NATS are deleted before anything else changes, and made again last. Without them no
service starts, and a plan in the data folder is known to be half carried out.
"""

from functools import partial

import msgspec

from atx import times
from atx.errors import AtxError, FileError
from atx.runtime.bus import persistently
from atx.runtime.deployment import GATEWAYS_COPY, SUBJECT, Deployment
from atx.runtime.high_water import HighWater, load_high_water
from atx.runtime.losses import DataLost, Loss, listed
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import MARKS
from atx_carryover.running import running_job
from atx_host.folder import DataFolder
from atx_host.integrity import find_deployment, refuse_losses, reset_marks
from atx_records.loss.accepting import carry_out
from atx_records.loss.assessing import Assessment, assess
from atx_records.loss.planning import LossPlan, make_plan
from atx_records.loss.streams import DamagedStreams
from atx_records.replicas import compare_replicas
from atx_records.source import Records

RESTORED = "the venue was restored from a backup, and had traded since it was taken"
NO_MARKS = "no copy of the high-water marks is left to say how far the journals had got"


class LossCommand:
    def __init__(self, bus: NatsBus, folder: DataFolder) -> None:
        self._bus, self._folder, self._streams = bus, folder, DamagedStreams(bus)
        self._plan_file = folder.lost / "plan"

    async def unfinished(self) -> LossPlan | None:
        """The plan of a run that was cut short after it had begun to change NATS."""
        if not self._plan_file.exists() or (await self._marks())[0] is not None:
            return None
        try:
            plan = msgspec.msgpack.decode(self._plan_file.read_bytes(), type=LossPlan)
        except (OSError, msgspec.DecodeError) as error:
            raise FileError(f"cannot read {self._plan_file}: {error}") from None
        kept = self._folder.high_water()
        return None if kept is not None and kept.epoch > plan.now else plan

    async def assess(self, is_restored: bool) -> Assessment:
        losses = await self._losses()
        are_marks_gone = not any(await self._marks()) and any(x.stream == MARKS for x in losses)
        doubt = RESTORED if is_restored else NO_MARKS if are_marks_gone else ""
        deployment = await self._deployment()
        if deployment.resharding_to and (losses or doubt):
            raise AtxError(
                f"{listed(losses) or doubt}. A reshard is half done, so the shards do not agree on "
                "who has which symbol, and nothing was changed. Restore a backup from before it"
            )
        return await assess(self._records(deployment), self._streams, losses, doubt)

    async def plan(self, found: Assessment, replicas: int | None) -> LossPlan:
        deployment, marks = await self._deployment(), list(filter(None, await self._marks()))
        if job := await running_job(self._bus, deployment):
            raise AtxError(f"{job} is running; stop every service, or `atx up`, first")
        # A clock that is behind must not go back over the numbers since an earlier loss.
        now = max([times.now(), *(each.epoch for each in marks)])
        marked = [mark.replicas for each in marks for mark in each.streams.values()]
        replicas = replicas or max(marked, default=deployment.venue.storage.nodes)
        records, side_files = self._records(deployment), self._folder.lost
        try:
            plan = await make_plan(
                records, self._streams, found, deployment, side_files, now, replicas
            )
        except OSError as error:
            raise FileError(f"cannot write in {self._folder.path}: {error.strerror}") from None
        self._folder.write(self._plan_file, msgspec.msgpack.encode(plan))
        return plan

    async def finish(self, plan: LossPlan) -> None:
        await self._streams.delete(MARKS)
        await carry_out(self._records(plan.deployment), self._streams, plan)
        await reset_marks(self._bus, self._folder, after=plan.now)
        self._plan_file.unlink()

    def _records(self, deployment: Deployment) -> Records:
        return Records(self._bus, deployment.venue, self._folder.archive, deployment.retired_shards)

    async def _marks(self) -> tuple[HighWater | None, HighWater | None]:
        """Return the high-water marks in NATS, and the data folder's copy of them."""
        _, stored = await persistently(partial(load_high_water, self._bus))
        return stored, self._folder.high_water()

    async def _losses(self) -> list[Loss]:
        losses: list[Loss] = []
        try:
            await refuse_losses(self._bus, self._folder)
        except DataLost as refusal:
            losses = refusal.losses
        if foreign := [loss for loss in losses if loss.kind == "foreign"]:
            raise AtxError(
                f"{listed(foreign)}, so nothing was changed. Check the address and the volume. If "
                "this venue's own streams are gone, give it an empty NATS and run this again"
            )
        for stream in await persistently(self._bus.stream_names):
            faults = (await compare_replicas(self._bus, stream)).losses
            nodes = {fault.node for fault in faults}
            replicas = (await persistently(partial(self._bus.describe, stream))).replicas
            if 0 < len(nodes) < replicas and "" not in nodes:
                raise AtxError(
                    f"{listed(faults)}. Another node has a sound copy, so nothing was changed. "
                    'Heal from it first, as "Lost or damaged data" in the runbook says'
                )
            losses += [] if any(loss.stream == stream for loss in losses) else faults
        return losses

    async def _deployment(self) -> Deployment:
        """Return the newest deployment in NATS: the store's, or the gateway's copy.

        If both are lost, build one from the data folder.
        """
        stored = [await find_deployment(self._bus, s) for s in (SUBJECT, GATEWAYS_COPY)]
        if newest := max(filter(None, stored), key=lambda one: one.revision, default=None):
            return newest
        folder = self._folder
        if folder.venue() is None:
            raise AtxError(f"the venue file is lost too; put a copy at {folder.venue_file}")
        identity = next((marks.identity for marks in await self._marks() if marks), "")
        credentials = folder.credentials()
        text = folder.venue_file.read_text("utf-8")
        made = Deployment(1, text, {}, identity=identity, reshards=folder.reshards())
        return made.with_accounts(credentials.register, credentials.public_keys())
