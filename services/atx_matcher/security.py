"""All that the matcher keeps for one symbol."""

from collections import defaultdict
from collections.abc import Iterable

import msgspec

from atx.carryover import ENDED, FREE, REQUEST
from atx.journal.market import Cbbo
from atx.rules.trading import Listing
from atx_matcher.cib import BookSide
from atx_matcher.ids import Ids, UserIds
from atx_matcher.in_flight import InFlight
from atx_matcher.interest import Interest, LiveIntent, LiveOrder

__all__ = ["ENDED", "FREE", "REQUEST", "Ids", "Security", "pack", "unpack"]

pack = msgspec.msgpack.Encoder().encode
unpack = msgspec.msgpack.Decoder(LiveOrder).decode


class Security:
    __slots__ = (
        "buys",
        "cbbo",
        "ids",
        "in_flight",
        "listing",
        "number",
        "pairing_sides",
        "sells",
        "symbol",
        "volume_priority",
    )

    def __init__(
        self, symbol: str, listing: Listing, volume_priority: int, number: int = 0
    ) -> None:
        self.symbol = symbol
        self.number = number
        """Its place among the shard's securities, which is the order of a bulk cancel."""
        self.listing = listing
        self.cbbo = Cbbo(0, symbol, 0)
        self.ids: defaultdict[str, UserIds] = defaultdict(UserIds)
        self.in_flight = InFlight()
        self.buys = BookSide(True, volume_priority)
        self.sells = BookSide(False, volume_priority)
        self.volume_priority = volume_priority
        self.pairing_sides: dict[tuple[bool, bool], BookSide] = {}
        """R13: the intents that a pair may take, keyed by (is conditional, is buying). The firm
        ones are in `buys` or `sells` too, and the conditionals are only here."""

    def sides(self) -> list[BookSide]:
        return [self.buys, self.sells, *(side for _, side in sorted(self.pairing_sides.items()))]

    def set_volume_priority(self, threshold: int) -> None:
        self.volume_priority = threshold
        for side in self.sides():
            side.set_volume_priority(threshold)

    def pairing_side_of(self, intent: LiveIntent) -> BookSide | None:
        terms = intent.terms
        if terms.firm_up or not (terms.conditional or terms.meets_conditionals):
            return None
        if (key := (terms.conditional, terms.side == "buy")) not in self.pairing_sides:
            self.pairing_sides[key] = BookSide(terms.side == "buy", self.volume_priority)
        return self.pairing_sides[key]

    def side_of(self, intent: LiveIntent) -> BookSide:
        return self.buys if intent.terms.side == "buy" else self.sells

    def is_used(self, user: str, id: str) -> bool:
        return self.ids[user].get(id, FREE) != FREE

    def find(self, user: str, id: str) -> Interest | int:
        """The live intent or order, or else ENDED, FREE, or REQUEST for any other id."""
        found = self.ids[user].get(id, REQUEST) if user in self.ids else REQUEST
        return unpack(found) if isinstance(found, bytes) else found

    def live(self, users: Iterable[str]) -> list[Interest]:
        return [
            unpack(found) if isinstance(found, bytes) else found
            for user in users
            if user in self.ids
            for found in self.ids[user].live()
        ]

    def note_short_order(self, order: LiveOrder) -> None:
        """Keep track of how low the order could stand in the built-in Book."""
        if order.terms.settlement == "regular":
            limits = [terms.limit for terms in order.possible_terms()] if order.routed else []
            self.in_flight.note_short_order(order.terms, limits)
