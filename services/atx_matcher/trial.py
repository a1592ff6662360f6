"""Trying out a search for matches, before anything is changed for good."""

from atx.journal.waiting import Ending
from atx_matcher.endings import end
from atx_matcher.interest import Interest, LiveIntent
from atx_matcher.matching import KILLED, MAX_INTENTS_MET, propose, reconsider, seek
from atx_matcher.security import Security
from atx_matcher.state import State
from atx_matcher.trader import Trader


class Trial:
    """A dry run of `seek`. It notes the matches and cancels, and puts back the shares it moved."""

    def __init__(
        self, state: State, security: Security, trader: Trader, incoming: Interest, at: int
    ) -> None:
        self.matches: list[tuple[LiveIntent, int, int, int]] = []
        """Each passive intent, with the quantity, the price and the tier."""
        self.failure: Ending | None = None
        """Why the incoming interest would not be matched whole."""
        self._self_trades: list[tuple[Interest, Ending]] = []
        self._met: list[tuple[LiveIntent, int]] = []
        self._incoming, self._is_fok = incoming, incoming.terms.duration == "fok"

        wanted = incoming.open
        seek(state, security, trader, incoming, at, self._propose, self._end)
        if incoming.open:
            self.failure = KILLED
        incoming.open = wanted
        for passive, quantity in self._met:
            passive.open += quantity
            reconsider(state, security, passive)
        if self._is_fok:
            # The Exchange judges each match alone (R7), and only the tick test can tell them apart.
            # Short sales go last, so that the others have set the last sale by then.
            self.matches.sort(key=lambda match: match[0].terms.side == "short")

    def carry_out(self, state: State, security: Security, at: int) -> None:
        for loser, ending in self._self_trades:
            end(state, security, loser, ending, at)
        for match in self.matches:
            propose(state, security, self._incoming, *match, at)

    def _propose(
        self,
        state: State,
        security: Security,
        incoming: Interest,
        passive: LiveIntent,
        quantity: int,
        price: int,
        tier: int,
        at: int,
    ) -> None:
        self.matches.append((passive, quantity, price, tier))
        incoming.open -= quantity
        self._take(security, passive, quantity)

    def _end(
        self, state: State, security: Security, loser: Interest, ending: Ending, at: int
    ) -> None:
        if isinstance(loser, LiveIntent) and loser is not self._incoming:
            self._self_trades.append((loser, ending))
            self._take(security, loser, loser.open)
        else:
            self._give_up(ending)

    def _take(self, security: Security, passive: LiveIntent, quantity: int) -> None:
        passive.open -= quantity
        security.side_of(passive).reweigh(passive)
        self._met.append((passive, quantity))
        if self._is_fok and self._incoming.open and len(self._met) >= MAX_INTENTS_MET:
            self._give_up(KILLED)

    def _give_up(self, ending: Ending) -> None:
        self.failure, self._incoming.open = ending, 0
