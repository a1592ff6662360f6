"""Agents' parameters: checking them, recording them, and changing them by name."""

import copy
import dataclasses
import inspect
import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite
from typing import Any

from atx import subjects
from atx.errors import AtxError, quoted
from atx.faults import hint
from atx.messages import Report, TapeMessage
from atx.messages.schema import members, tag_of
from atx.terms import subscriber_of
from atx.times import DAY, MILLISECOND
from atx_study.agents.agent import Agent
from atx_study.settings import native

_ACCOUNT = re.compile(r"[A-Za-z0-9_-]{1,32}\.[A-Za-z0-9_-]{1,32}")


def checked(agents: Agent | Iterable[Agent]) -> list[Agent]:
    """Check the agents, and return them as a list.

    Raises AtxError for what would make an agent fail, or do nothing, in the middle of a run.
    """
    listed = list(agents) if isinstance(agents, Iterable) else [agents]
    for agent in listed:
        if not isinstance(agent, Agent):
            example = 'an instance of a subclass of Agent, such as Dealer("ALPHA.amy")'
            raise AtxError(f"each agent must be {example}, not {agent!r:.60}")
        name, user = type(agent).__name__, getattr(agent, "user", None)
        if not isinstance(user, str) or not _ACCOUNT.fullmatch(user):
            raise AtxError(f"{name}'s `user` must be like ALPHA.amy, not {quoted(user)}")
        if subscriber_of(user) in subjects.RESERVED_NAMES:
            raise AtxError(f"{name} cannot trade as {user}, which is one of the venue's accounts")
        for way in ("send_latency_ms", "receive_latency_ms"):
            microseconds(f"{name}'s `{way}`", getattr(agent, way))
        _check_handlers(type(agent))
    if len(set(map(id, listed))) < len(listed):
        raise AtxError("one agent is in the list twice; make an instance for each")
    return listed


def microseconds(name: str, milliseconds: object) -> int:
    """Convert a latency or a delay to microseconds. Raises AtxError unless it is 0 to a day."""
    try:
        if 0 <= (span := Decimal(str(milliseconds)) * MILLISECOND) <= DAY:
            return int(span)
    except ArithmeticError:
        pass
    raise AtxError(f"{name} must be from 0 to 86,400,000 milliseconds, not {quoted(milliseconds)}")


def parameters_of(agent: Agent) -> dict[str, Any]:
    """Return an agent's class name and its parameters, in a form that JSON takes."""
    values = {name: recorded(getattr(agent, name, None)) for name in _names(agent)}
    return {"class": type(agent).__name__} | values


def recorded(value: object) -> Any:
    """Return a value in the form that a run's parameters record.

    That is never a default `repr`, whose address would differ from run to run.
    """
    value = native(value)
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if isfinite(value) else str(value)
    if isinstance(value, list | tuple) and len(value) <= 100:
        return list(map(recorded, value))
    if isinstance(value, dict) and len(value) <= 100:
        return {str(key): recorded(inner) for key, inner in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))[:100]
    text = getattr(value, "__name__", None) or str(value)
    return type(value).__name__ if " at 0x" in text or len(text) > 200 else text


def with_parameter(agents: list[Agent], name: str, value: object) -> list[Agent]:
    """The agents, with copies in place of those that `name` changes.

    The name is WHO.PARAMETER, where WHO is a class, a subscriber or a user's account.
    """
    who, _, parameter = name.rpartition(".")
    named = [agent for agent in agents if who in _called(agent)]
    if not named:
        known = dict.fromkeys(called for agent in agents for called in _called(agent)[:2])
        choices = hint(who, known) or f"; there are {', '.join(known) or 'no agents'}"
        raise AtxError(f"no agent's class, subscriber or user is {quoted(who)}{choices}")
    if not (changed := [agent for agent in named if parameter in _names(agent)]):
        names = _names(named[0])
        choices = hint(parameter, names) or f"; it has {', '.join(names)}"
        raise AtxError(f"{who} has no parameter {quoted(parameter)}{choices}")
    return [_with(agent, parameter, value) if agent in changed else agent for agent in agents]


def _with(agent: Agent, parameter: str, value: object) -> Agent:
    """Return a copy of the agent with one parameter changed.

    The constructor is called again if it can be, since it may check or use the parameter.
    """
    taken = inspect.signature(type(agent)).parameters
    if parameter in taken and all(hasattr(agent, name) for name in taken):
        return type(agent)(**{name: getattr(agent, name) for name in taken} | {parameter: value})
    changed = copy.copy(agent)
    setattr(changed, parameter, value)
    return changed


def _called(agent: Agent) -> tuple[str, ...]:
    kinds = [kind.__name__ for kind in type(agent).__mro__ if issubclass(kind, Agent)]
    return (kinds[0], agent.user, subscriber_of(agent.user), *kinds[1:])


def _names(agent: Agent) -> list[str]:
    """Name an agent's parameters: annotated attributes, and constructor arguments that it kept."""
    declared = [f.name for f in dataclasses.fields(agent) if f.init]
    kept = [name for name in inspect.signature(type(agent)).parameters if name in vars(agent)]
    return list(dict.fromkeys(declared + kept))


def _check_handlers(kind: type[Agent]) -> None:
    known = [name for name in dir(Agent) if name.startswith("on_")]
    typed = (f"on_{tag_of(message)}" for message in members(Report | TapeMessage))
    known += [name for name in typed if name not in known]
    for name in dir(kind):
        if name.startswith("on_") and name not in known and callable(getattr(kind, name)):
            handlers = ", ".join(known)
            raise AtxError(
                f"nothing would call {kind.__name__}.{name}; the handlers are {handlers}"
            )
