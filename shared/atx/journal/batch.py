"""A batch of entries: one JetStream message on one writer's subject."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import or_
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw

from atx.errors import AtxError
from atx.journal import book, controls, market, matches, outcomes, requests
from atx.journal.entry import Entry, Record

FORMAT_VERSION = 1
MAX_BATCH_BYTES = 900_000  # NATS closes the connection at 1 MiB, headers included
MAX_BATCH_ENTRIES = 4_000

# The writers of a shard's journal. Intake has one for each partition: `intake.<n>`.
CLOCK = "clock"
CONTROL = "control"
INTAKE = "intake"
FEEDS = "feeds"
QUOTES = "quotes"
MATCHER = "matcher"
VALIDATOR = "validator"
BOOK = "book"
DISSEMINATION = "dissemination"

ENTRY_TYPES: frozenset[type[Entry]] = frozenset(
    kind
    for module in (book, controls, market, matches, outcomes, requests)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Entry) and kind.__struct_config__.tag
)


class JournalError(AtxError):
    """The journal or a snapshot is not what the services can have written."""


class Mark(NamedTuple):
    """How far a writer has got: all the results of its inputs up to `through`, and `offset` more.

    For an edge, `through` counts the broadcasts that it has copied into this shard.
    """

    through: int = 0
    offset: int = 0


class Batch(Record):
    version: int
    instance: str
    previous: int
    """The stream sequence of the batch before it on the same subject."""
    mark: Mark
    entries: Raw


_encode = msgspec.msgpack.Encoder().encode
_batch_decoder = msgspec.msgpack.Decoder(Batch)


def journal_subject(shard: int, writer: str) -> str:
    return f"atx.shard.{shard}.{writer}"


def journal_filter(shard: int, writer: str) -> str:
    """What to read for a writer's entries."""
    return journal_subject(shard, "intake.*" if writer == INTAKE else writer)


def writer_of(subject: str) -> str:
    return subject.split(".")[3]


def encode_entries(entries: Sequence[Entry | Raw]) -> bytes:
    return _encode(entries)


def encode_batch(instance: str, previous: int, mark: Mark, entries: bytes) -> bytes:
    return _encode(Batch(FORMAT_VERSION, instance, previous, mark, Raw(entries)))


def decode_batch(data: bytes) -> Batch:
    try:
        batch = _batch_decoder.decode(data)
    except msgspec.DecodeError as error:
        raise JournalError(f"a journal entry is damaged: {error}") from None
    if batch.version > FORMAT_VERSION:
        raise JournalError(f"the journal is in format {batch.version}; upgrade ATX to read it")
    return batch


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
        yield kind if kind in wanted else msgspec.defstruct("Blank", [], bases=(Entry,), tag=tag)
