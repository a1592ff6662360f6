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
        """Called once as the run begins. Set up the agent's state and timers here."""

    def on_cbbo(self, cbbo: Cbbo) -> None:
        """Called with a symbol's new CBBO whenever that changes."""

    def on_trade(self, trade: Trade) -> None:
        """Called with each trade that is printed publicly."""

    def on_notice(self, notice: dict[str, Any]) -> None:
        """Called with each of the operator's notices, such as a change of session or a halt."""

    def on_report(self, report: Report) -> None:
        """Called with each of the agent's reports, before the method for the report's type."""

    def on_unstored(self, refusal: Refusal) -> None:
        """Called with the refusal of a request that will get no report.

        Its reason is `rate_limited`, or `unavailable` if the venue could not store it.
        """

    def on_stop(self) -> None:
        """Called as the run ends. What is sent now reaches the venue, but gets no report."""

    @property
    def view(self) -> View:
        """What the agent knows so far: the CBBOs, the session, and its own trading.

        Like `now` and `random`, it raises AtxError before the agent has started.
        """
        return self._context.view

    @property
    def now(self) -> datetime:
        """The time, in UTC. In a simulation it is the day's own."""
        return to_datetime(self._context.now)

    @property
    def random(self) -> Random:
        """The agent's random numbers, which follow from the run's seed and no other agent."""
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
        """Send an intent, with the arguments and defaults of `Client.intent`.

        Returns:
            The intent's id.

        Raises:
            AtxError: As for `send`.
        """
        entry = {"type": "intent", "symbol": symbol, "side": side, "quantity": quantity}
        defaults = {"account": "CL", "min_spread": 0, "min_volume": 0}
        return self.send(entry | defaults | _given(limit=limit, **terms))

    def firm_up(self, invited: Invited, **changes: Any) -> str:
        """Answer an invitation with a firm intent, as `Client.firm_up` does.

        Args:
            invited: The invitation's report.
            **changes: Any other arguments of `intent`, such as a lower `quantity`.

        Returns:
            The firm-up's id.

        Raises:
            AtxError: As for `send`.
        """
        return self.send({"type": "intent"} | invited.firm_up_terms() | _given(**changes))

    def order(self, symbol: str, side: Side, quantity: int, **terms: Any) -> str:
        """Send an order, with the arguments and defaults of `Client.order`.

        Returns:
            The order's id.

        Raises:
            AtxError: As for `send`.
        """
        entry = {"type": "order", "symbol": symbol, "side": side, "quantity": quantity}
        return self.send(entry | {"account": "CL"} | _given(**terms))

    def replace(self, symbol: str, target: str, **changes: Any) -> str:
        """Change the intent or order whose id is `target`. The arguments are `Client.replace`'s.

        Returns:
            The request's id.

        Raises:
            AtxError: As for `send`.
        """
        return self.send(
            {"type": "replace", "symbol": symbol, "target": target} | _given(**changes)
        )

    def cancel(self, symbol: str, target: str, **fields: Any) -> str:
        """Cancel the intent or order whose id is `target`. The arguments are `Client.cancel`'s.

        Returns:
            The request's id.

        Raises:
            AtxError: As for `send`.
        """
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
        """Call `callback(*arguments)` once, after so many seconds.

        Returns:
            The timer, which has a method `cancel`.

        Raises:
            AtxError: `seconds` is out of range, as when negative, or the agent is not running.
        """
        due = self._context.now + _microseconds(seconds, least=0)
        return self._context.set_timer(Timer(due, callback, arguments))

    def call_every(
        self, seconds: float, callback: Callable[..., object], *arguments: object
    ) -> Timer:
        """Call `callback(*arguments)` each time that so many seconds pass.

        Returns:
            The timer, which has a method `cancel`.

        Raises:
            AtxError: `seconds` is out of range, as when 0, or the agent is not running.
        """
        period = _microseconds(seconds, least=1)
        return self._context.set_timer(
            Timer(self._context.now + period, callback, arguments, period)
        )

    def stop(self) -> None:
        """Call `on_stop` now, and nothing afterwards. What the agent has entered stays live.

        Raises:
            AtxError: The agent has not started.
        """
        self._context.stop()

    @property
    def _context(self) -> AgentContext:
        try:
            context: AgentContext = self.__dict__["_own_context"]
        except KeyError:
            raise AtxError("the agent has not started; do this in `on_start` or later") from None
        return context

    def __getstate__(self) -> dict[str, Any]:
        """Leave the context out of a copy, so that the copy starts as an agent that has not run."""
        return {name: value for name, value in vars(self).items() if name != "_own_context"}


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _microseconds(seconds: float, least: int) -> int:
    if not least <= seconds * SECOND < 1 << 60:
        raise AtxError(f"a timer takes {least / SECOND:f} seconds or more, not {seconds!r}")
    return round(seconds * SECOND)
