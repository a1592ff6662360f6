"""What a row says happened. Events are plain tuples, so that they can be sorted on the disk."""

from typing import Any, Literal

QUOTE, STATUS, SALE, REQUEST = range(4)
"""The kinds of event. At one instant, they go in this order."""
KINDS = ("quote", "status change", "sale", "request")

Meaning = Literal["firm", "not firm", "halt", "delay", "resume", "no quote", "update"]
"""What a quote's condition says.

A halt stops the symbol, and a delay does so only if it is the Exchange's. A row that is no quote
leaves the market's quote as it was. An update changes only the parts that it has.
"""

Levels = tuple[tuple[int, int], ...]
"""One side of a quote: each price and its shares, best first."""
UNCHANGED = -1
"""An update's price or size, where it leaves that as it was."""

Event = tuple[int, str, str, Any]
"""The kind, the market or the user, the symbol, and then the facts of that kind:

- a quote's bids, offers and `Meaning`;
- a status's state, and whether it lapses at midnight;
- a sale's price and shares;
- a request's JSON.
"""
Placed = tuple[int, int, int, int, int, Event]
"""An event, after what orders it: its nanosecond, kind, sequence number, file and line."""
Timed = tuple[int, Event]
"""The microsecond of an event, and the event."""
