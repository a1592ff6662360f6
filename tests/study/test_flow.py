"""The tutorial as it is written, simulated flow, and its scenario played into a running venue."""

import json
import re
import runpy
import shlex
import shutil
from collections import Counter

import pytest

from atx.times import parse_time
from tests.support.live import LiveVenue, atx
from tests.support.venues import CHECKOUT

SAMPLE = CHECKOUT / "examples/study"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the tutorial's commands have been run."""
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.copytree(SAMPLE, folder / "examples/study")
    tutorial = (CHECKOUT / "docs/study.md").read_text().partition("## Playing a day")[0]
    commands = re.findall(r"^    atx (.*)", tutorial.replace("\\\n", ""), re.M)
    assert len(commands) >= 6
    for command in commands:
        done = atx(*shlex.split(command), cwd=folder)
        assert done.returncode == 0, done.stderr
    return folder


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]


def is_added(line):
    return line["body"].get("id", "").startswith("sim1-")


def test_the_sample_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(SAMPLE / "generate.py"))["generate"](tmp_path)
    for name in ("quotes.csv", "sales.csv"):
        assert (tmp_path / name).read_text() == (SAMPLE / name).read_text()


@pytest.mark.long
async def test_the_tutorials_code_runs_in_an_event_loop_and_finds_what_it_says(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    tutorial, names = (CHECKOUT / "docs/study.md").read_text(), {}
    for code in re.findall(r"```python\n(.*?)```", tutorial, re.S):
        exec(code, names)

    assert (folder / "min-spread.png").read_bytes().startswith(b"\x89PNG")
    for lost, markout, filled in zip(names["lost"], names["markout"], names["filled"], strict=True):
        cells = f"| ${lost.mean:,.0f} | {markout.mean:.2f} | {filled.mean:,.0f} |"
        assert f"| {100 * lost.value:.0f} cents {cells}" in tutorial


def test_the_tutorials_runs_differ_as_it_says(folder):
    base, changed = json.loads((folder / "report.json").read_text())["runs"]
    assert changed["tiers"]["2"]["shares"] < base["tiers"]["2"]["shares"]
    assert changed["tiers"]["3"]["shares"] > base["tiers"]["3"]["shares"]
    rejected = [run["rejected_matches"]["outside_quote"]["count"] for run in (base, changed)]
    assert rejected[0] == 0 < rejected[1]
    assert (changed["parameters"]["day"], changed["parameters"]["seed"]) == ("morning.jsonl", 1)
    assert [line["rows"] for line in base["fitness"]] == [1127, 1182]  # as the import counted


def test_the_tutorials_comparison_of_allocations_is_what_the_report_finds(folder):
    runs = json.loads((folder / "allocation.json").read_text())["runs"]
    assert [run["parameters"]["rules"]["allocation"] for run in runs] == ["time", "pro_rata"]
    for run in runs:
        trades, intents = run["trades"].values(), run["intents"]
        cells = [
            f"`{run['parameters']['rules']['allocation']}`",
            *(f"{sum(kind[figure] for kind in trades):,}" for figure in ("shares", "count")),
            f"{intents['with_a_fill']} of {intents['count']}",
            f"{run['waits']['median_seconds']:.1f} s",
        ]
        assert f"| {' | '.join(cells)} |" in (CHECKOUT / "docs/study.md").read_text()


def test_the_tutorials_sweep_has_a_run_for_each_value_and_seed(folder):
    swept = json.loads((folder / "sweep.json").read_text())
    assert [
        (run["parameters"]["rules"]["order_improvement_ticks"], run["parameters"]["seed"])
        for run in swept["runs"]
    ] == [(ticks, seed) for ticks in (1, 2) for seed in (1, 2, 3)]
    gains = [of["sides/orders/improvement_cents_a_share"] for of in swept["intervals"].values()]
    assert [gain["mean"] for gain in gains] == [1, 2]


def test_simulated_flow_has_as_many_requests_as_asked_and_keeps_the_scenario_whole(folder):
    first = (folder / "flow.jsonl").read_text()
    lines = lines_of(first)
    added = [line for line in lines if is_added(line)]
    assert [line for line in lines if not is_added(line)] == lines_of(
        (folder / "morning.jsonl").read_text()
    )
    assert len(added) == 1500
    assert {line["body"]["type"] for line in added} == {"intent", "order", "cancel"}
    times = [parse_time(line["at"]) for line in lines]
    assert times == sorted(times)


@pytest.mark.long
async def test_played_live_it_fills_as_it_does_offline_and_reports_the_same(folder, tmp_path):
    def fills(reports):
        return Counter(
            (r["id"], r["quantity"], r["price"]) for r in reports if r["type"] == "filled"
        )

    first_lines = (folder / "flow.jsonl").read_text().splitlines(keepends=True)[:700]
    (tmp_path / "flow.jsonl").write_text("".join(first_lines))
    # Live, the Exchange's next quote or a last sale may land before a match is judged (R7). That is
    # no matter without the tick test, and with an Exchange that never quotes.
    text = (folder / "venue.toml").read_text().replace("tick_test = true", "tick_test = false")
    text = text.replace('exchange = "XTSE"\nmarkets = [', 'exchange = "MUTE"\nmarkets = ["MUTE", ')
    assert "MUTE" in text
    with LiveVenue(tmp_path, text) as venue:
        played = venue.run("replay", tmp_path / "flow.jsonl", "--live", "--speed=inf")
        live = lines_of(
            atx("audit", "--data", venue.data, "--format=json").stdout.replace("\n", "")
        )[0]
        atx(
            "replay", "flow.jsonl", "--venue=venue.toml", "--audit", "--out=run.jsonl", cwd=tmp_path
        )
        reported = atx("report", "run.jsonl", "--data", venue.data, cwd=tmp_path)

    assert played.returncode == 0 and played.stderr.startswith("Played 700 lines"), played.stderr
    offline = [
        x["body"]
        for x in lines_of((tmp_path / "run.jsonl").read_text())
        if x["subject"] == "atx.audit"
    ]
    assert fills(live) == fills(offline) and fills(live).total() > 100
    assert reported.returncode == 0, reported.stderr
    replayed, recorded = json.loads((tmp_path / "report.json").read_text())["runs"]
    for measure in ("trades", "tiers", "orders", "intents", "routed", "intent_endings"):
        assert recorded[measure] == replayed[measure]
