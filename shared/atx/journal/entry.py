"""The base of every journal entry."""

from msgspec import Struct


class Record(Struct, array_like=True, gc=False):
    """A compact part of an entry or a snapshot."""


class Entry(Record):
    at: int
    """The time of the input that caused it."""
