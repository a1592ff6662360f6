"""Accounts and lists of symbols on a real venue under `atx up`. The tests run in their order."""

import json
import shutil
import tarfile

import msgspec
import pytest

from atx import Client, MarketFeed, Observer, Operator, Refused, SignInRefused
from atx.register import AccountChange
from atx_host.folder import DataFolder
from tests.console.program import Program
from tests.gateway.dealer import Dealer
from tests.support.live import LiveVenue, atx, eventually, take, wait_for

CHOSEN = 'a "quoted", $odd\\ p@ss:word/#?%41'


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with LiveVenue(tmp_path_factory.mktemp("venue"), None, "--web-port=0", "--fix-port=0") as live:
        yield live
    assert not live.said("Traceback"), "".join(live.output)


def web(venue, account, password=None):
    program = Program(f"http://127.0.0.1:{venue.port('web')}")
    return program.sign_in(account, password or venue.password(account))


async def is_closed(client):
    async def check():
        return client.is_closed

    return await eventually(check)


async def test_an_onboarded_firm_adds_a_user_who_trades(venue):
    added = venue.run("add-subscriber", "DELTA", "--broker=4", "--administrator=dee")
    dee = web(venue, "DELTA.dee", added.stdout.strip())
    receipt = dee.ok("POST", "add-user", user="zoe", id="z")
    assert dee.ok("POST", "add-user", user="zoe", id="z") == receipt

    async with (
        MarketFeed(venue.url("market.CHIC")) as feed,
        Client(venue.url("public"), user="DELTA.zoe", password=receipt["password"]) as zoe,
    ):
        await feed.quote("RY", [("50.00", 500)], [("50.04", 500)])
        await zoe.intent("RY", "buy", 900, limit="50.10", account="IN", duration="gtc", id="kept")
        await zoe.order("RY", "sell", 300, account="IN")
        [fill] = await take(zoe.reports(), where=lambda report: report.type == "filled")
        [sealed] = await take(zoe.off_market(after={0: 0, 1: 0}))

    assert fill.contra_broker == 4
    opened = atx("unseal", "DELTA", "--data", venue.data, input=json_of(sealed))
    assert json.loads(opened.stdout)["quantity"] == 300


def json_of(message):
    return msgspec.json.encode(message).decode()


async def test_a_disabled_user_is_signed_out_everywhere_and_its_intents_are_cancelled(venue):
    url, in_console, over_fix = (
        venue.url("ALPHA.amy"),
        web(venue, "ALPHA.amy"),
        Dealer(venue, "ALPHA.amy"),
    )
    await over_fix.log_on()
    async with Client(url) as amy, Client(venue.url("ALPHA.root")) as root:
        await amy.intent("TD", "buy", 100, limit="70.00", id="hers")
        async with root.subscriber_reports(after={}) as reports:
            await root.disable_user("amy")
            [cancelled] = await take(reports, where=lambda report: report.type == "cancelled")

        assert (cancelled.id, cancelled.reason) == ("hers", "user_removed")
        assert await is_closed(amy)
    await over_fix.expect("35=5")
    await over_fix.hang_up()
    wait_for(lambda: in_console.call("GET", "session").status_code == 401)
    with pytest.raises(SignInRefused):
        await Client.connect(url)
    assert "ALPHA.amy,trader,true" in venue.run("users", "ALPHA", "--format=csv").stdout.replace(
        '"', ""
    )


async def test_a_user_changes_its_own_password_and_an_administrator_resets_one(venue):
    old_url, old = venue.url("ALPHA.pat"), venue.password("ALPHA.pat")
    changed = atx("change-password", "--url", old_url, input=f"{old}\n{CHOSEN}\n")
    assert changed.returncode == 0, changed.stderr
    with pytest.raises(SignInRefused):
        await Client.connect(old_url)
    web(venue, "ALPHA.pat", CHOSEN)
    assert venue.run("intents", "--as=ALPHA.pat").returncode == 0

    async with Client(venue.url("BETA.bob")) as bob:
        for _ in range(5):
            with pytest.raises(Refused, match="not your password"):
                await bob.change_password("a guess", CHOSEN)
        with pytest.raises(Refused, match="rate_limited"):
            await bob.change_password(venue.password("BETA.bob"), CHOSEN)
        reset = venue.run("reset-password", "bob", "--as=BETA.boss")
        assert await is_closed(bob)
    web(venue, "BETA.bob", reset.stdout.strip())


