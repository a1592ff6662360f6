"""The high-water marks: whose streams these are, and how far each is known to have got.

NATS starts quietly on a stream that was cut short or deleted, and a stream cannot tell what it
has lost. So the marks are kept outside the streams that they describe.
"""

from contextlib import suppress

import msgspec
from msgspec import Struct

from atx.journal import batch
from atx.journal.batch import JournalError
from atx.runtime.bus import Bus, NoSuchStream, Stored

SUBJECT = "atx.marks.high_water"
FORMAT_VERSION = 1


class Tip(Struct, array_like=True, frozen=True):
    """The last message on one of a journal's subjects."""

    seq: int
    digest: bytes
    count: int = 0
    """How many messages the subject held. While that stays the same, it has no newer tip."""

    @classmethod
    def of(cls, stored: Stored, count: int = 0) -> "Tip":
        return cls(stored.seq, batch.digest(stored.data), count)


class StreamMark(Struct):
    last_seq: int = 0
    tips: dict[str, Tip] = {}
    """The tip of each subject. Only a journal has them: other streams overwrite their messages."""
    dropped: int = 0
    """How many messages the stream had dropped, for whatever reason."""
    replicas: int = 1

    def raised_to(self, other: "StreamMark") -> "StreamMark":
        newer = {
            subject: tip
            for subject, tip in other.tips.items()
            if subject not in self.tips or tip.seq > self.tips[subject].seq
        }
        last_seq = max(self.last_seq, other.last_seq)
        return msgspec.structs.replace(self, last_seq=last_seq, tips=self.tips | newer)


class HighWater(Struct):
    identity: str
    """The venue's identity, drawn at random when it is first deployed."""
    epoch: int = 0
    """Rises when the marks are reset, by a restore or an accepted loss. Older marks are void."""
    streams: dict[str, StreamMark] = {}
    doubted: list[str] = []
    """The streams in which a process has found a loss, so that the others look too."""
    version: int = FORMAT_VERSION

    def raised_to(self, marks: dict[str, StreamMark]) -> "HighWater":
        raised = {name: self.streams.get(name, m).raised_to(m) for name, m in marks.items()}
        return msgspec.structs.replace(self, streams=self.streams | raised)

    def replaces(self, other: "HighWater") -> bool:
        return self.identity == other.identity and self.epoch > other.epoch

    def continues(self, other: "HighWater") -> bool:
        return (self.identity, self.epoch) == (other.identity, other.epoch)


async def load_high_water(bus: Bus) -> tuple[int, HighWater | None]:
    """Return the sequence number that fences the next write and the marks, or else 0 and None."""
    with suppress(NoSuchStream):
        if (stored := await bus.last(SUBJECT)) is not None:
            marks = msgspec.json.decode(stored.data, type=HighWater)
            if marks.version > FORMAT_VERSION:
                raise JournalError(f"the marks are in format {marks.version}; upgrade ATX")
            return stored.seq, marks
    return 0, None


async def store_high_water(bus: Bus, marks: HighWater, after: int | None = None) -> int:
    return await bus.append(SUBJECT, msgspec.json.encode(marks), after)
