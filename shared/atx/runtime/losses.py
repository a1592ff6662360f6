"""Compares a stream with its high-water marks, and puts what it lacks into words."""

import asyncio
import zlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import msgspec

from atx.errors import AtxError
from atx.journal.entry import Record
from atx.runtime.blobs import get_blob
from atx.runtime.bus import Bus, NoSuchStream, StreamState
from atx.runtime.high_water import HighWater, StreamMark, Tip
from atx.runtime.streams import MARKS, STORE, shard_of_stream, subjects_of

REFUSAL = "the venue will not trade, because its data is not whole"
WAYS_ON = (
    "The ways on: heal from a replica, by emptying the bad node of a cluster; `atx restore` a "
    'backup; or `atx accept-loss`. See "Lost or damaged data" in the runbook.'
)
MAX_NAMED = 6


class Loss(NamedTuple):
    stream: str
    kind: Literal["missing", "cut", "replaced", "hole", "foreign"]
    marked: int = 0
    """How far the marks say that the stream had got; 0 if there are none."""
    seq: int = 0
    """Where a cut stream now ends, or the message that is replaced or lacking; 0 if unknown."""
    subject: str = ""
    node: str = ""
    """In a cluster, the node whose replica this is."""

    def __str__(self) -> str:
        shard = shard_of_stream(self.stream)
        name = self.stream if shard is None else f"{self.stream} (the journal of shard {shard})"
        name += f" on {self.node}" if self.node else ""
        message = f"message {self.seq}" if self.seq else "the last message"
        message += f" of {self.subject}" if self.subject else ""
        match self.kind:
            case "missing" if self.marked:
                return f"{name} is missing, and had reached message {self.marked}"
            case "missing":
                return f"{name} is missing or empty"
            case "cut" if not self.seq:
                return f"{name} has lost its end, and had reached message {self.marked}"
            case "cut":
                return f"{name} ends at message {self.seq}, but had reached {self.marked}"
            case "replaced":
                return f"{name} has been rewritten: {message} is not the one that was stored"
            case "hole":
                return f"{name} has a hole: {message} is missing or damaged"
            case "foreign":
                return f"{name} belongs to another venue"


class DataLost(AtxError):
    """The streams lack something that the venue had stored."""

    def __init__(self, losses: Sequence[Loss], outcome: str = REFUSAL) -> None:
        super().__init__(f"{outcome}: {listed(losses)}. {WAYS_ON}")
        self.losses = list(losses)


def listed(losses: Sequence[Loss]) -> str:
    more = [f"and {len(losses) - MAX_NAMED} more"] if len(losses) > MAX_NAMED else []
    return "; ".join([*map(str, losses[:MAX_NAMED]), *more])


def check_marks(stored: HighWater | None, kept: HighWater | None, identity: str) -> list[Loss]:
    """Return a loss if the marks in NATS are missing, another venue's, or older than `kept`."""
    if stored is None:
        return [Loss(MARKS, "missing")] if kept or identity else []
    if kept is not None and kept.identity != stored.identity:
        return [Loss(MARKS, "foreign")]
    if identity and identity != stored.identity:
        return [Loss(STORE, "foreign")]
    return [Loss(MARKS, "replaced")] if kept and kept.replaces(stored) else []


class LossSurvey(NamedTuple):
    losses: list[Loss]
    mark: StreamMark
    """Where the stream stands now. It counts only if nothing is lost."""


async def survey(
    bus: Bus,
    stream: str,
    marks: Sequence[StreamMark],
    changes_only: bool = False,
    may_read: bool = True,
) -> LossSurvey:
    """Check a stream against marks that were taken before this call.

    With `changes_only`, the subjects that have not moved since the first of them are left alone.
    Without `may_read`, only the stream's own count is compared, and no message is asked for.
    Raises NotStored or NoAnswer if NATS cannot say just now.
    """
    marked = max((mark.last_seq for mark in marks), default=0)
    is_journal = shard_of_stream(stream) is not None
    try:
        state = await bus.describe(stream, ">" if is_journal else None)
    except NoSuchStream:
        return LossSurvey([Loss(stream, "missing", marked)], StreamMark())
    now = StreamMark(state.last_seq, {}, state.last_seq - state.messages, state.replicas)
    end = state.last_seq
    if marked and may_read and not (is_journal or changes_only or state.has_aged_out):
        end = await readable_end(bus, stream)
    if end < marked:
        return LossSurvey([Loss(stream, "cut", marked, end, node=state.node)], now)
    if changes_only and marks[0].dropped == now.dropped:
        now.tips = {s: t for s, t in marks[0].tips.items() if t.count == state.subjects.get(s)}
    ends = [tip.seq for tip in now.tips.values()]

    async def check(subject: str) -> Loss | None:
        tips = {mark.tips[subject] for mark in marks if subject in mark.tips}
        loss = Loss(stream, "hole", marked, subject=subject, node=state.node)
        last = await bus.last(subject)
        ends.append(last.seq if last else 0)
        if last is None or any(tip.seq > last.seq for tip in tips):
            return loss._replace(seq=max((tip.seq for tip in tips), default=0))
        newest = now.tips[subject] = Tip.of(last, state.subjects.get(subject, 0))
        now.last_seq = max(now.last_seq, last.seq)
        for seq, digest in {(t.seq, t.digest) for t in tips} - {(newest.seq, newest.digest)}:
            if (stored := await bus.get(stream, seq)) is None:
                if seq > await archived_through(bus, stream):
                    return loss._replace(seq=seq)
            elif Tip.of(stored).digest != digest:
                return loss._replace(kind="replaced", seq=seq)
        return None

    subjects = set(state.subjects).union(*(mark.tips for mark in marks)) - now.tips.keys()
    found = await asyncio.gather(*map(check, sorted(subjects)))
    losses = sorted(filter(None, found), key=lambda loss: loss.seq)
    if losses and (end := max(ends)) < marked and all(loss.seq > end for loss in losses):
        losses = [Loss(stream, "cut", marked, end, node=state.node)]
    return LossSurvey(losses, now)


async def readable_end(bus: Bus, stream: str) -> int:
    """Return the sequence of the last message that can really be read, or 0.

    After a clean stop, NATS remembers a stream's last sequence even if the message is gone.
    """
    last = await bus.last(subjects_of(stream))
    return last.seq if last else 0


async def is_unreadable(bus: Bus, stream: str, subject: str) -> StreamState | None:
    """The stream's state, if it counts a message on the subject that it cannot produce."""
    state = await bus.describe(stream, subject)
    return state if state.subjects and await bus.last(subject) is None else None


class _Checkpoint(Record):
    position: int


async def archived_through(bus: Bus, stream: str) -> int:
    """Return the sequence up to which archiving may have dropped a journal's messages."""
    with suppress(NoSuchStream):
        await bus.describe(STORE)  # reading a blob would wait for a store that is gone
        if data := await get_blob(bus, f"atx.store.archived.{shard_of_stream(stream)}"):
            return msgspec.msgpack.decode(zlib.decompress(data), type=_Checkpoint).position
    return 0
