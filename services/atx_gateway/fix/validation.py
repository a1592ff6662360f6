"""Checks a message against a data dictionary."""

import re
from collections.abc import Callable, Container
from functools import lru_cache
from operator import call

from atx_gateway.fix.dictionary import LAST_STANDARD_TAG, Dictionary, FieldLayout, FixField
from atx_gateway.session import Fault, Fields, Reason, WireMessage

# The form of any standard or private MsgType, including the many that ATX does not take.
_PLAUSIBLE_TYPE = re.compile("[0-9A-Za-z]|[AB][A-Z]|U[0-9A-Za-z]+")


class _InvalidError(Exception):
    def __init__(self, reason: Reason, tag: str, text: str) -> None:
        self.fault = Fault(reason, text, tag)


def validate(message: WireMessage, dictionary: Dictionary) -> Fault | None:
    """Return the first invalid field of the message, or else the first missing one."""
    body = dictionary.bodies.get(message.type)
    if body is None:
        if _PLAUSIBLE_TYPE.fullmatch(message.type):
            return unsupported(message)
        return Fault(Reason.INVALID_TYPE, "MsgType (35) is not a FIX message type")
    pairs, at = message.pairs, 0
    sections = dictionary.header, body, dictionary.trailer
    seen: set[str] = set()
    try:
        for layout in sections:
            at = _read_section(pairs, at, layout, seen)
        if at < len(pairs):
            return _misplaced(pairs[at][0], sections, dictionary)
        for layout in sections:
            _require(layout, seen)
    except _InvalidError as error:
        return error.fault
    return None


def validate_leniently(message: WireMessage, dictionary: Dictionary) -> Fault | None:
    """Validate a message, but ignore standard tags of other messages or versions.

    FIX engines often add such tags.
    """
    fields = message.fields
    if len(message.pairs) == len(fields) - 1:  # no tag is repeated; `fields` also has tag 8
        checks = _value_checks(dictionary, message.type, tuple(fields))
        if checks is not None and all(map(call, checks, fields.values())):
            return None
    fault = validate(message, dictionary)
    if fault is None or not fault.tag:
        return fault
    own = dictionary.tags_in[message.type]

    def is_stray(tag: str) -> bool:
        is_known = tag in dictionary.fields or 0 < int(tag) <= LAST_STANDARD_TAG
        return is_known and tag not in own and tag not in ("8", "9", "10")

    pairs = [(tag, value) for tag, value in message.pairs if not is_stray(tag)]
    return validate(WireMessage(message.type, pairs, message.fields, message.size), dictionary)


@lru_cache(maxsize=1_000)
def _value_checks(
    dictionary: Dictionary, type_: str, tags: tuple[str, ...]
) -> list[Callable[[str], object]] | None:
    """A check for each value, if a message with these tags can have nothing else wrong with it.

    An engine sends the same few lists of tags all day, so each list is looked at only once.
    """
    sections = dictionary.header, dictionary.bodies[type_], dictionary.trailer
    checks, left = [], list(tags[:-1])
    for layout in sections:
        if not set(layout.required) <= set(left):
            return None
        while left and left[0] in layout.fields and left[0] not in layout.groups:
            checks.append(layout.fields[left.pop(0)].allows)
    return None if left else checks


def unsupported(message: WireMessage) -> Fault:
    return Fault(Reason.UNSUPPORTED_TYPE, f"MsgType (35) {message.type[:16]} is not supported")


def _read_section(
    pairs: Fields, at: int, layout: FieldLayout, seen: set[str], stop: str = ""
) -> int:
    """Check fields from `at` while they belong to the layout, and return where that ends."""
    fields, groups, end = layout.fields, layout.groups, len(pairs)
    while at < end:
        tag, value = pairs[at]
        field = fields.get(tag)
        if field is None:
            break
        if tag in seen:
            if tag == stop:
                break
            raise _InvalidError(Reason.REPEATED_TAG, tag, f"{field} appears more than once")
        if not field.allows(value):
            raise _bad_value(field, value)
        seen.add(tag)
        at += 1
        if tag in groups:
            at = _read_group(pairs, at, groups[tag], field, int(value))
    return at


def _read_group(
    pairs: Fields, at: int, entry: FieldLayout, counter: FixField, declared: int
) -> int:
    first = next(iter(entry.fields.values()))
    entries = 0
    while at < len(pairs) and (tag := pairs[at][0]) in entry.fields:
        if tag != first.tag:
            text = f"each entry of {counter} must start with {first}"
            raise _InvalidError(Reason.GROUP_OUT_OF_ORDER, tag, text)
        seen: set[str] = set()
        at = _read_section(pairs, at, entry, seen, stop=first.tag)
        _require(entry, seen)
        entries += 1
    if entries != declared:
        text = f"{counter} is {declared}, but {entries} follow"
        raise _InvalidError(Reason.WRONG_GROUP_COUNT, counter.tag, text)
    return at


def _require(layout: FieldLayout, seen: Container[str]) -> None:
    for tag in layout.required:
        if tag not in seen:
            raise _InvalidError(Reason.MISSING_TAG, tag, f"{layout.fields[tag]} is required")


def _bad_value(field: FixField, value: str) -> _InvalidError:
    if not value:
        return _InvalidError(Reason.EMPTY_VALUE, field.tag, f"{field} has no value")
    if not field.well_formed(value):
        return _InvalidError(Reason.WRONG_FORMAT, field.tag, f"{field} must be {field.form}")
    text = f"{field} must be one of {', '.join(field.values)}"
    return _InvalidError(Reason.WRONG_VALUE, field.tag, text)


def _misplaced(tag: str, sections: tuple[FieldLayout, ...], dictionary: Dictionary) -> Fault:
    field = dictionary.fields.get(tag)
    if any(tag in layout.fields for layout in sections):
        text = f"{field} is out of place: the order is header, body, trailer"
        return Fault(Reason.TAG_OUT_OF_ORDER, text, tag)
    if field or 0 < int(tag) <= dictionary.last_standard_tag:
        text = f"{field or f'tag {tag}'} is not taken in this message"
        return Fault(Reason.TAG_NOT_ALLOWED, text, tag)
    return Fault(Reason.INVALID_TAG, f"tag {tag} is not defined", tag)
