"""The base of every agent: what it is told, and what it can do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from random import Random
from typing import Any, dataclass_transform

from atx.client.participant import Price
from atx.errors import AtxError
from atx.messages import Cbbo, Invited, Refusal, Report, Request, Trade
from atx.terms import Side
from atx.times import SECOND, from_datetime, to_datetime
from atx_study.agents.context import AgentContext, Timer
from atx_study.agents.view import View


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(field,))
class _WithParameters:
    def __init_subclass__(cls) -> None:
        dataclass(cls, kw_only=True, eq=False)


class Agent(_WithParameters):
    """A trading program. Subclass it, and override the `on_` methods that you need.

    Each annotated attribute of a subclass is a *parameter*. It is a keyword of the constructor, it
    is recorded with each run, and a sweep can vary it. Set up other state in `on_start`, so that
    the agent can be run again.

    Besides the methods below, each type of report or print has one that is named after it, such as
    `on_filled` and `on_cancelled`, which is called if you define it.
    """

    user: str = field(kw_only=False)
    """The account that it trades as, such as `ALPHA.amy`."""
    send_latency_ms: float = 1
    """How long a request takes to reach a simulated venue."""
    receive_latency_ms: float = 1
    """How long a report or a feed takes to come from a simulated venue."""

    def on_start(self) -> None:
        """The run begins."""

    def on_cbbo(self, cbbo: Cbbo) -> None:
        """A symbol's CBBO has changed."""

    def on_trade(self, trade: Trade) -> None:
        """A trade is printed publicly."""

    def on_notice(self, notice: dict[str, Any]) -> None:
        """The operator has announced something, such as a session or a halt."""

    def on_report(self, report: Report) -> None:
        """A report of any type has come. This is called before the method for its type."""

    def on_unstored(self, refusal: Refusal) -> None:
        """A request was `rate_limited`, or the venue was `unavailable`, so it gets no report."""

    def on_stop(self) -> None:
        """The run ends. What is sent now still reaches the venue, but no report comes back."""

    @property
    def view(self) -> View:
        """What it has been told so far: the CBBOs, the session, and its own trading."""
        return self._context.view

    @property
    def now(self) -> datetime:
        """The time, in UTC. In a simulation it is the day's own."""
        return to_datetime(self._context.now)

    @property
    def random(self) -> Random:
        """Its own random numbers, which follow from the run's seed and from no other agent."""
        return self._context.random

    def send(self, request: Mapping[str, object] | Request) -> str:
        """Send any request of the contract. The venue checks it, and may answer with `rejected`.

        Args:
            request: The request as the message reference has it. It gets an `id` if it has none.

        Returns:
            Its id.

        Raises:
            AtxError: It cannot be written as JSON, or the agent is not running.
        """
        return self._context.send(request)

    def intent(self, symbol: str, side: Side, quantity: int, *, limit: Price, **terms: Any) -> str:
        """Send an intent, with the arguments and defaults of `Client.intent`. Returns its id."""
        entry = {"type": "intent", "symbol": symbol, "side": side, "quantity": quantity}
        defaults = {"account": "CL", "min_spread": 0, "min_volume": 0}
        return self.send(entry | defaults | _given(limit=limit, **terms))

    def firm_up(self, invited: Invited, **changes: Any) -> str:
        """Answer an invitation, as `Client.firm_up` does. Returns the firm-up's id."""
        return self.send({"type": "intent"} | invited.firm_up_terms() | _given(**changes))

    def order(self, symbol: str, side: Side, quantity: int, **terms: Any) -> str:
        """Send an order, with the arguments and defaults of `Client.order`. Returns its id."""
        entry = {"type": "order", "symbol": symbol, "side": side, "quantity": quantity}
        return self.send(entry | {"account": "CL"} | _given(**terms))

    def replace(self, symbol: str, target: str, **changes: Any) -> str:
        """Change the intent or order whose id is `target`. Returns the request's id."""
        return self.send(
            {"type": "replace", "symbol": symbol, "target": target} | _given(**changes)
        )

    def cancel(self, symbol: str, target: str, **fields: Any) -> str:
        """Cancel the intent or order whose id is `target`. Returns the request's id."""
        return self.send({"type": "cancel", "symbol": symbol, "target": target} | _given(**fields))

    def call_at(self, when: datetime, callback: Callable[..., object], *arguments: object) -> Timer:
        """Call a function at a time, or at once if that is past.

        Args:
            when: The time, with its zone.
            callback: The function.
            *arguments: What to pass to it.

        Returns:
            The timer, which has a method `cancel`.

        Raises:
            AtxError: The time has no zone, or the agent is not running.
        """
        if not isinstance(when, datetime) or when.tzinfo is None:
            raise AtxError(f"a timer's time must be a datetime with its zone, not {when!r}")
        return self._context.set_timer(Timer(from_datetime(when), callback, arguments))

    def call_later(
        self, seconds: float, callback: Callable[..., object], *arguments: object
    ) -> Timer:
        """Call a function once, after so many seconds. Otherwise it is like `call_at`."""
        due = self._context.now + _microseconds(seconds, least=0)
        return self._context.set_timer(Timer(due, callback, arguments))

    def call_every(
        self, seconds: float, callback: Callable[..., object], *arguments: object
    ) -> Timer:
        """Call a function each time that so many seconds pass. Otherwise it is like `call_at`."""
        period = _microseconds(seconds, least=1)
        return self._context.set_timer(
            Timer(self._context.now + period, callback, arguments, period)
        )

    def stop(self) -> None:
        """Call `on_stop` now, and nothing afterwards. What it has entered stays live."""
        self._context.stop()

    @property
    def _context(self) -> AgentContext:
        try:
            context: AgentContext = self.__dict__["_own_context"]
        except KeyError:
            raise AtxError("the agent has not started; do this in `on_start` or later") from None
        return context

    def __getstate__(self) -> dict[str, Any]:
        """A copy has not run, whatever the original has done."""
        return {name: value for name, value in vars(self).items() if name != "_own_context"}


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _microseconds(seconds: float, least: int) -> int:
    if not least <= seconds * SECOND < 1 << 60:
        raise AtxError(f"a timer takes {least / SECOND:f} seconds or more, not {seconds!r}")
    return round(seconds * SECOND)
