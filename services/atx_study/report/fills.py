"""A fill as the report keeps it, until it is too old to be busted or corrected."""

from dataclasses import dataclass, field
from decimal import Decimal

from atx import messages


@dataclass(slots=True)
class MeasuredInterest:
    """An intent or an order that ATX may still fill."""

    kind: str
    dealer: str
    symbol: str
    buying: bool
    at: int
    quantity: int
    left: int
    has_filled: bool = False


@dataclass(slots=True)
class MeasuredFill:
    interest: MeasuredInterest
    report: messages.Filled
    at: int
    shares: int
    price: Decimal
    is_first_side: bool
    """Whether this is the one of the trade's two fills at which the trade is counted."""
    tier: int | None = None
    role: str | None = None
    """`active` or `passive`, if the audit trail has said which."""
    later_midpoints: dict[int, Decimal] = field(default_factory=dict)
    """The midpoints after the fill, by the seconds that had passed."""
