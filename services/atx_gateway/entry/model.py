"""What a dealer asks and is told, in a form that FIX and STAMP share."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, Protocol

from msgspec import Struct

from atx.messages import Accepted, Filled, Invited
from atx.messages.reports import AboutFill
from atx_gateway.session import Fault, Fields, WireMessage

Status = Literal["pending", "new", "partly_filled", "filled", "cancelled", "expired", "rejected"]
Pending = Literal["", "pending_cancel", "pending_replace"]
Event = Literal[
    "accepted",
    "rejected",
    "filled",
    "busted",
    "corrected",
    "match_rejected",
    "invited",
    "replaced",
    "restated",  # replaced, but not at this session's request
    "reduced",  # some shares are cancelled, and the rest lives on
    "cancelled",
    "expired",
    "status",
]
InstructionKind = Literal["new", "cancel", "replace", "status", "mass_cancel", "mass_status"]
Request = dict[str, object]


class Instruction(Struct, array_like=True):
    kind: InstructionKind
    name: str
    """The dealer's id for this message: FIX's ClOrdID."""
    symbol: str
    side: str
    """In a mass request, an empty symbol or side means all."""
    original: str = ""
    terms: dict[str, Any] = {}
    """The terms, under their field names in `atx.messages`."""
    account: str = ""
    """The dealer's own account number, which is only echoed."""
    fault: str = ""
    """Why it is refused without being sent to the venue, or empty if it can be sent."""
    echo: dict[str, str] = {}
    """The fields that the protocol returns in the answers, by tag."""


class TrackedOrder(Struct, array_like=True):
    """An intent or an order, as its reports have left it."""

    user: str
    symbol: str
    id: str
    names: list[str]
    """The dealer's latest ids for it; the last is the current one."""
    number: str
    side: str
    terms: dict[str, Any]
    account: str = ""
    status: Status = "new"
    filled: int = 0
    leaves: int = 0
    shares_seen: int = 0
    value_seen: Decimal = Decimal(0)
    day: int = 0
    """The ordinal of the day that it was entered, in the first release's records."""
    named_at: list[int] = []
    """When it got each of its names. The first release did not store this."""
    echo: dict[str, str] = {}

    @property
    def is_live(self) -> bool:
        return self.status in ("new", "partly_filled")

    @property
    def average_price(self) -> str:
        if not self.shares_seen:
            return "0"
        return f"{round(self.value_seen / self.shares_seen, 6).normalize():f}"


@dataclass(slots=True)
class EarlierReports:
    """The reports that came before a bust or a correction, as far as they were found."""

    latest: Filled | AboutFill | None = None
    """The last report about the ruling's trade: the fill, or a correction of it."""
    fill: Filled | None = None
    accepted: Accepted | None = None


@dataclass(slots=True)
class Execution:
    event: Event
    order: TrackedOrder
    id: str
    at: datetime
    name: str
    original: str = ""
    fill: Filled | None = None
    reason: str = ""
    text: str = ""
    is_copy: bool = False
    asked: Instruction | None = None
    """The dealer's instruction that this answers, if any."""
    pending: Pending = ""
    total: int | None = None
    """How many orders there are in the answer to a mass status request."""
    is_last: bool = False
    ruling: AboutFill | None = None
    ruled_id: str = ""
    """The `id` of the execution that the ruling changes."""
    invited: Invited | None = None


@dataclass(slots=True)
class CancelReject:
    """A cancel or a replace that was refused."""

    instruction: Instruction
    order: TrackedOrder | None
    reason: str
    text: str
    original: str = ""
    pending: Pending = ""


@dataclass(slots=True)
class MassCancelReport:
    """A mass cancel was taken or, if there is a reason, refused."""

    instruction: Instruction
    id: str
    at: datetime
    affected: int = 0
    reason: str = ""
    text: str = ""


Answer = Execution | CancelReject | MassCancelReport


class ApplicationMapping(Protocol):
    """Reads and writes the application messages of one protocol."""

    def read(self, message: WireMessage) -> Instruction | Fault: ...

    def write(self, answer: Answer) -> tuple[str, Fields]: ...


def whole_number(text: str) -> int | str:
    """Read `100` or `100.0` as a number.

    Anything else stays text, so that the venue refuses it and names the field.
    """
    if len(text) < 19 and text.isascii() and text.isdigit():
        return int(text)
    digits, _, decimals = text.partition(".")
    is_whole = (
        digits.isascii() and digits.isdigit() and len(digits) < 19 and not decimals.strip("0")
    )
    return int(digits) if is_whole else text
