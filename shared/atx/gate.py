"""The shape of an edge's logic: messages from outside in, entries and receipts out. No I/O."""

from collections.abc import Iterable
from typing import Any, ClassVar

from atx.errors import Refused
from atx.inbound import BodyReader, InvalidMessage
from atx.journal.entry import Entry
from atx.messages.receipts import Receipt, Received, Refusal
from atx.register import Register
from atx.venue import Venue

EVERY_SHARD = -1

Placed = tuple[int, Entry]
"""An entry and the shard that it is for."""
Item = tuple[int, Entry, int]
"""An entry with its shard before it, and after it the place of its receipt, or -1."""


class Admission:
    """What one message comes to: a receipt for each object, and the entries that they promise."""

    __slots__ = (
        "account",
        "counted",
        "entries",
        "has_broadcast",
        "is_array",
        "memos",
        "receipts",
        "stores_memo",
    )

    def __init__(self, account: str = "", is_array: bool = False) -> None:
        self.account = account
        self.is_array = is_array
        self.receipts: list[Receipt] = []
        self.entries: list[Item] = []
        self.has_broadcast = False
        self.stores_memo = False
        """Whether the gate's memo must be stored even if no entry is broadcast."""
        self.memos: list[bytes] = []
        """The gate's memo after each run of broadcasts that other entries follow."""
        self.counted: list[int] = []
        """The places of the objects that counted toward the sender's rate."""

    @classmethod
    def unasked(cls, placed: Iterable[Placed]) -> "Admission":
        self = cls()
        self.entries = [(shard, entry, -1) for shard, entry in placed]
        self.has_broadcast = any(item[0] == EVERY_SHARD for item in self.entries)
        return self

    def refuse(self, place: int, reason: str, text: str) -> None:
        if place >= 0:
            self.receipts[place] = Refusal(reason, text, self.receipts[place].id)

    def refused_as(self, place: int, reason: str) -> bool:
        receipt = self.receipts[place]
        return type(receipt) is Refusal and receipt.reason == reason

    def doubt_rates_after(self, place: int, objection: str) -> None:
        """Change each `rate_limited` refusal after that place into `unavailable`.

        A broadcast was not stored, so a rate that it set must not refuse anything for good.
        """
        for later in range(place + 1, len(self.receipts)):
            if self.refused_as(later, "rate_limited"):
                self.refuse(later, "unavailable", f"{objection}; send it again")


class Gate:
    writer: str
    """The writer's name, which gives its subject in each shard's journal."""
    fault: tuple[int, str] | None = None
    """When its own code last failed, and how. The text never quotes a message (R10)."""
    listens_to: ClassVar[tuple[str, ...]] = ()
    reader: ClassVar[BodyReader[Any]]
    remembered: ClassVar[tuple[type[Entry], ...]] = ()
    """Entries for one shard that change the memo, and so are stored as a broadcast is."""

    def configure(self, at: int, venue: Venue, after_outage: bool) -> list[Placed]:
        """Take up the venue file, at the start and whenever it changes."""
        self.venue = venue
        self.shards = venue.venue.shards
        return []

    def audit(self, at: int, register: Register) -> list[Placed]:
        """The changes of accounts that the journal lacks. It is asked just after `configure`."""
        return []

    def advance(self, at: int) -> list[Placed]:
        """Return the entries that have fallen due by this time."""
        return []

    def excuse(self, at: int, length: int) -> None:
        """Allow for a spell of this length in which the edge could not hear its senders."""

    def set_back(self, at: int) -> list[Placed]:
        """Return the entries to store now that the operator has set the time back to `at`."""
        return []

    def memo(self) -> bytes:
        """Encode the state that must outlive this instance. It is stored with each broadcast."""
        return b""

    def has_changed_memo(self) -> bool:
        """Whether the object just admitted, which has no entry, changed the memo."""
        return False

    def recall(self, memo: bytes) -> None:
        """Go back to a stored memo, or with an empty one, to the start."""

    def remember(self, entry: Entry) -> None:
        """Put an urgent entry back into the memo, after its message has been recalled."""

    def needs_control(self, subject: str, body: bytes) -> bool:
        """Whether it must be given control's latest memo before it takes this message."""
        return False

    def hear_control(self, memo: bytes) -> None:
        """Take up the memo that control has stored."""

    def is_broadcast(self, shard: int, entry: Entry) -> bool:
        return shard == EVERY_SHARD or type(entry) in self.remembered

    def take(self, at: int, subject: str, body: bytes) -> Admission | None:
        """Check a message, and return its receipts and entries, or None if another partition's."""
        account = self.sender(subject)
        if account is None:
            return None
        messages, is_array = self.reader_for(account).read(body)
        admission = Admission(account, is_array)
        receipts, entries, follows_broadcast = admission.receipts, admission.entries, False
        for place, message in enumerate(messages):
            try:
                self.count(at, message, admission)
                placed = self.admit(at, account, message)
                receipts.append(Received(message.id))
            except Exception as error:
                refused = error if isinstance(error, Refused) else self._own_fault(at, error)
                receipts.append(Refusal(refused.reason, refused.text, message.id))
                placed = self.report(at, account, message, refused)
            if placed:
                shard, entry = placed
                entries.append((shard, entry, place))
                if self.is_broadcast(shard, entry):
                    admission.has_broadcast = follows_broadcast = True
                elif follows_broadcast:
                    admission.memos.append(self.memo())
                    follows_broadcast = False
            elif self.has_changed_memo():
                admission.has_broadcast = admission.stores_memo = True
        return admission

    def _own_fault(self, at: int, error: Exception) -> Refused:
        """Note a fault in the gate's own code, and return the refusal for the object that met it.

        So the fault costs that one object, and not the process with every shard.
        """
        self.fault = at, f"it failed with {type(error).__name__} on a message, and refused it"
        return Refused("set_aside", "the venue failed on it; it had no effect")

    def count(self, at: int, message: Any, admission: Admission) -> None:
        """Count the admission's next object toward its sender's rate. Raises Refused."""

    def settle(self, admission: Admission) -> None:
        """Take note of an admission's receipts, now that they are final."""

    def turn_away(self, subject: str, body: bytes, text: str) -> Admission | None:
        """Refuse a whole message as `unavailable`, with no effect on anything."""
        account = self.sender(subject)
        if account is None:
            return None
        messages, is_array = self.reader_for(account).read(body)
        admission = Admission(account, is_array)
        admission.receipts = [Refusal("unavailable", text, message.id) for message in messages]
        return admission

    def reader_for(self, account: str) -> BodyReader[Any]:
        return self.reader

    def sender(self, subject: str) -> str | None:
        """Return the account that sent on this subject, or None if the message is not this gate's.

        The subject can be trusted, because the NATS server enforces who may send on it.
        """
        return None

    def admit(self, at: int, account: str, message: Any) -> Placed | None:
        """The object's entry, if it needs one of its own. Raises Refused."""
        return None

    def report(self, at: int, account: str, message: Any, refused: Refused) -> Placed | None:
        """The entry that reports a refusal, where the sender has reports."""
        return None


def check_valid(message: object) -> None:
    if isinstance(message, InvalidMessage):
        raise Refused(message.reason, message.text)
