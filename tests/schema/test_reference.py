"""The generated pages are current, and the text that they are made from is whole."""

import inspect

import pytest

from atx import messages, sync
from atx.messages import asyncapi
from atx.messages.queries import AnyQuery
from atx.messages.schema import fields_of, members
from scripts.reference import generated_files
from scripts.reference.client import public_classes, public_members, sections
from tests.support.venues import CHECKOUT

FUNCTIONS = {
    f"{kind.__name__}.{name}": member
    for kind in public_classes()
    for name, member in public_members(kind)
} | {"sync.Client.connect": sync.Client.connect, "sync.Stream.open": sync.Stream.open}
"""All the other blocking methods take their docstrings from the async ones."""
NEVER_RAISE = (".close", ".new_id", "sync.Stream.open")


def test_the_generated_files_are_current():
    stale = [
        name
        for name, text in generated_files().items()
        if (CHECKOUT / name).read_text(encoding="utf-8") != text
    ]

    assert not stale, "run `make reference` (python -m scripts.reference) and commit the result"


def test_every_message_and_each_of_its_fields_is_described():
    carried = [channel.carries for channel in (*asyncapi.INBOUND, *asyncapi.OUTBOUND)]
    kinds = [kind for union in (*carried, AnyQuery, messages.Receipt) for kind in members(union)]

    assert [kind.__name__ for kind in kinds if not kind.__doc__] == []
    assert [
        f"{kind.__name__}.{name}"
        for kind in kinds
        for name, field in fields_of(kind).items()
        if not field.description
    ] == []


def arguments(function):
    stars = {inspect.Parameter.VAR_KEYWORD: "**", inspect.Parameter.VAR_POSITIONAL: "*"}
    parameters = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    return [stars.get(parameter.kind, "") + parameter.name for parameter in parameters]


def described_arguments(entries):
    return [entry.partition(": ")[0] for entry in entries.get("Args", [])]


@pytest.mark.parametrize("kind", public_classes())
def test_a_public_class_says_what_it_is_and_takes(kind):
    prose, entries = sections(inspect.cleandoc(kind.__doc__ or ""))

    assert prose
    if "__init__" in vars(kind):
        assert described_arguments(entries) == arguments(kind.__init__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_says_what_it_takes_returns_and_raises(name):
    function = FUNCTIONS[name]
    prose, entries = sections(inspect.cleandoc(function.__doc__ or ""))

    assert prose
    if not isinstance(function, property):
        assert described_arguments(entries) == arguments(function)
        assert ("Returns" in entries) == (inspect.signature(function).return_annotation is not None)
        assert ("Raises" in entries) == (not name.endswith(NEVER_RAISE))
