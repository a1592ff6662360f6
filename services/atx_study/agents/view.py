"""What an agent knows: the public state of the venue, and its own intents, orders and fills."""

from collections import Counter, OrderedDict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from atx.messages import Accepted, Cbbo, Rejected, Report, Routed
from atx.messages.answers import SymbolInfo, VenueInfo
from atx.messages.reports import Progress, WithTerms
from atx.prices import board_lot, parse_price
from atx.terms import SessionState, SymbolState

MAX_ENDED = 100_000
"""How many ended intents and orders are kept, for a late bust or an external Book's fill."""


@dataclass(slots=True)
class Interest:
    """One of the agent's intents or orders."""

    kind: str
    """`intent` or `order`."""
    id: str
    symbol: str
    side: str
    leaves: int
    """The shares that may still trade."""
    filled: int = 0
    routed: int = 0
    limit: Decimal | None = None
    """Its limit, as the venue last reported it."""
    is_accepted: bool = False
    is_cancelling: bool = False
    """Whether the agent has sent a cancel for it."""


class View:
    """What an agent knows. Each message updates it before the agent is given that message.

    Attributes:
        session: The trading session.
        board_lots: The board lot of each listed symbol.
        statuses: The status of each listed symbol.
        cbbo: The latest CBBO of each symbol that has had one.
        positions: For each symbol, the shares that the agent has bought, less those it has sold.
    """

    def __init__(self, venue: VenueInfo, symbols: Iterable[SymbolInfo], now: datetime) -> None:
        self.session: SessionState = venue.session
        self.board_lots: dict[str, int] = {}
        self.statuses: dict[str, SymbolState] = {}
        self.cbbo: dict[str, Cbbo] = {}
        self.positions: Counter[str] = Counter()
        self._has_external_book = venue.book == "external"
        self._live: dict[str, dict[str, Interest]] = {}
        self._ended: OrderedDict[tuple[str, str], Interest] = OrderedDict()
        for s in symbols:
            self.board_lots[s.symbol], self.statuses[s.symbol] = s.board_lot, s.status
            if s.bid or s.offer:
                self.cbbo[s.symbol] = Cbbo(now, s.symbol, s.bid, s.bid_size, s.offer, s.offer_size)

    def live(self, symbol: str | None = None) -> list[Interest]:
        """The agent's intents and orders that are sent and have not ended, oldest first."""
        if symbol is not None:
            return list(self._live.get(symbol.upper(), {}).values())
        return [interest for by_id in self._live.values() for interest in by_id.values()]

    def tradable(self, symbol: str) -> tuple[Decimal, Decimal] | None:
        """The best bid and offer, or None if nothing can match in the symbol now (R2, R3)."""
        cbbo = self.cbbo.get(symbol := symbol.upper())
        if self.session != "regular" or self.statuses.get(symbol) != "trading" or cbbo is None:
            return None
        return (cbbo.bid, cbbo.offer) if cbbo.bid and cbbo.offer and cbbo.bid < cbbo.offer else None

    def note_request(self, request: Mapping[str, Any]) -> None:
        kind, id, symbol = request.get("type"), request["id"], str(request.get("symbol")).upper()
        if kind in ("intent", "order") and isinstance(id, str):
            quantity = request.get("quantity")
            leaves = quantity if isinstance(quantity, int) else 0
            interest = Interest(kind, id, symbol, str(request.get("side")), leaves)
            self._live.setdefault(symbol, {}).setdefault(id, interest)
        elif kind == "cancel" and (target := self._find(symbol, str(request.get("target")))):
            target.is_cancelling = True

    def note_refusal(self, symbol: object, id: object) -> None:
        """Drop a refused intent or order, unless it was accepted and only its retry is refused."""
        for by_id in self._live.values() if symbol is None else [self._of(symbol)]:
            if (interest := by_id.get(str(id))) and not interest.is_accepted:
                del by_id[interest.id]

    def note_unstored(self, request: Mapping[str, Any]) -> None:
        self.note_refusal(request.get("symbol"), request["id"])
        target = self._of(request.get("symbol")).get(str(request.get("target")))
        if target and request.get("type") == "cancel":
            target.is_cancelling = False

    def note_report(self, report: Report) -> None:
        if isinstance(report, Rejected):
            self.note_refusal(report.symbol, report.id)
        elif isinstance(report, Progress) and (interest := self._find(report.symbol, report.id)):
            change = report.filled - interest.filled  # below zero after a bust
            self.positions[interest.symbol] += change if interest.side == "buy" else -change
            interest.filled, interest.leaves = report.filled, report.leaves
            interest.is_accepted |= isinstance(report, Accepted)
            interest.routed += report.quantity if isinstance(report, Routed) else 0
            if isinstance(report, WithTerms):
                interest.limit = report.limit
            # R8: ATX need say no more of what an external Book has.
            if interest.leaves <= (interest.routed if self._has_external_book else 0):
                self._end(interest)

    def note_notice(self, notice: Mapping[str, Any]) -> None:
        match notice:
            case {"type": "session", "state": state}:
                self.session = state
            case {"type": "status", "symbol": symbol, "state": state}:
                self.statuses[symbol] = state
            case {"type": "list", "symbol": symbol}:
                close = notice.get("previous_close")
                usual = board_lot(parse_price(close)) if close else self.board_lots.get(symbol, 100)
                self.board_lots[symbol] = notice.get("board_lot") or usual
                self.statuses.setdefault(symbol, "trading")
            case {"type": "delist", "symbol": symbol}:
                self.board_lots.pop(symbol, None)
                self.statuses.pop(symbol, None)

    def _of(self, symbol: object) -> dict[str, Interest]:
        return self._live.get(str(symbol).upper(), {})

    def _find(self, symbol: str, id: str) -> Interest | None:
        return self._of(symbol).get(id) or self._ended.get((symbol, id))

    def _end(self, interest: Interest) -> None:
        self._of(interest.symbol).pop(interest.id, None)
        self._ended[interest.symbol, interest.id] = interest
        if len(self._ended) > MAX_ENDED:
            self._ended.popitem(last=False)
