"""Stores a small day as this version writes it: `python -m tests.releases.record NAME`.

Run it once for each release that changes a format. Its passwords guard nothing but that day.
"""

import asyncio
import json
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from atx import Client, MarketFeed
from tests.gateway.dealer import Dealer
from tests.support.live import LiveVenue, atx, take
from tests.support.venues import venue_text


async def trade(venue):
    """Some of it goes to the archive and the snapshots, and some stays in the journal."""
    async with (
        MarketFeed(venue.url("market.CHIC")) as feed,
        Client(venue.url("ALPHA.amy")) as amy,
        Client(venue.url("ALPHA.pat")) as pat,
    ):
        await feed.quote("RY", [("50.00", 500)], [("50.04", 500)])
        await amy.intent("RY", "buy", 9000, limit="50.10", account="IN", id="i1")
        await pat.order("RY", "sell", 200, account="IN", id="off")
        await take(amy.reports(), 2)
        assert atx("archive", "--keep-days", 0, "--data", venue.data).returncode == 0
        bob = Dealer(venue, "BETA.bob")
        await bob.log_on()
        bob.send("D", "11=o1|21=1|55=RY|54=2|38=300|40=1|6750=CL")
        await bob.expect("35=8|39=0")
        await bob.expect("35=8|39=2")
        await bob.hang_up()
        await take(amy.reports())
        query = {"type": "reports", "shard": 1}
        return [report async for report in amy.query_all(query)]


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return None if member.name.endswith((".conf", ".lock")) else member


def record(name):
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        with LiveVenue(folder, venue_text(book="builtin"), "--fix-port=0") as venue:
            (folder / "reports.json").write_text(json.dumps(asyncio.run(trade(venue))))
        (folder / "day.jsonl").write_text(atx("export", "--data", venue.data).stdout)
        with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz"), "w:xz") as stored:
            for path in sorted(folder.iterdir()):
                stored.add(path, path.name, filter=anonymous)


if __name__ == "__main__":
    record(sys.argv[1])
