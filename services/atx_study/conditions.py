"""All that decides a run besides its day: the agents, the rules, the delay and the seed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from numbers import Integral
from typing import Any, Self

from atx.errors import AtxError, quoted
from atx.times import from_datetime
from atx.venue import Venue
from atx_replay.recorded import RecordedDay
from atx_replay.venue import Publish
from atx_study.agents.agent import Agent
from atx_study.agents.parameters import checked, microseconds, parameters_of, with_parameter
from atx_study.agents.simulator import Sent, Simulator
from atx_study.day import Day
from atx_study.settings import DELAY, amended, venue_parameters


@dataclass(frozen=True)
class Conditions:
    day: Day
    agents: list[Agent] = field(default_factory=list)
    rules: Mapping[str, object] = field(default_factory=dict)
    validation_delay_ms: object = 0
    seed: int = 1
    until: datetime | None = None

    def __post_init__(self) -> None:
        checked(self.agents)
        amended(self.day.venue.rules, self.rules)
        if not isinstance(self.seed, Integral):
            raise AtxError(f"a seed must be a whole number, not {quoted(self.seed)}")
        if self.until is not None and not getattr(self.until, "tzinfo", None):
            raise AtxError(f"`until` must be a datetime with its zone, not {quoted(self.until)}")
        if self._delay or self.agents or self.rules or self.until:
            self.day.check_takes_agents()

    def with_settings(self, settings: Iterable[tuple[str, object]]) -> Self:
        """Return these conditions with some settings changed.

        Each name is a rule, `validation_delay_ms`, or an agent's parameter as WHO.PARAMETER.
        """
        for name, value in settings:
            if "." in name:
                self = replace(self, agents=with_parameter(self.agents, name, value))
            elif name == DELAY:
                self = replace(self, validation_delay_ms=value)
            else:
                self = replace(self, rules={**self.rules, name: value})
        return self

    def parameters(self) -> dict[str, Any]:
        """What a report records of the run."""
        if self.day.is_exported:
            return {"day": self.day.name}
        return {
            "day": self.day.name,
            "seed": int(self.seed),
            **({"until": self.until.isoformat()} if self.until else {}),
            **venue_parameters(self._venue(), self._delay),
            **self.day.origin,
            "agents": list(map(parameters_of, self.agents)),
        }

    def play(self, publish: Publish, sent: Sent, audit: bool) -> None:
        venue = self._venue()
        if self.day.is_exported:
            recorded = RecordedDay(venue, publish, audit)
            for line in self.day.lines():
                sent(line, recorded.send(line.at, line.subject, line.body).receipts)
            recorded.finish()
            return
        options = {"seed": int(self.seed), "validation_delay": self._delay}
        simulator = Simulator(venue, self.agents, publish, sent, audit=audit, **options)
        end = from_datetime(self.until) if self.until else None
        simulator.run(self.day.lines(), self.day.name, end)

    def _venue(self) -> Venue:
        venue = self.day.venue_with(agent.user for agent in self.agents)
        venue.rules = amended(venue.rules, self.rules)
        return venue

    @property
    def _delay(self) -> int:
        return microseconds(f"`{DELAY}`", self.validation_delay_ms)
