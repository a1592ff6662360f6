"""What holds for every command, checked without running any."""

import re
from functools import cache

import pytest
from rich.console import Console

from atx import typed_text
from atx.errors import AtxError
from atx_cli.app import build
from atx_cli.commands.serve import ServiceFlags
from atx_cli.sign_in import SignIn
from atx_console.api import ENDPOINTS


@cache
def root():
    return build([])


def commands():
    for prefix, app in (((), root()), (("serve",), build(["serve"])["serve"])):
        for name in app:
            if not name.startswith("-") and name != "serve":
                yield (*prefix, name), app[name]


COMMANDS = dict(commands())


@cache
def arguments(words):
    options = {"default_parameter": root().default_parameter, "parse_docstring": True}
    found = COMMANDS[words].assemble_argument_collection(**options)
    return [argument for argument in found if argument.parse and not argument.children]


def parsed(line, *more):
    _, bound, _ = root().parse_args([*line.split(), *more], exit_on_error=False)
    return bound.arguments


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_every_commands_help_says_what_it_does_and_takes(words):
    console = Console(width=400)
    with console.capture() as shown:
        root().help_print(words, console=console)

    first_words = COMMANDS[words].default_command.__doc__.split()[:2]
    assert " ".join(first_words).replace("`", "") in shown.get()
    assert [argument.name for argument in arguments(words) if not argument.parameter.help] == []


def test_a_flag_that_names_a_venue_or_an_account_beats_every_variable(monkeypatch):
    for name in ("ATX_URL", "ATX_NATS", "ATX_DATA", "ATX_ACCOUNT"):
        monkeypatch.setenv(name, "variable")
    monkeypatch.setattr("atx_host.folder.DataFolder.url", lambda f, name: f"{f.path.name} {name}")
    expected = {"--url": "flag", "--nats": "flag", "--data": "flag ", "--as": "variable flag"}
    checked = set()

    for words in COMMANDS:
        flags = {argument.name for argument in arguments(words)}
        if flags >= {"--url", "--data"} or flags >= {"--nats", "--data", "--log-level"}:
            needed = [word for argument in arguments(words) for word in something_for(argument)]
            for flag in flags & expected.keys():
                given = parsed(" ".join(words), *needed, flag, "flag").values()
                [how] = [value for value in given if isinstance(value, SignIn | ServiceFlags)]
                is_service = isinstance(how, ServiceFlags)
                url = how.url("matcher") if is_service else how.client(lambda url, **_: url)
                assert url.startswith(expected[flag]), (words, flag)
                checked.add(" ".join((*words, flag)))

    assert checked >= {"halt --data", "intents --url", "order --as", "serve matcher --data"}


def something_for(argument):
    if not argument.required or argument.is_var_positional():
        return []
    value = next(iter(argument.get_choices() or ()), "1")
    return [value] if argument.index is not None else [argument.name, value]


def test_every_route_of_the_http_api_has_a_command():
    """A route's command has the last part of its path as its name, unless this says otherwise."""
    others = {
        "GET /api/audit/events": "audit",  # its help lists them
        "POST /api/intents": "intent",
        "POST /api/orders": "order",
        "POST /api/explanations": "explain",
        "POST /api/control/status": "halt",
        "GET /api/health": "status",
        "GET /api/events": "reports",
    }
    for_the_console_alone = re.compile(r"/api/(tokens|sessions?)")

    lacking = []
    for route in (e for e in ENDPOINTS if not for_the_console_alone.fullmatch(e.path)):
        name = route.path.rpartition("/")[2].removesuffix(".csv").replace("_", "-")
        name = f"set-{name}" if route.method == "PUT" else name
        if (others.get(f"{route.method} {route.path}", name),) not in COMMANDS:
            lacking.append(f"{route.method} {route.path}")

    assert lacking == []


@pytest.mark.parametrize(
    ("read", "text", "meant"),
    [
        *[(typed_text.whole, t, "20000") for t in ("20,000", "20 000", "20\u202f000", "20_000")],
        (typed_text.whole, "1.234.567", "1234567"),
        (typed_text.whole, "300.00", "300"),
        (typed_text.whole, "-1", "-1"),
        (typed_text.whole, "2.5e4", "25000"),
        *[(typed_text.price, text, "50.10") for text in ("50,10", "$50.10", "50,10 $")],
        (typed_text.price, "0,495", "0.495"),
        (typed_text.price, "1.250", "1.250"),
        (typed_text.price, "1,234.50", "1234.50"),
        (typed_text.price, "1.234,50", "1234.50"),
        (typed_text.money, "100,000", "100000"),
    ],
)
def test_a_number_with_one_meaning_is_read(read, text, meant):
    assert read(text) == meant


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("order buy 20.000 RY", "could be 20 or 20000"),
        ("order buy 100.5 RY", "must be a whole number"),
        ("order buy 20,00,0 RY", "must be a whole number"),
        ("order buy 1.25e1 RY", "must be a whole number"),
        ("order buy 100 RY --limit 1,250", "--limit is not clear: '1,250' could be 1250 or 1.25"),
        ("quote RY 1,250 2", "could be 1250 or 1.25"),
    ],
)
def test_a_number_that_is_not_clear_is_refused(line, error):
    with pytest.raises(AtxError, match=error):
        parsed(line)


def test_a_command_takes_words_and_numbers_as_people_write_them():
    order = parsed("order Short-Exempt 20,000 ry --limit 50,10 --account cl --duration GTC")

    assert (order["side"], order["quantity"], order["limit"]) == ("short_exempt", 20_000, "50.10")
    assert (order["terms"].account, order["terms"].duration) == ("CL", "gtc")
    assert parsed("set-limits --max-value $100,000")["max_value"] == "100000"
