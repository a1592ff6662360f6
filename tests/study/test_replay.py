"""Neither a replay's short cuts nor its workers change a byte of what it prints."""

import gzip
import json
import multiprocessing
import re
import sys
from dataclasses import replace
from decimal import Decimal
from random import Random

import pytest

from atx.errors import AtxError, FileError
from atx.journal.market import Quote
from atx.scenario import encode_line
from atx.textfile import MAX_LINE_CHARACTERS
from atx.times import MILLISECOND, parse_time
from atx_cli.commands.replay import replay
from atx_quotes.montage import Montage
from atx_replay.quote_worker import QuoteWorker
from atx_replay.venue import InProcessVenue
from tests.random_days.generator import generate
from tests.random_days.judging import scenario
from tests.support.venues import venue_text

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

START = parse_time("2007-06-13T10:00:00-04:00")


@pytest.fixture
def run(tmp_path, capsysbinary, monkeypatch):
    """Replays a text, and returns what was printed, said and raised. Chunks are a few lines."""
    monkeypatch.setattr("atx.textfile.BLOCK_CHARACTERS", 700)
    monkeypatch.setattr("atx_replay.parallel.SHORT_HANDOVER", 0)
    monkeypatch.setattr("atx_cli.commands.replay.calm_the_collector", lambda: None)
    take_published = InProcessVenue.take_published

    def count(*arguments):
        run.from_workers += 1
        take_published(*arguments)

    def run(text, venue, **options):
        (tmp_path / "day").write_bytes(text)
        (tmp_path / "venue.toml").write_text(venue)
        failure = None
        try:
            replay(tmp_path / "day", venue=tmp_path / "venue.toml", audit=True, **options)
        except FileError as error:
            failure = str(error)
        assert not multiprocessing.active_children()
        printed, said = capsysbinary.readouterr()
        return re.sub(rb'"ciphertext":"[^"]*"', b"", printed).splitlines(), said, failure

    monkeypatch.setattr(InProcessVenue, "take_published", count)
    run.from_workers = 0
    return run


def the_long_way(run, *arguments, **options):
    """Every line goes through the gate and every service, and all timers are looked at."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("atx_replay.market_data.MarketReader.read", lambda *_: None)
        never_idle = property(lambda _: 0, lambda *_: None)
        patch.setattr(InProcessVenue, "_idle_until", never_idle, raising=False)
        return run(*arguments, jobs=1, **options)


def quotes(count):
    """Sound ones in every spelling, and others that are refused."""
    random = Random(count)
    for n in range(count):
        bid = Decimal(5000 + random.randint(-3, 3)) / 100
        body = {
            "type": "quote",
            "symbol": random.choice(["RY", "ry", "TD", "BBD.B", "BBD.B", "NONE", "?"]),
            "bids": [{"price": str(bid), "size": random.choice([50, 100, 300])}],
            "offers": [
                {"price": random.choice(["50.04", "50.05", "50.06", "50.041"]), "size": 100}
            ],
        }
        body |= random.choice([{}, {}, {"id": f"q{n}"}])
        body = [body, body | {"symbol": "TD"}] if n % 97 == 50 else body
        market = random.choice(["XTSE", "CHIC", "PURE"])
        yield encode_line(START + n // 2 * MILLISECOND, f"atx.market.{market}", body)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_run_of_days_prints_the_same_in_every_way(run, seed):
    plan = generate(seed)
    if seed > 1:
        plan = replace(plan, book="external", quote_timeout=0)
    day, delay = (scenario(plan).encode(), plan.venue_text()), Decimal(seed % 2 * 2)
    expected = the_long_way(run, *day, validation_delay=delay)

    assert len(expected[0]) > 200
    assert expected[2] is None
    assert run(*day, validation_delay=delay, jobs=1) == expected
    assert run(*day, validation_delay=delay, jobs=2 + seed % 3) == expected
    assert run.from_workers or seed <= 1


@pytest.mark.parametrize(
    "ending",
    [
        b"\n\n",
        b"not JSON\n",
        b" " * MAX_LINE_CHARACTERS + b"{}",
        encode_line(START, "atx.market.XTSE", {"type": "heartbeat"}),
        encode_line(START + 10**9, "atx.market.NONE", {"type": "heartbeat"}),
    ],
    ids=["blank", "malformed", "long", "earlier", "stranger"],
)
def test_refusals_and_faults_are_told_alike_and_in_their_place(run, ending):
    day = b"\n" + b"".join(quotes(300)) + ending, venue_text()
    expected = the_long_way(run, *day)

    assert run(*day, jobs=3) == expected
    assert run.from_workers > 20
    assert b"unknown_symbol" in expected[1]
    assert ending.isspace() or "day:302: " in expected[2]


def test_a_file_that_is_cut_short_fails_at_the_same_place(run):
    day = gzip.compress(b"".join(quotes(900)))[:-20], venue_text()
    printed, _, failure = expected = the_long_way(run, *day)

    assert run(*day, jobs=2) == expected
    assert json.loads(printed[-1])["body"]["type"] == "cbbo"
    assert "cut short" in failure


def test_a_worker_that_dies_fails_the_replay(run, monkeypatch):
    monkeypatch.setattr(QuoteWorker, "digest", lambda *_: sys.exit())

    with pytest.raises(AtxError, match="has died"):
        run(b"".join(quotes(50)), venue_text(), jobs=2)


def test_the_cbbo_that_is_kept_up_is_the_one_that_all_markets_give():
    random, montage = Random(1), Montage()
    for _ in range(3000):
        bids, offers = (
            [
                (random.randint(1, 4), random.choice([50, 100, 200]))
                for _ in range(random.randrange(3))
            ]
            for _ in range(2)
        )
        quote = Quote(0, random.choice("ABCD"), "RY", bids, offers)
        montage.announced = montage.best_with(quote, 100, "A")
        assert montage.announced == montage.best("A")
