"""Runs a scenario and some agents through the venue's own logic, on the scenario's clock."""

from collections.abc import Callable, Iterable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import Any

import msgspec

from atx import subjects
from atx.errors import AtxError, FileError
from atx.messages import Receipt, Received, Refusal
from atx.messages.answers import SymbolInfo, VenueInfo
from atx.messages.queries import SymbolsQuery
from atx.scenario import Line
from atx.times import NEVER, to_datetime
from atx.venue import Venue
from atx_dissemination import views
from atx_replay.venue import InProcessVenue, Publish
from atx_study.agents.agent import Agent
from atx_study.agents.context import UNSTORED, AgentContext, Timer
from atx_study.agents.parameters import microseconds

MAX_EVENTS = 2_000_000
MAX_CHAIN = 10_000
"""So many events may cause one another with no time passing, before it counts as a loop."""

Sent = Callable[[Line, Sequence[Receipt]], None]
"""Takes each line that reached the venue, with its receipts. An agent's line has the number 0."""

_PUBLIC = (subjects.CBBO, subjects.TRADES, subjects.NOTICES)
_TAKEN = (Received(),)
_encode = msgspec.json.Encoder().encode


class Simulator:
    """Plays a scenario's lines and the agents' messages and timers, in time order.

    At one instant, the scenario's lines go first, and the rest in the order of their causes.
    """

    def __init__(
        self,
        venue: Venue,
        agents: Sequence[Agent],
        publish: Publish,
        sent: Sent,
        *,
        seed: int = 1,
        validation_delay: int = 0,
        audit: bool = False,
    ) -> None:
        self._venue = InProcessVenue(venue, self._route, validation_delay, audit)
        self._publish, self._sent = publish, sent
        self._contexts = AgentContext.for_each(agents, seed, f"sim{seed}-")
        self._send_latencies = {
            each: microseconds("", each.agent.send_latency_ms) for each in self._contexts
        }
        self._receive_latencies = {
            context: microseconds("", context.agent.receive_latency_ms)
            for context in self._contexts
        }
        self._public: dict[int, list[AgentContext]] = {}
        self._private: dict[str, dict[int, list[AgentContext]]] = {}
        """The contexts that listen to each subject of reports, by latency as in `_public`."""
        self._events: list[tuple[int, int, int, Callable[..., None], tuple[Any, ...]]] = []
        self._numbers, self._now, self._chain = count(), 0, 0
        self._delay, self._judged_by, self._has_ended = validation_delay, 0, False

    def run(self, lines: Iterable[Line], source: str, until: int | None = None) -> None:
        """Play the lines to the last, or to `until`. `source` names the scenario in errors."""
        for line in lines:
            if until is not None and line.at > until:
                break
            if not self._now:
                self._start(line.at)
            if self._contexts:
                self._work_through(line.at - 1)
            self._now, self._chain = line.at, 0
            try:
                self._send(line)
            except AtxError as error:
                raise FileError(f"{source}:{line.number}: {error}") from None
        if self._now:
            self._finish(until or self._now)

    def _start(self, at: int) -> None:
        self._now = at
        self._venue.advance(at)
        states = [shard.disseminator.known for shard in self._venue.shards]
        venue = _as_answer(views.about_venue(states[0], subjects.PUBLIC), VenueInfo)
        listed = sorted(pair for s in states for pair in views.symbols(s, SymbolsQuery(), "", at))
        symbols = _as_answer([fields for _, fields in listed], list[SymbolInfo])
        for context, latency in self._receive_latencies.items():
            own = self._private.setdefault(subjects.REPORTS + context.agent.user, {})
            for listeners in (self._public, own):
                listeners.setdefault(latency, []).append(context)
            context.start(at, venue, symbols)
            self._collect(context)

    def _finish(self, end: int) -> None:
        """End the run and stop the agents.

        What is on its way still arrives, but no timer fires and only `on_stop` may send more.
        """
        self._work_through(end)
        self._venue.advance(end)
        self._now, self._has_ended = end, True
        self._events = sorted(event for event in self._events if event[3] != self._fire)
        self._drain()
        for context in self._contexts:
            context.stop(self._now)
            self._send_off(context)
        self._drain()

    def _drain(self) -> None:
        """Go on for as long as a message or a match is on its way."""
        while last := max([self._judged_by, *(event[0] for event in self._events)]):
            self._judged_by = 0
            self._work_through(last)
        self._venue.finish()

    def _work_through(self, end: int) -> None:
        events = self._events
        while True:
            # The venue goes first, so that nobody hears late of what it did unasked.
            due_at, next_at = self._venue.due_at, events[0][0] if events else NEVER
            if self._now < due_at <= min(next_at, end):
                self._now, self._chain = due_at, 0
                self._venue.advance(due_at)
            elif next_at <= end:
                self._now, _, self._chain, act, arguments = heappop(events)
                act(*arguments)
            else:
                return

    def _schedule(self, at: int, act: Callable[..., None], *arguments: object) -> None:
        chain = self._chain + 1 if at == self._now else 0
        if chain > MAX_CHAIN:
            raise AtxError(
                f"the agents are in a loop at {to_datetime(at).isoformat()}, in which no time "
                "passes; give them a latency, or their timers a delay"
            )
        if len(self._events) >= MAX_EVENTS:
            raise AtxError(f"the agents have over {MAX_EVENTS:,} messages and timers on their way")
        heappush(self._events, (at, next(self._numbers), chain, act, arguments))

    def _route(self, subject: str, message: Any) -> None:
        self._publish(subject, message)
        listeners = self._public if subject.startswith(_PUBLIC) else self._private.get(subject)
        if listeners:
            for latency, contexts in listeners.items():
                self._schedule(self._now + latency, self._deliver, contexts, subject, message)

    def _deliver(self, contexts: list[AgentContext], subject: str, message: Any) -> None:
        is_notice = subject == subjects.NOTICES
        for context in contexts:  # each gets a copy, so that what it changes stays with it
            context.deliver(
                self._now, _as_answer(message, Any) if is_notice else message.__copy__()
            )
            if context.requests or context.timers:
                self._collect(context)

    def _fire(self, context: AgentContext, timer: Timer) -> None:
        context.fire(self._now, timer)
        self._collect(context)

    def _refuse(self, context: AgentContext, request: dict[str, Any], refusal: Refusal) -> None:
        context.refuse(self._now, request, refusal)
        self._collect(context)

    def _collect(self, context: AgentContext) -> None:
        if not self._has_ended:
            self._send_off(context)
            for timer in context.timers:
                self._schedule(timer.due, self._fire, context, timer)
        context.requests.clear()
        context.timers.clear()

    def _send_off(self, context: AgentContext) -> None:
        for request in context.requests:
            self._schedule(
                self._now + self._send_latencies[context], self._arrive, context, request
            )

    def _arrive(self, context: AgentContext, request: dict[str, Any]) -> None:
        line = Line(0, self._now, subjects.INTAKE + context.agent.user, _encode(request))
        if isinstance(receipt := self._send(line)[0], Refusal) and receipt.reason in UNSTORED:
            heard_at = self._now + self._receive_latencies[context]
            self._schedule(heard_at, self._refuse, context, request, receipt)

    def _send(self, line: Line) -> Sequence[Receipt]:
        _, at, subject, body = line
        is_fed = self._venue.feed(at, subject, body)  # the short cut for market data
        receipts = _TAKEN if is_fed else self._venue.send(at, subject, body).receipts
        self._judged_by = line.at + 2 * self._delay  # a rejected match sends its order on again
        self._sent(line, receipts)
        return receipts


def _as_answer(value: object, kind: Any) -> Any:
    """Convert a value by way of JSON, so that an agent gets just what a client would."""
    return msgspec.json.decode(_encode(value), type=kind)
