"""A batch of entries: one JetStream message on one writer's subject."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from hashlib import blake2b
from operator import or_
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw

from atx.errors import AtxError
from atx.journal import (
    book,
    controls,
    invitations,
    market,
    matches,
    outcomes,
    requests,
    rulings,
    stretches,
    waiting,
)
from atx.journal.compression import WORTHWHILE_BYTES, compress, decompress
from atx.journal.entry import Entry, Record
from atx.release import VERSION

FORMAT_VERSION = 2
LOGIC_VERSION = 2
"""Raise it when a service decides anything differently, or an entry or a field is added."""
MAX_BATCH_BYTES = 900_000  # NATS closes the connection at 1 MiB, headers included
MAX_BATCH_ENTRIES = 4_000
MAX_ENTRIES_BYTES = 16 << 20  # far more than any writer makes, so only damage claims more

# The writers of a shard's journal. Intake has one for each partition: `intake.<n>`.
CLOCK = "clock"
CONTROL = "control"
INTAKE = "intake"
FEEDS = "feeds"
QUOTES = "quotes"
MATCHER = "matcher"
VALIDATOR = "validator"
BOOK = "book"  # only in old journals: the validator hosts the Book
DISSEMINATION = "dissemination"
OPENING = "opening"

# Each batch of the validator's goes to one of two subjects. The quote service reads only the first.
FOR_QUOTES = f"{VALIDATOR}.market"
NOT_FOR_QUOTES = f"{VALIDATOR}.verdicts"

_MODULES = (
    book,
    controls,
    invitations,
    market,
    matches,
    outcomes,
    requests,
    rulings,
    stretches,
    waiting,
)
ENTRY_TYPES: frozenset[type[Entry]] = frozenset(
    kind
    for module in _MODULES
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Entry) and kind.__struct_config__.tag
)


class JournalError(AtxError):
    """The journal or a snapshot is not what the services can have written."""


class TooOld(JournalError):
    """A later release wrote the journal, so this one would misread it."""


class Mark(NamedTuple):
    """How far a writer has got: all the results of its inputs up to `through`, and `offset` more.

    For an edge, `through` counts the broadcasts that it has copied into this shard.
    """

    through: int = 0
    offset: int = 0


class Span(NamedTuple):
    """A run of the matcher's results, which are numbered from 0 in each stretch."""

    first: int
    end: int


class ChainLink(NamedTuple):
    """The last message on a subject, which the next batch there must name."""

    seq: int = 0
    digest: bytes = b""


class Relayed(Record):
    """Results that the matcher has sent to another service before storing them itself."""

    stretch: int
    build: str
    span: Span
    mark: Mark
    """How far the matcher had got, if these are all its results so far."""
    needs: int
    """The last message that it had read, of the inputs that it shares with that service."""
    entries: Raw


class Batch(Record):
    version: int
    instance: str
    previous: int
    """The stream sequence of the batch before it on the same subject."""
    mark: Mark
    entries: Raw
    """An array. If it is long, it is stored compressed, as bytes."""
    logic: int = 1
    link: bytes = b""
    """The digest of the batch before it on the same subject. Format 1 has none."""
    stretch: int = 0
    """For a service's results, the stretch that they belong to."""
    build: str = ""
    """For a service's results, the release and the fingerprint of the code that decided them."""
    span: Span | None = None
    """In the matcher's batches, the results' numbers.

    The validator may have stored some already.
    """
    carried: Relayed | None = None
    """In the validator's batches, the relay that it took straight after the inputs in its mark."""
    other_subject: ChainLink | None = None
    """In the validator's batches, how far its other subject had got, so one read finds both."""


_encode = msgspec.msgpack.Encoder().encode
_batch_decoder = msgspec.msgpack.Decoder(Batch)
_decode_bytes = msgspec.msgpack.Decoder(bytes).decode
_BYTES_MARKERS = b"\xc4\xc5\xc6"  # what MessagePack begins bytes with


