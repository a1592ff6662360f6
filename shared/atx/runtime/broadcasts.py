"""What concerns every shard is stored once, and then copied into each: all or none."""

import zlib

import msgspec
from msgspec import Raw

from atx.gate import EVERY_SHARD
from atx.journal import batch
from atx.journal.batch import JournalError
from atx.journal.entry import Record
from atx.runtime.bus import Bus, last_of
from atx.venue import Venue

FORMAT_VERSION = 1


class Broadcast(Record):
    """An edge's record: its latest broadcast. A shard's mark says whether it is copied there."""

    version: int = FORMAT_VERSION
    claim: str = ""
    """A token that differs for every write, so that a writer knows its own."""
    number: int = 0
    entries: list[tuple[int, Raw]] = []
    """The encoded entries, each paired with its shard or with EVERY_SHARD."""
    memo: bytes = b""
    revision: int = 0
    """The deployment that the edge has taken up."""
    configured: int = 0
    """The number of the broadcast that took up that deployment."""
    outages: int = 0
    uncopied: list[tuple[int, list[tuple[int, Raw]]]] = []
    """Earlier broadcasts, by number, that a shard still lacked when a kill switch came."""
    at: int = 0
    """When it was stored."""
    era: int = 0
    """How many times the operator had set the time back."""

    def entries_for(self, shard: int) -> list[Raw]:
        return [entry for place, entry in self.entries if place in (shard, EVERY_SHARD)]

    def entries_since(self, copied: int, shard: int) -> list[Raw]:
        """What a shard lacks, if it has the broadcasts up to that number."""
        return [
            entry
            for number, entries in (*self.uncopied, (self.number, self.entries))
            for place, entry in entries
            if number > copied and place in (shard, EVERY_SHARD)
        ]


def administering_edges(venue: Venue) -> list[str]:
    """List the edges whose broadcasts change what every shard must know."""
    return [batch.CONTROL, *(f"{batch.INTAKE}.{n}" for n in range(venue.venue.intake_partitions))]


def edges_of(venue: Venue) -> list[str]:
    return [*administering_edges(venue), batch.CLOCK, batch.FEEDS]


def broadcast_subject(writer: str) -> str:
    return f"atx.store.edge.{writer}"


def encode_broadcast(broadcast: Broadcast) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(broadcast), 1)


def decode_broadcast(data: bytes | None) -> Broadcast:
    if data is None:
        return Broadcast()
    try:
        broadcast = msgspec.msgpack.decode(zlib.decompress(data), type=Broadcast)
    except (zlib.error, msgspec.DecodeError) as error:
        raise JournalError(f"an edge's record is damaged: {error}") from None
    if broadcast.version > FORMAT_VERSION:
        raise JournalError(f"an edge's record is in format {broadcast.version}; upgrade ATX")
    return broadcast


async def read_broadcast(bus: Bus, writer: str) -> Broadcast:
    stored = await last_of(bus, broadcast_subject(writer))
    return decode_broadcast(stored.data if stored else None)
