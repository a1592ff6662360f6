"""The base of every journal entry."""

from msgspec import Struct


class Record(Struct, array_like=True, gc=False):
    """A compact part of an entry or a snapshot."""


class Entry(Record, forbid_unknown_fields=True):
    """One fact in a journal. A field from a later release is an error, never silently dropped."""

    at: int
    """The time of the input that caused it."""
