"""The state of each of a shard's logics, as a checkpoint or an exported day stores it."""

from atx.carryover import AnyEntry
from atx.journal.entry import Record


class SavedLogics(Record):
    version: int
    """The version of the logic that saved these states."""
    states: dict[str, bytes]
    unlanded: dict[str, tuple[list[int], bytes]]
    """Each service's results that the journal does not hold yet, and their inputs' sequences."""
    builds: dict[str, str] = {}
    failures: dict[str, str] = {}
    is_foreign: bool = False
    carryover: bytes = b""
    """In an exported day, an encoded carryover that a release with other logic can start from."""
    exchange_unread: list[tuple[int, str, AnyEntry]] = []
    """The validator's inputs that it may not have read yet, each with its sequence and writer."""
