"""An agent's whole link to the world: messages in, requests and timers out. It does no I/O.

The simulator and the live runner both work an agent through its context, which is why an agent runs
unchanged on either. A context holds no reference to a venue, or to another agent.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import TYPE_CHECKING, Any

import msgspec

from atx.errors import AtxError
from atx.messages import Cbbo, Refusal, Request
from atx.messages.answers import SymbolInfo, VenueInfo
from atx.messages.reports import Numbered
from atx.times import to_datetime
from atx_study.agents.view import View

if TYPE_CHECKING:
    from atx_study.agents.agent import Agent

MAX_UNSENT = 1_000_000
UNSTORED = ("unavailable", "rate_limited")
"""The refusals that get no report. Any other reason gets a `rejected` report."""


@dataclass(slots=True, eq=False)
class Timer:
    due: int
    callback: Callable[..., object]
    arguments: tuple[object, ...]
    period: int = 0
    is_cancelled: bool = False

    def cancel(self) -> None:
        """Call the function no more."""
        self.is_cancelled = True


class AgentContext:
    """Passes messages to one agent, and collects the requests and timers that it makes.

    After each call, the simulator or the live runner takes what is in `requests` and `timers`.
    """

    view: View

    def __init__(self, agent: "Agent", seed: int, number: int, run_prefix: str) -> None:
        """`number` tells apart the agents of one user."""
        self.agent, self.now, self.is_running = agent, 0, False
        # A string seeds the same numbers in every process, which its hash would not.
        self.random = Random(f"{seed} {agent.user} {number}")
        self.requests: list[dict[str, Any]] = []
        self.timers: list[Timer] = []
        self._prefix, self._numbers = f"{run_prefix}{number}-", count(1)
        self._is_stopping = False
        self._siblings: tuple[str, ...] = ()

    @classmethod
    def for_each(
        cls, agents: Sequence["Agent"], seed: int, run_prefix: str
    ) -> list["AgentContext"]:
        counts: Counter[str] = Counter()
        contexts = []
        for agent in agents:
            counts[agent.user] += 1
            contexts.append(cls(agent, seed, counts[agent.user], run_prefix))
        for context in contexts:
            prefixes = (f"{run_prefix}{n + 1}-" for n in range(counts[context.agent.user]))
            context._siblings = tuple(prefix for prefix in prefixes if prefix != context._prefix)
        return contexts

    def start(self, now: int, venue: VenueInfo, symbols: Sequence[SymbolInfo]) -> None:
        self.now, self.is_running = now, True
        self.view = View(venue, symbols, to_datetime(now))
        vars(self.agent)["_own_context"] = self
        self.agent.on_start()

    def deliver(self, now: int, message: Any) -> None:
        """Give the agent a message of a public feed, or one of its user's reports."""
        if not self.is_running:
            return
        self.now, agent = now, self.agent
        if type(message) is Cbbo:
            self.view.cbbo[message.symbol] = message
            agent.on_cbbo(message)
            return
        if isinstance(message, dict):
            self.view.note_notice(message)
            agent.on_notice(message)
            return
        if isinstance(message, Numbered):
            report: Any = message
            if (report.id or "").startswith(self._siblings):
                return  # it is about what another agent of the same user sent
            self.view.note_report(report)
            agent.on_report(report)
        if self.is_running and (handler := getattr(agent, f"on_{message.type}", None)):
            handler(message)

    def refuse(self, now: int, request: Mapping[str, Any], refusal: Refusal) -> None:
        """Tell the agent of a request that was refused for a reason in `UNSTORED`."""
        if self.is_running:
            self.now = now
            self.view.note_unstored(request)
            self.agent.on_unstored(refusal)

    def fire(self, now: int, timer: Timer) -> None:
        if self.is_running and not timer.is_cancelled:
            self.now = now
            if timer.period:
                timer.due = max(timer.due + timer.period, now)
                self.timers.append(timer)
            timer.callback(*timer.arguments)

    def stop(self, now: int | None = None) -> None:
        if self.is_running and not self._is_stopping:
            self.now, self._is_stopping = now or self.now, True
            self.agent.on_stop()
            self.is_running = False

    def send(self, request: Mapping[str, object] | Request) -> str:
        self._check_room(self.requests)
        try:
            fields = msgspec.to_builtins(request, enc_hook=_plain, str_keys=True)
        except TypeError as error:
            raise AtxError(f"a request must be fit for JSON: {error}") from None
        if not isinstance(fields, dict):
            raise AtxError("a request is one dict, or one of the requests in atx.messages")
        if fields.get("id") is None:
            fields["id"] = f"{self._prefix}{next(self._numbers)}"
        self.view.note_request(fields)
        self.requests.append(fields)
        return str(fields["id"])

    def set_timer(self, timer: Timer) -> Timer:
        self._check_room(self.timers)
        if not callable(timer.callback):
            raise AtxError(f"a timer needs a function to call, not {timer.callback!r}")
        timer.due = max(timer.due, self.now)
        self.timers.append(timer)
        return timer

    def _check_room(self, waiting: Sequence[object]) -> None:
        if not self.is_running:
            raise AtxError(f"the agent of {self.agent.user} has stopped")
        if len(waiting) >= MAX_UNSENT:
            raise AtxError(f"an agent may make {MAX_UNSENT:,} requests or timers in one call")


def _plain(value: Any) -> object:
    """Turn a value from NumPy or pandas into one of Python's own types, for JSON."""
    if isinstance(value, Mapping):
        return dict(value)
    for method in ("isoformat", "item"):
        if hasattr(value, method):
            return getattr(value, method)()
    raise TypeError(f"{type(value).__name__} is not")
