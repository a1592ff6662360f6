"""Entries between the matcher and the Book, built in or external."""

from atx.journal.entry import Entry
from atx.journal.requests import NewOrder


class Routed(Entry, tag=50):
    """More of the order goes to the Book."""

    order: NewOrder
    broker: int
    """The broker number, as a print would show it."""
    quantity: int
    reason: str
    filled: int
    leaves: int
    closes: int = 0
    """The number of closes before the order's entry. A day order does not outlive one more."""
    ticket: int = 0
    """The number to acknowledge it by, or 0 if the matcher does not wait for its effect."""
    actions: int = 0
    """The symbol's count of corporate actions when this was made (R12)."""


class AboutOrder(Entry):
    user: str
    id: str
    symbol: str


class RoutedCancel(AboutOrder, tag=51):
    request_id: str | None


class RoutedReplace(Entry, tag=52):
    order: NewOrder
    """The order with its new terms."""
    request_id: str
    quantity: int
    """The Book's new total, counting what it has filled."""
    closes: int = 0
    ticket: int = 0


class BookReport(AboutOrder):
    report_id: str
    """An external Book's own id for the report, which makes a retry safe."""


class BookFilled(BookReport, tag=53):
    quantity: int
    price: int
    trade_id: str
    contra_broker: int


class BookEnded(BookReport, tag=54):
    expired: bool
    quantity: int
    """The shares that ended, or 0 for all that the Book holds."""
    reason: str | None = None


class BookReplaced(BookReport, tag=55):
    request_id: str


class BookRefused(BookReport, tag=56):
    """The Book would not carry out a cancel or a replace."""

    request_id: str
    reason: str
    text: str


class BookQuote(Entry, tag=57):
    symbol: str
    bid: int
    bid_size: int
    offer: int
    offer_size: int
    actions: int = 0
    """The symbol's count of corporate actions when this was made (R12)."""


class Acknowledged(Entry, tag=58):
    """All that was sent in the symbol up to this ticket has had its effect on the built-in Book."""

    symbol: str
    ticket: int


class AwaitingEffects(Entry, tag=92):
    """At the start of a stretch: the matcher asks for an `Acknowledged` of all that it had sent."""

    symbol: str
    ticket: int
