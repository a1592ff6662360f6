"""Reads all that is left, and decides which shards cannot simply go on."""

from dataclasses import dataclass, field

from atx.carryover import Carryover
from atx.journal import batch
from atx.runtime.broadcasts import Broadcast, administering_edges, edges_of, read_broadcast
from atx.runtime.losses import Loss, listed
from atx.runtime.streams import STORE, journal_stream
from atx.runtime.writer import mark_of
from atx_records.loss.salvage import Salvage
from atx_records.loss.streams import DamagedStreams
from atx_records.source import Records


@dataclass
class ShardFinding:
    shard: int
    checkpoint: bytes
    """The checkpoint at which the shard's archive ends, or empty if it has no archive."""
    sound_through: int
    carryover: Carryover
    copied: dict[str, int]
    """By edge, the number of the last broadcast in the sound part."""
    is_damaged: bool
    is_retired: bool


@dataclass
class Assessment:
    losses: list[Loss]
    doubt: str = ""
    """Why every shard is taken as cut, whatever the marks say."""
    shards: list[ShardFinding] = field(default_factory=list)
    broadcasts: dict[str, Broadcast] = field(default_factory=dict)
    """The edges' records, unless the store is damaged."""

    @property
    def damaged(self) -> list[ShardFinding]:
        return [found for found in self.shards if found.is_damaged]

    @property
    def sound(self) -> list[ShardFinding]:
        return [found for found in self.shards if not found.is_damaged]

    @property
    def trading(self) -> list[ShardFinding]:
        return [found for found in self.shards if not found.is_retired]

    @property
    def witnesses(self) -> list[ShardFinding]:
        """The sound shards that trade, and so have the session, the rules and the roster."""
        return [found for found in self.trading if not found.is_damaged]

    def has_lost(self, stream: str) -> bool:
        return any(loss.stream == stream for loss in self.losses)

    def is_missing(self, stream: str) -> bool:
        return any((x.stream, x.kind, x.subject) == (stream, "missing", "") for x in self.losses)

    def text(self) -> str:
        return "; ".join(filter(None, [self.doubt, listed(self.losses)]))


async def assess(
    records: Records, streams: DamagedStreams, losses: list[Loss], doubt: str
) -> Assessment:
    found, venue = Assessment(list(losses), doubt), records.venue
    for shard in records.shards:
        found.shards.append(await _read_shard(Salvage(records, streams, shard), found))
    if not found.has_lost(STORE):
        found.broadcasts = {
            edge: await read_broadcast(records.bus, edge) for edge in edges_of(venue)
        }
        return found
    # The store held the only copy of a broadcast that had reached some shards and not others.
    sound = found.witnesses
    for edge in administering_edges(venue):
        for one in sound:
            one.is_damaged |= any(other.copied[edge] > one.copied[edge] for other in sound)
    return found


async def _read_shard(salvage: Salvage, found: Assessment) -> ShardFinding:
    shard, stream = salvage.shard, journal_stream(salvage.shard)
    checker = await salvage.archived(has_store=not found.is_missing(STORE))
    archived, checkpoint, keeper = checker.position, checker.save(), checker.keeper
    copied = dict.fromkeys(edges_of(salvage.records.venue), 0)
    async for read in salvage.sound_reads(checker):
        keeper.follow(read)
        if (edge := read.stored.subject.split(".", 3)[3]) in copied:
            copied[edge] = read.batch.mark.through
    if found.has_lost(STORE):  # without its checkpoint, what archiving dropped looks like a hole
        found.losses = [loss for loss in found.losses if not _is_trimmed(loss, stream, archived)]
    end = await salvage.streams.last_seq(stream)
    if end != checker.position and not found.has_lost(stream):
        hole = Loss(stream, "hole", end, checker.position + 1)
        cut = Loss(stream, "cut", checker.position, end)
        found.losses.append(hole if end > checker.position else cut)
    if not found.has_lost(stream):
        for edge in copied:
            subject = batch.journal_subject(shard, edge)
            copied[edge] = (await mark_of(salvage.records.bus, subject)).through
    is_damaged = bool(found.doubt) or found.has_lost(stream)
    checkpoint = checkpoint if archived else b""
    is_retired = shard in salvage.records.retired
    return ShardFinding(
        shard, checkpoint, checker.position, keeper.hand_over(), copied, is_damaged, is_retired
    )


def _is_trimmed(loss: Loss, stream: str, archived: int) -> bool:
    is_plain_hole = (loss.stream, loss.kind, loss.subject) == (stream, "hole", "")
    return is_plain_hole and loss.seq <= archived
