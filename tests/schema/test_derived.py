"""Every field of the schema reaches each place that spells a message out."""

import csv
import inspect
import json
from types import NoneType
from typing import get_args, get_type_hints, is_typeddict

import msgspec
import pytest

from atx import Client, ExternalBook, MarketFeed, Operator, messages, venue
from atx.client.participant import Price
from atx.journal.batch import ENTRY_TYPES
from atx.messages.answers import Live
from atx.messages.control import FromOperator
from atx.messages.queries import AuditQuery
from atx.messages.requests import AboutParty
from atx.messages.schema import fields_of, members, own_fields, tag_of
from atx_cli.app import build
from atx_console.api.audit import PagedSearch
from atx_dissemination.audit import request_fields
from atx_dissemination.contract_fields import terms_fields
from atx_gateway.fix import mapping as fix
from atx_gateway.stamp import mapping as stamp
from atx_intake import translation
from atx_matcher.matcher import Matcher
from tests.schema.samples import fullest
from tests.support.live import atx

ENTRIES = {messages.Intent: translation.new_intent, messages.Order: translation.new_order}

# A method has the name of its message's `type`, except for these.
METHODS = {
    messages.ListSymbol: "list_symbol",
    messages.BookFill: "fill",
    messages.BookCancel: "cancel",
    messages.BookExpiry: "expire",
    messages.BookReplace: "confirm",
    messages.BookRefusal: "refuse",
}
# Each client, what it sends, and the fields that it fills in or has no use for.
CLIENTS = [
    (Client, messages.Request, set()),
    (Operator, messages.Control, {"id"}),
    (MarketFeed, messages.MarketData, {"id"}),
    (ExternalBook, messages.BookReport, {"subscriber", "user", "symbol", "target", "request_id"}),
]
SENT = [(client, kind, implied) for client, union, implied in CLIENTS for kind in members(union)]
ROUTED = messages.RoutedCancel(1, 0, None, "ALPHA", "amy", "a-request_id", "RY", "a-target")


def keywords(method):
    """Each argument's type, with those behind `**options: Unpack[...]`."""
    found = {}
    for name, annotation in get_type_hints(method).items():
        unpacked = [kind for kind in get_args(annotation) if is_typeddict(kind)]
        found |= get_type_hints(unpacked[0]) if unpacked else {name: annotation}
    del found["return"]
    return found


def test_a_firm_up_takes_the_typed_arguments_of_an_intent_that_its_invitation_leaves_open():
    settled = {"invited", "symbol", "side", "conditional", "firm_up"}
    of_firm_up, of_intent = (
        {name: kind for name, kind in keywords(method).items() if name not in settled}
        for method in (Client.firm_up, Client.intent)
    )

    assert of_firm_up == of_intent


@pytest.mark.parametrize(("client", "kind", "implied"), SENT)
async def test_the_client_has_a_typed_argument_for_each_field_and_sends_it(client, kind, implied):
    sent = []

    class Recording(client):
        async def send(self, message):
            sent.append(message)

        def new_id(self):
            return "new"

    method = getattr(Recording(), METHODS.get(kind, tag_of(kind)))
    types, expected = keywords(method), fullest(kind)
    about = [ROUTED] if client is ExternalBook else []
    if kind in (messages.Bust, messages.Correct):  # they take an id, so that a retry is safe
        implied = set()
    if about:
        del types[next(iter(inspect.signature(method).parameters))]
    elif implied:
        del expected["id"]
    given = {name: expected[name] for name in types if name in expected}
    for side in given.keys() & {"bids", "offers"}:
        given[side] = [tuple(level.values()) for level in given[side]]

    await method(*about, **given)

    assert types.keys() == fields_of(kind).keys() - implied
    assert sent == [expected]
    for name in types.keys() - {"pags", "bids", "offers"}:  # the client takes any sequence
        field, taken = fields_of(kind)[name], set(members(types[name])) - {NoneType}
        if field.is_price:
            assert taken == set(members(Price)), name
        else:
            assert getattr(field.value_type, "__origin__", None) in taken or (
                field.value_type in taken
            ), name


@pytest.mark.parametrize("kind", ENTRIES)
def test_each_term_goes_through_the_journal_to_the_audit_the_export_and_the_blotter(kind):
    request = fullest(kind)

    entry = ENTRIES[kind](0, "ALPHA.amy", msgspec.convert(request, kind))

    assert {"type": tag_of(kind)} | msgspec.to_builtins(terms_fields(entry)) == request
    assert fields_of(kind).keys() <= fields_of(Live).keys()


def test_each_change_goes_through_the_journal_to_the_audit_and_the_export():
    request = fullest(messages.Replace)

    entry = translation.replace(0, "ALPHA.amy", msgspec.convert(request, messages.Replace))

    type, fields = request_fields(entry)
    assert {"type": type} | msgspec.to_builtins(fields) == request | {
        "subscriber": "ALPHA",
        "user": "amy",
    }


@pytest.mark.parametrize("protocol", [fix, stamp])
def test_each_term_has_a_tag(protocol):
    tagged = {name for name, _ in protocol._TERMS.values()} | {"id", "symbol", "side"}
    tagged.add("lifeline")  # the logon asks for it

    assert tagged >= fields_of(messages.Intent).keys() | fields_of(messages.Order).keys()


def test_the_importer_reads_each_term(tmp_path):
    requests = [fullest(kind) for kind in (messages.Intent, messages.Order, messages.Replace)]
    rows = [{"time": "2007-06-13 10:00", "subscriber": "ALPHA"} | one for one in requests]
    with (tmp_path / "in.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)

    run = atx("import", "in.csv", "--out", "day.jsonl", cwd=tmp_path)

    assert run.returncode == 0, run.stderr
    lines = map(json.loads, (tmp_path / "day.jsonl").read_text().splitlines())
    bodies = [line["body"] for line in lines if line["subject"].startswith("atx.intake.")]
    for body in bodies:
        for name in body.keys() & {"stp_key", "lifeline"}:
            body[name] = body[name].lower()  # the importer reads names in any case
    assert bodies == requests


@pytest.mark.parametrize("kind", [*ENTRIES, messages.Replace, messages.Cancel])
def test_the_command_has_a_flag_for_each_field(kind):
    request = fullest(kind)
    words = [request.pop("type")]
    in_place = ("side", "quantity", "symbol") if kind in ENTRIES else ("target", "symbol")
    words += [str(request.pop(name)) for name in in_place]
    if kind not in ENTRIES:
        del request["id"]
    for name, value in request.items():
        words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]

    _, bound, _ = build(words).parse_args(words, exit_on_error=False)

    flags = dict(bound.kwargs)
    assert (vars(flags.pop("terms")) if kind in ENTRIES else {}) | flags == request


def test_the_venue_file_has_the_same_rules_and_limits_as_the_messages():
    rules = own_fields(messages.ChangeRules, FromOperator).keys() - {"effective_at"}

    assert rules == fields_of(venue.Rules).keys()
    assert own_fields(messages.SetLimits, AboutParty).keys() == fields_of(venue.Limits).keys()


def test_the_consoles_audit_search_has_the_querys_filters():
    # It merges the shards into pages of its own, and calls the target `id`.
    assert fields_of(PagedSearch).keys() == fields_of(AuditQuery).keys() - {
        "shard",
        "limit",
        "target",
    }


def test_the_matcher_handles_every_request_of_the_journal():
    # mypy cannot check a table, and the matcher passes over an entry that its table lacks.
    entries = {kind for kind in ENTRY_TYPES if kind.__module__ == "atx.journal.requests"}

    assert entries and entries <= Matcher.handlers.keys()
