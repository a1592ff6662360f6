"""The tutorial as it is written, simulated flow, and a scenario played into a running venue."""

import json
import os
import pty
import re
import runpy
import shlex
import shutil
import subprocess
from collections import Counter
from contextlib import suppress
from datetime import timedelta

import pytest

from atx import Client
from atx.scenario import encode_line
from atx.times import SECOND, parse_time
from tests.support.live import ATX, LiveVenue, atx, take
from tests.support.venues import CHECKOUT

SAMPLE = CHECKOUT / "examples/study"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the tutorial's commands have been run."""
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.copytree(SAMPLE, folder / "examples/study")
    tutorial = (CHECKOUT / "docs/study.md").read_text().partition("## Your own")[0]
    commands = re.findall(r"^    atx (.*)", tutorial.replace("\\\n", ""), re.M)
    assert len(commands) >= 6
    for command in commands:
        done = atx(*shlex.split(command), cwd=folder)
        assert done.returncode == 0, done.stderr
    return folder


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]


def simulate(folder, *flags):
    return atx("simulate", "morning.jsonl", "--venue=venue.toml", *flags, cwd=folder).stdout


def test_the_sample_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(SAMPLE / "generate.py"))["generate"](tmp_path)
    for name in ("quotes.csv", "sales.csv"):
        assert (tmp_path / name).read_text() == (SAMPLE / name).read_text()


def test_the_tutorials_runs_differ_as_it_says(folder):
    base, higher, slow = json.loads((folder / "report.json").read_text())["runs"]
    assert higher["tiers"]["2"]["shares"] < base["tiers"]["2"]["shares"]
    rejected = [run["rejected_matches"]["outside_quote"]["count"] for run in (base, higher, slow)]
    assert rejected[:2] == [0, 0] and rejected[2] > 0


def test_simulated_flow_is_seeded_and_keeps_the_scenario_whole(folder):
    first = simulate(folder, "--requests=500")
    assert (
        first
        == simulate(folder, "--requests=500")
        != simulate(folder, "--requests=500", "--seed=2")
    )

    lines = lines_of(first)
    added = [line for line in lines if line["body"].get("id", "").startswith("sim1-")]
    assert [line for line in lines if line not in added] == lines_of(
        (folder / "morning.jsonl").read_text()
    )
    assert len(added) == 500
    assert {line["body"]["type"] for line in added} == {"intent", "order", "cancel"}
    times = [parse_time(line["at"]) for line in lines]
    assert times == sorted(times)


@pytest.mark.parametrize(
    "command",
    [
        "import examples/study/quotes.csv --out=t.jsonl --venue=t.toml",
        "replay flow.jsonl --venue=venue.toml",
    ],
)
def test_a_terminal_gets_a_progress_bar_and_a_pipe_does_not(folder, command):
    ours, theirs = pty.openpty()
    options = {"cwd": folder, "stdout": subprocess.DEVNULL, "env": os.environ | {"TERM": "xterm"}}
    shown = b""
    with subprocess.Popen([*ATX, *command.split()], stderr=theirs, **options) as process:
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as terminal, suppress(OSError):
            while True:
                shown += terminal.read(4096)

    assert process.returncode == 0 and b"100%" in shown
    assert "%" not in atx(*command.split(), cwd=folder).stderr


async def test_played_live_it_fills_as_it_does_offline_and_reports_the_same(folder, tmp_path):
    def fills(reports):
        return Counter(
            (r["id"], r["quantity"], r["price"]) for r in reports if r["type"] == "filled"
        )

    (tmp_path / "flow.jsonl").write_text(simulate(folder, "--requests=400"))
    # Live, a last sale may land before a match is judged; without the tick test that is no matter.
    text = (folder / "venue.toml").read_text().replace("tick_test = true", "tick_test = false")
    with LiveVenue(tmp_path, text) as venue:
        played = venue.run("replay", tmp_path / "flow.jsonl", "--live", "--speed=inf")
        live = lines_of(
            atx("audit", "--data", venue.data, "--format=json").stdout.replace("\n", "")
        )[0]
        atx(
            "replay", "flow.jsonl", "--venue=venue.toml", "--audit", "--out=run.jsonl", cwd=tmp_path
        )
        reported = atx("report", "run.jsonl", "--data", venue.data, cwd=tmp_path)

    assert played.returncode == 0 and played.stderr.startswith("Played 2,7"), played.stderr
    offline = [
        x["body"]
        for x in lines_of((tmp_path / "run.jsonl").read_text())
        if x["subject"] == "atx.audit"
    ]
    assert fills(live) == fills(offline) and fills(live).total() > 200
    assert reported.returncode == 0, reported.stderr
    replayed, recorded = json.loads((tmp_path / "report.json").read_text())["runs"]
    for measure in ("trades", "tiers", "orders", "intents", "routed", "intent_endings"):
        assert recorded[measure] == replayed[measure]


async def test_played_live_it_keeps_the_pace_and_names_what_is_refused(tmp_path):
    order = {"type": "order", "symbol": "RY", "side": "buy", "quantity": 1, "account": "CL"}
    start = parse_time("2024-03-14T09:30:00-04:00")
    session = encode_line(
        start - 3600 * SECOND, "atx.control", {"type": "session", "state": "regular"}
    )
    lines = [
        encode_line(start - 3600 * SECOND, "atx.intake.BETA.bob", order | {"id": "early"}),
        encode_line(start, "atx.intake.BETA.bob", [order | {"id": "first"}, order]),
        encode_line(start + 100 * SECOND, "atx.intake.BETA.bob", order | {"id": "later"}),
        encode_line(start + 100 * SECOND, "atx.intake.BETA.nobody", order),
    ]
    (tmp_path / "day.jsonl").write_bytes(b"".join(lines))

    with LiveVenue(tmp_path) as venue:
        played = venue.run(
            "replay", tmp_path / "day.jsonl", "--live", "--speed=100", "--start=9:30"
        )
        async with Client(venue.url("BETA.bob")) as bob:
            early, _, later = await take(bob.reports(after={}), 3, lambda r: r.type == "accepted")

        (tmp_path / "day.jsonl").write_bytes(session + lines[2])
        again, renamed = (
            venue.run("replay", tmp_path / "day.jsonl", "--live", *flags).stderr
            for flags in ((), ("--id-prefix=2-",))
        )

    assert "rejected as duplicate_id: 1" in again
    assert renamed.startswith("Played 2 lines") and "rejected" not in renamed
    assert later.at - early.at >= timedelta(seconds=0.9)
    assert "day.jsonl:2: invalid_field: `id` is required" in played.stderr
    assert "day.jsonl:4: this venue has no account 'BETA.nobody'" in played.stderr
