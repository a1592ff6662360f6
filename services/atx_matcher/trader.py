"""A user's settings from the roster, worked out ahead because every request needs them."""

from typing import get_args

from atx.journal.controls import Caps
from atx.rules.roster import Roster
from atx.terms import AccountType, subscriber_of


class Trader:
    __slots__ = (
        "broker",
        "firm_caps",
        "is_barred",
        "is_limited",
        "live_conditionals",
        "live_intents",
        "name",
        "own_caps",
        "pag_ranks",
        "subscriber",
        "symbols",
        "via_atx",
    )

    def __init__(self, name: str, roster: Roster) -> None:
        self.name = name
        self.subscriber = subscriber_of(name)
        self.live_intents = 0
        self.live_conditionals = 0
        """How many of the live intents are conditional."""
        self.symbols: set[str] = set()
        """The symbols in which the user may have a live intent or order."""
        self.refresh(roster)

    def refresh(self, roster: Roster) -> None:
        firm = roster.subscribers[self.subscriber]
        self.broker: int = firm.broker
        self.via_atx: bool = self.name not in roster.bypassing
        self.is_barred: bool = roster.is_barred(self.name)
        self.own_caps: list[Caps] = roster.caps(self.name)
        self.firm_caps: list[Caps] = roster.caps(self.subscriber)
        self.is_limited: bool = bool(self.own_caps or self.firm_caps)
        self.pag_ranks: dict[str, int] = {
            account: roster.pag_rank(self.name, account) for account in get_args(AccountType)
        }