async def test_a_file_of_symbols_is_loaded_only_when_no_row_is_bad(venue, tmp_path):
    (file := tmp_path / "symbols.csv").write_text(
        "Symbol;Close;Lot\nNA;140,25;10\nTD;71;\nX Y;1;\n"
    )

    async with Operator(venue.url("operator")) as operator:
        before = await operator.symbols()
        refused = venue.run("load-symbols", file)
        assert "first on line 4" in refused.stderr and "1 new, 1 changed" in refused.stderr
        assert not (await operator.load_symbols(file, preview=True, skip_bad_rows=True)).is_applied
        assert await operator.symbols() == before

        assert venue.run("load-symbols", file, "--skip-bad-rows").returncode == 0

        async def is_loaded():
            rows = (await operator.load_symbols(file, preview=True)).rows
            return [row.outcome for row in rows] == ["unchanged", "unchanged", "bad"]

        await eventually(is_loaded)
        assert (await operator.symbols("NA"))[0].stated_board_lot == 10


async def test_it_all_outlasts_an_edit_a_backup_a_reshard_and_a_crash(venue, tmp_path):
    venue.venue_file.write_text(venue.venue_file.read_text().replace('"gus"', '"guy"'))
    wait_for(lambda: venue.said("the changed venue file is in force"))
    assert venue.run("session", "closed").returncode == 0
    assert venue.run("backup", tmp_path / "backup.tar").returncode == 0
    venue.stop()
    with tarfile.open(tmp_path / "backup.tar") as tar:
        assert b"DELTA.zoe" in tar.extractfile("credentials.json").read()
    secret = CHOSEN[:10].encode()
    streams = list((venue.data / "nats").rglob("*.blk"))
    assert streams and not any(secret in path.read_bytes() for path in streams)
    assert not venue.said(CHOSEN[:10])
    shutil.rmtree(venue.data)
    for command in (("restore", tmp_path / "backup.tar"), ("reshard", "--shards=1")):
        assert (done := venue.run(*command)).returncode == 0, done.stderr
    venue.venue_file.write_text(venue.venue_file.read_text().replace("shards = 2", "shards = 1"))
    with DataFolder(venue.data).changing_credentials() as stored:  # all that a crash would leave
        stored.register.disabled["BETA.bea"] = "BETA.boss"
        stored.register.note(AccountChange(1, "BETA.boss", "cut", "disable_user", "BETA.bea"))

    venue.start()

    assert "kept" in venue.run("intents", "--as=DELTA.zoe").stdout
    web(venue, "ALPHA.pat", CHOSEN)
    async with Client(venue.url("ALPHA.root")) as root:
        receipt = await root.enable_user("amy")
    web(venue, "ALPHA.amy", receipt.password)
    async with Observer(venue.url("regulator")) as regulator:

        async def trail():
            records = [r async for r in regulator.query_all({"type": "audit"}) if "by" in r]
            return records if records and records[-1]["type"] == "enable_user" else None

        records = await eventually(trail)
    assert [(r["type"], r["subscriber"], r["user"], r["by"]) for r in records] == [
        ("add_subscriber", "DELTA", "dee", "operator"),
        ("add_user", "DELTA", "zoe", "DELTA.dee"),
        ("disable_user", "ALPHA", "amy", "ALPHA.root"),
        ("change_password", "ALPHA", "pat", "ALPHA.pat"),
        ("reset_password", "BETA", "bob", "BETA.boss"),
        ("disable_user", "BETA", "bea", "BETA.boss"),
        ("enable_user", "ALPHA", "amy", "ALPHA.root"),
    ]
    assert "the shares balance" in venue.run("verify").stdout


def test_an_added_users_day_is_exported_and_replays_with_the_venue_file(venue, tmp_path):
    exported = venue.run("export")
    assert exported.returncode == 0, exported.stderr
    (tmp_path / "day.jsonl").write_text(exported.stdout)

    replayed = atx("replay", tmp_path / "day.jsonl", "--venue", venue.venue_file)

    lines = [json.loads(line) for line in replayed.stdout.splitlines()]
    types = [line["body"]["type"] for line in lines if line["subject"] == "atx.reports.DELTA.zoe"]
    assert types.count("filled") == 2, replayed.stderr
