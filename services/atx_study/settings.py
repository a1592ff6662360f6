"""Settings that are given by name: reading them from a flag, and applying them to the rules."""

import re
from collections.abc import Mapping
from typing import Any

from msgspec import structs

from atx.errors import AtxError, quoted
from atx.faults import describe_fault
from atx.times import MILLISECOND
from atx.venue import Rules, Venue

DELAY = "validation_delay_ms"

_WORDS = {"true": True, "false": False, "none": None}


def read_setting(flag: str, pair: str) -> tuple[str, object]:
    name, equals, text = pair.partition("=")
    if not equals:
        raise AtxError(f"{flag} takes NAME=VALUE, not {quoted(pair)}")
    return name, read_value(text)


def read_value(text: str) -> object:
    """Read a setting's value: a whole number, a fraction, true, false, none, or else text."""
    if re.fullmatch(r"-?[0-9]{1,30}", text := text.strip()):
        return int(text)
    if re.fullmatch(r"-?[0-9]{0,15}\.[0-9]{1,15}", text):
        return float(text)  # a price is read back from its shortest form, which is exact
    return _WORDS.get(text.lower(), text)


def native(value: Any) -> Any:
    """Turn a NumPy number into Python's own. Any other value is returned as it is."""
    return value.item() if getattr(value, "shape", None) == () else value


def amended(rules: Rules, changes: Mapping[str, object]) -> Rules:
    values = structs.asdict(rules) | {key: native(value) for key, value in changes.items()}
    if fault := describe_fault(values, Rules):
        raise AtxError(f"in the rules, {fault}")
    return Rules(**values)


def venue_parameters(venue: Venue, validation_delay: int) -> dict[str, Any]:
    """The part of a run's parameters that the venue has."""
    general = {"schedule": venue.venue.schedule, "book": venue.venue.book}
    return general | {"rules": structs.asdict(venue.rules), DELAY: validation_delay / MILLISECOND}
