"""Changes NATS as a plan says. Cut short anywhere, it can be run again from the start."""

import secrets
from contextlib import suppress
from datetime import date, timedelta
from functools import partial

import msgspec

from atx.carryover import decode_carryover
from atx.journal import batch
from atx.journal.batch import JournalError, Mark
from atx.journal.stretches import NewStretch
from atx.runtime.blobs import get_blob, put_blob
from atx.runtime.broadcasts import broadcast_subject
from atx.runtime.bus import Bus, persistently
from atx.runtime.deployment import store_deployment
from atx.runtime.losses import is_unreadable
from atx.runtime.streams import HISTORY, STORE, journal_stream, stream_configs
from atx.runtime.writer import JournalWriter
from atx.times import date_of
from atx_assembly.services import LOGIC_TYPES
from atx_carryover.bookkeeper import Bookkeeper
from atx_carryover.checkpoints import store_checkpoint
from atx_carryover.opening import catch_up, end_stretch, open_stretch, store_opening
from atx_records.checker import JournalChecker
from atx_records.loss.planning import LossPlan
from atx_records.loss.streams import DamagedStreams
from atx_records.source import Records


async def carry_out(records: Records, streams: DamagedStreams, plan: LossPlan) -> None:
    bus, copies = records.bus, {"num_replicas": plan.replicas}
    configs = {
        config["name"]: config | copies for config in stream_configs(records.venue, records.retired)
    }
    for stream in plan.recreated:
        await streams.recreate(configs[stream])
    for shard, checkpoint in plan.checkpoints.items():
        await store_checkpoint(bus, shard, checkpoint)
    for edge, record in plan.edge_records.items():
        await persistently(partial(bus.append, broadcast_subject(edge), record))
    await store_deployment(bus, plan.deployment)

    text = f"the operator accepted a loss of data: {plan.text}"
    for shard, restart in plan.restarts.items():
        for logic in LOGIC_TYPES:  # some may be ahead of the journal
            await streams.purge(f"atx.store.snapshot.{logic.name}.{shard}.>")
        await streams.recreate(configs[journal_stream(shard)] | {"first_seq": restart.first_seq})
        await _begin_again(bus, shard, plan, text)
    # Without the store, no shard has its snapshots. And some shard's audit trail must tell of it.
    sound = [n for n in records.shards if n not in plan.restarts]
    for shard in sound if STORE in plan.recreated else [] if plan.restarts else sound[:1]:
        await open_stretch(bus, shard, "rebuild", text)
    if plan.mends_history:
        await _mend_history(records, streams, date_of(plan.now))


async def _begin_again(bus: Bus, shard: int, plan: LossPlan, text: str) -> None:
    restart = plan.restarts[shard]
    carryover = decode_carryover(restart.carryover)
    notice = NewStretch(carryover.at, "loss", text, plan.now)
    writer = await end_stretch(bus, shard, notice, at_least=restart.first_seq)
    for edge, number in plan.broadcast_numbers.items():  # the carryover has their effect
        subject = batch.journal_subject(shard, edge)
        await JournalWriter(bus, subject, secrets.token_hex(4)).write(Mark(number))
    keeper = Bookkeeper(shard)
    keeper.chain.position = restart.first_seq - 1
    await catch_up(bus, keeper)
    await store_opening(writer, notice, carryover, keeper)


async def _mend_history(records: Records, streams: DamagedStreams, today: date) -> None:
    """Make missing or unreadable history pages again from the record, as far back as it goes."""
    bus, days = records.bus, records.venue.storage.history_days
    for subject in (await persistently(partial(bus.describe, HISTORY, ">"))).subjects:
        if await persistently(partial(is_unreadable, bus, HISTORY, subject)):
            await streams.purge(subject)
    since = today - timedelta(days) if days else date.min
    for shard in records.shards:
        checker = JournalChecker(shard, records.venue)
        async for read in records.everything(checker, since):
            for subject, page in checker.follow(read):
                if not await _is_stored(bus, subject):
                    await put_blob(bus, subject, msgspec.json.encode(page))


async def _is_stored(bus: Bus, subject: str) -> bool:
    with suppress(JournalError):
        return await get_blob(bus, subject) is not None
    return False
