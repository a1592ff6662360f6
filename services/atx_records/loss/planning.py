"""Saves what is sound in the data folder, and works out all that NATS is to hold afterwards."""

from pathlib import Path

from msgspec import Struct, structs

from atx.carryover import encode_carryover
from atx.journal import batch
from atx.journal.controls import CorporateAction, SetRules, SetSession
from atx.journal.entry import Entry
from atx.runtime.broadcasts import Broadcast, administering_edges, edges_of, encode_broadcast
from atx.runtime.deployment import Deployment
from atx.runtime.streams import HISTORY, SESSIONS, STORE, journal_stream
from atx.subjects import shard_of
from atx.venue import Venue
from atx_carryover.after_loss import go_on_after_loss, stay_retired, without_symbols
from atx_carryover.common_state import CommonState
from atx_intake.control import ControlState
from atx_intake.own_rates import OwnRates
from atx_records.checker import JournalChecker
from atx_records.loss.assessing import Assessment, ShardFinding
from atx_records.loss.salvage import Salvage
from atx_records.loss.streams import DamagedStreams
from atx_records.source import Records


class Restart(Struct):
    """A journal that begins again."""

    first_seq: int
    carryover: bytes


class LossPlan(Struct):
    now: int
    """The time of the plan, in microseconds. Every number goes on from this value."""
    text: str
    deployment: Deployment
    replicas: int
    recreated: list[str]
    """The streams, other than journals, that start empty."""
    mends_history: bool
    broadcast_numbers: dict[str, int]
    edge_records: dict[str, bytes] = {}
    checkpoints: dict[int, bytes] = {}
    restarts: dict[int, Restart] = {}


async def make_plan(
    records: Records,
    streams: DamagedStreams,
    found: Assessment,
    deployment: Deployment,
    side_files: Path,
    now: int,
    replicas: int = 1,
) -> LossPlan:
    venue = records.venue
    common, follows_file = _common_state(found, venue, now)
    now, listed = max(now, common.at), _listed(found, venue)
    recreated = [name for name in (STORE, SESSIONS) if found.has_lost(name)]
    recreated += [HISTORY] * found.is_missing(HISTORY)
    records_of_edges = _edge_records(found, deployment, common, listed, follows_file)
    numbers = {edge: record.number for edge, record in records_of_edges.items()}
    plan = LossPlan(
        now, found.text(), deployment, replicas, recreated, found.has_lost(HISTORY), numbers
    )
    plan.edge_records = {
        edge: encode_broadcast(record)
        for edge, record in records_of_edges.items()
        if record != found.broadcasts.get(edge)
    }
    plan.checkpoints = {one.shard: one.checkpoint for one in found.sound if one.checkpoint}
    for one in found.damaged:
        shard, stream = one.shard, journal_stream(one.shard)
        salvage, checker = Salvage(records, streams, shard), JournalChecker(shard, venue)
        await salvage.archive(checker.load(one.checkpoint) if one.checkpoint else checker)
        if checker.position:
            plan.checkpoints[shard] = checker.save()
        await salvage.keep_rest(checker.position, side_files / f"shard-{shard}.{now}.jsonl")
        carryover = checker.keeper.hand_over()
        if deployment.reshards and carryover.trading.settings.shards != venue.venue.shards:
            carryover = without_symbols(carryover, shard, now)
        if one.is_retired:
            stay_retired(carryover, shard, common)
        else:
            own = {symbol for symbol in listed if shard_of(symbol, venue.venue.shards) == shard}
            go_on_after_loss(carryover, shard, common, own, venue, now)
        marked = [loss.marked for loss in found.losses if loss.stream == stream]
        reached = max(checker.position, await streams.last_seq(stream), *marked)
        plan.restarts[shard] = Restart(reached + 1, encode_carryover(carryover))
    return plan


def _common_state(found: Assessment, venue: Venue, now: int) -> tuple[CommonState, bool]:
    """Return the state that all shards share, and whether it had to come from the venue file."""
    if found.witnesses:
        source = found.witnesses[0]
        return CommonState.of(source.carryover, _uncopied(found, source, venue)), False
    source = max(found.trading, key=lambda one: (one.copied[batch.CONTROL], one.carryover.at))
    common = CommonState.of(source.carryover)
    common.at = max(common.at, *(one.carryover.at for one in found.shards)) or now
    control = found.broadcasts.get(batch.CONTROL)
    follows_file = control is None or not 0 < control.number <= source.copied[batch.CONTROL]
    if follows_file:
        common.follow_file(venue)
    common.trading.settings.shards = venue.venue.shards  # it may be cut back to before a reshard
    common.kill_everybody()
    return common, follows_file


def _uncopied(found: Assessment, source: ShardFinding, venue: Venue) -> list[Entry]:
    encoded = [
        entry
        for edge in (administering_edges(venue) if found.broadcasts else ())
        for entry in found.broadcasts[edge].entries_since(source.copied[edge], source.shard)
    ]
    return batch.entry_decoder().decode(batch.encode_entries(encoded))


def _listed(found: Assessment, venue: Venue) -> set[str]:
    """Return the listed symbols, as the control edge remembers them.

    Failing that, use the shards' listings, plus the venue file's symbols for a damaged shard.
    """
    if (record := found.broadcasts.get(batch.CONTROL)) and record.memo:
        return ControlState.decode(record.memo).listed
    damaged = {one.shard for one in found.damaged}
    in_file = (symbol.symbol for symbol in venue.symbols)
    listed = {symbol for symbol in in_file if shard_of(symbol, venue.venue.shards) in damaged}
    for one in found.trading:
        trading = one.carryover.caught_up().trading
        listed |= set(filter(trading.is_listed, trading.listings))
    return listed


def _edge_records(
    found: Assessment,
    deployment: Deployment,
    common: CommonState,
    listed: set[str],
    follows_file: bool,
) -> dict[str, Broadcast]:
    """Return each edge's stored record, changed to agree with what the shards now hold."""
    venue, records = deployment.venue, dict(found.broadcasts)
    has_store = bool(records)
    for edge in () if has_store else edges_of(venue):
        number = max((one.copied[edge] for one in found.witnesses), default=0)
        records[edge] = Broadcast(number=number, at=common.at)
    if follows_file or not has_store:
        records[batch.CONTROL] = structs.replace(
            records[batch.CONTROL],
            memo=_memo(common, listed, deployment).encode(),
            revision=deployment.revision,
            outages=deployment.outages,
            configured=records[batch.CONTROL].number,
        )
    if not (has_store and found.witnesses):
        rates = OwnRates()
        rates.rates = {p: caps.requests_per_second for p, caps in common.roster.own_caps.items()}
        for edge in administering_edges(venue)[1:]:
            records[edge] = structs.replace(records[edge], memo=rates.memo())
    return records


def _memo(common: CommonState, listed: set[str], deployment: Deployment) -> ControlState:
    planned = common.trading.planned
    sessions = [change.at for change in planned if isinstance(change, SetSession)]
    rule_times = [change.at for change in planned if isinstance(change, SetRules)]
    action_times = [change.at for change in planned if isinstance(change, CorporateAction)]
    memo = ControlState(deployment.venue, listed, max([common.at, *sessions]), rule_times)
    memo.action_times, memo.audited = action_times, deployment.register.revision
    return memo