def journal_subject(shard: int | str, writer: str) -> str:
    return f"atx.shard.{shard}.{writer}"


def journal_filter(shard: int | str, writer: str, reader: str = "") -> str:
    """What to read for a writer's entries: for all of them, or for those that a service needs."""
    if (writer, reader) == (VALIDATOR, QUOTES):
        return journal_subject(shard, FOR_QUOTES)
    return journal_subject(shard, f"{writer}.*" if writer in (INTAKE, VALIDATOR) else writer)


def fence_of(subject: str) -> str:
    """Return the subject or wildcard whose last message an append to this subject must follow.

    That is the subject itself, except that the validator's two subjects share one fence.
    """
    is_shared = subject.endswith((FOR_QUOTES, NOT_FOR_QUOTES)) and subject.startswith("atx.shard.")
    return subject.rpartition(".")[0] + ".*" if is_shared else subject


def subjects_behind(fence: str) -> list[str]:
    """List the subjects that share a fence, with the usual one first."""
    head = fence.removesuffix(f"{VALIDATOR}.*")
    return [fence] if head == fence else [head + NOT_FOR_QUOTES, head + FOR_QUOTES]


def writer_of(subject: str) -> str:
    return subject.split(".")[3]


def encode_entries(entries: Sequence[Entry | Raw]) -> bytes:
    return _encode(entries)


def encode_batch(
    instance: str,
    previous: int,
    mark: Mark,
    entries: bytes,
    link: bytes = b"",
    stretch: int = 0,
    build: str = "",
    span: Span | None = None,
    carried: Relayed | None = None,
    other_subject: ChainLink | None = None,
) -> bytes:
    if len(entries) >= WORTHWHILE_BYTES:
        entries = _encode(compress(entries))
    head = (FORMAT_VERSION, instance, previous, mark, Raw(entries), LOGIC_VERSION)
    return _encode(Batch(*head, link, stretch, build, span, carried, other_subject))


def decode_batch(data: bytes) -> Batch:
    try:
        batch = _batch_decoder.decode(data)
        if batch.version > FORMAT_VERSION or batch.logic > LOGIC_VERSION:
            raise TooOld(
                f"ATX {VERSION} is too old for this journal, which is in format {batch.version} "
                f"and was written by logic {batch.logic}; upgrade ATX to read it"
            )
        if memoryview(batch.entries)[0] in _BYTES_MARKERS:
            batch.entries = Raw(decompress(_decode_bytes(batch.entries), MAX_ENTRIES_BYTES))
    except (msgspec.DecodeError, ValueError) as error:
        raise JournalError(f"a journal entry is damaged: {error}") from None
    return batch


def digest(message: bytes) -> bytes:
    return blake2b(message, digest_size=16).digest()


def check_link(batch: Batch, previous_digest: bytes) -> None:
    """Raises JournalError unless the batch was written after the message that has this digest."""
    if batch.link and batch.link != previous_digest:
        raise JournalError(
            f"the chain is broken: message {batch.previous} is not as it was written"
        )


def entry_union(kinds: Iterable[type[Entry]] = ENTRY_TYPES) -> Any:
    return reduce(or_, kinds)


@cache
def entry_decoder(
    wanted: frozenset[type[Entry]] = ENTRY_TYPES,
) -> msgspec.msgpack.Decoder[list[Entry]]:
    """Decodes the wanted entries, and only the time of others: the Book never sees an intent."""
    return msgspec.msgpack.Decoder(list[entry_union(_or_blank(wanted))])  # type: ignore[misc]


def _or_blank(wanted: frozenset[type[Entry]]) -> Iterator[Any]:
    for kind in ENTRY_TYPES:
        tag = kind.__struct_config__.tag
        if kind in wanted:
            yield kind
        else:
            yield msgspec.defstruct(
                "Blank", [], bases=(Entry,), tag=tag, forbid_unknown_fields=False
            )
