"""The process that hosts a throwaway venue: `python -m atx_testing.hosting FOLDER [LISTENER...]`.

It prints its ports as JSON once it is ready, and stops when its standard input closes. So no venue
outlives a test run, even one that is killed.
"""

import asyncio
import json
import logging
import sys
import tomllib
from pathlib import Path

import tomlkit

from atx.errors import AtxError
from atx_host.guests import with_guests
from atx_host.host import Host, Plan
from atx_host.stopping import run_until_stopped

STEADY = {
    "venue": {"schedule": "manual", "quote_timeout": 0},
    "storage": {"nodes": 1, "fsync": False},
}
"""Settings laid over the venue file, so that only the test changes the session and quotes."""


def _amend(text: str) -> str:
    document = tomllib.loads(with_guests(text, "TESTING", [[{"id": "clock"}]]))
    for table, keys in STEADY.items():
        document[table] = document.get(table, {}) | keys
    return tomlkit.dumps(document)


async def _host(folder: Path, listeners: list[str]) -> None:
    plan = Plan(folder / "venue.toml", folder / "data", ports=dict.fromkeys(listeners, 0))
    plan.amend = _amend
    plan.programs["validator"] = (sys.executable, "-P", "-m", "atx_testing.rejecting")
    async with Host(plan).running() as host:
        print(json.dumps(host.ports), flush=True)
        is_orphaned, loop = asyncio.Event(), asyncio.get_running_loop()
        loop.add_reader(sys.stdin, is_orphaned.set)
        await is_orphaned.wait()
        loop.remove_reader(sys.stdin)


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    try:
        run_until_stopped(_host(Path(sys.argv[1]), sys.argv[2:]))
    except AtxError as error:
        sys.exit(str(error))
