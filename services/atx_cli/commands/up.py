"""`atx up` and `atx init`."""

import asyncio
import logging
import shlex
from collections.abc import AsyncIterator, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from pathlib import Path

from atx import Observer, subjects
from atx.errors import AtxError, FileError
from atx_cli.rule_books import RuleBook, venue_file
from atx_host.host import Host, Plan
from atx_host.stopping import run_until_stopped
from atx_host.tls import server_context


def up(
    *,
    venue: Path,
    data: Path,
    simulate: bool = False,
    own_book: bool = False,
    port: int | None = None,
    web_port: int | None = None,
    fix_port: int | None = None,
    stamp_port: int | None = None,
    feed_port: int | None = None,
    host: str = "127.0.0.1",
    standby: bool = False,
    tls_cert: Path | None = None,
    tls_key: Path | None = None,
    metrics_port: int | None = None,
) -> None:
    """Run NATS and every service, each in its own process, until Ctrl-C.

    Parameters
    ----------
    venue
        The venue file. Changes to it take effect as they are saved.
    data
        The data folder. The same one resumes the same venue.
    simulate
        Add simulated markets and dealers, open the session, and serve the console. The dealers have
        accounts of their own. It is for trying ATX, since their trades stay in the data folder.
    own_book
        With --simulate and an external Book: leave the routed orders for your Book to answer.
    port
        NATS's port. By default the last run's, or any that is free.
    web_port
        Serve the web console and its API on this port; 0 is any that is free.
    fix_port
        Accept FIX on this port.
    stamp_port
        Accept STAMP on this port.
    feed_port
        Serve the broadcast feed on this port.
    host
        The address to listen on.
    standby
        Run a warm standby beside each service.
    tls_cert
        A PEM certificate chain. With it, the console, the gateways and the feed speak only TLS.
    tls_key
        Its private key, if that is not in the same file.
    metrics_port
        Serve /healthz, /readyz and /metrics for each service, on ports counted up from this one.
    """
    if own_book and not simulate:
        raise AtxError("--own-book goes with --simulate")
    web_port = 0 if simulate and web_port is None else web_port
    asked = {"fix": fix_port, "stamp": stamp_port, "feed": feed_port, "web": web_port}
    ports = {name: number for name, number in asked.items() if number is not None}
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    server_context(tls_cert, tls_key)
    plan = Plan(venue, data, host, port, ports, standby, tls_cert, tls_key, metrics_port)
    if simulate:
        from atx_cli.demo.live_simulation import (  # it is slow to import
            LiveSimulation,
            with_dealers,
        )

        plan.amend = with_dealers
        simulation = LiveSimulation(running := Host(plan), own_book)
        run_until_stopped(_run(running, simulation.running()))
    else:
        run_until_stopped(_run(running := Host(plan), _unfed(running)))


async def _run(host: Host, markets: AbstractAsyncContextManager[list[str]]) -> None:
    async with host.running(), markets as notes:
        address = host.folder.address()
        listening = [f"NATS on {address.host}:{', '.join(map(str, address.ports))}"]
        listening += [f"{name} on {address.host}:{port}" for name, port in host.ports.items()]
        if probes := [f"{service} {port}" for service, port in host.probe_ports]:
            print(f"Metrics are on these ports: {', '.join(probes)}")
        ready = f"ATX is ready: {'; '.join(listening)}"
        print(ready, *_ways_in(host), *notes, sep="\n", flush=True)
        await asyncio.Future()


def _ways_in(host: Host) -> Iterator[str]:
    if "web" in host.ports:
        yield f"The console is at {host.console_url}"
    else:
        yield "There is no web console. For one, add --web-port 8080."
    account = next(iter(host.venue.users()), subjects.OPERATOR)
    yield f"For a sign-in: atx credentials {account} {_data_flag(host)}"


@asynccontextmanager
async def _unfed(host: Host) -> AsyncIterator[list[str]]:
    """Say what a first fill needs, in a venue that ATX itself sends no quotes."""
    session = None
    with suppress(AtxError):  # a stopped shard cannot say, and has its own alarm
        async with Observer(host.folder.url(subjects.PUBLIC), timeout_s=2) as public:
            session = (await public.venue()).session
    market = subjects.MARKET_ACCOUNT + host.venue.venue.markets[-1]
    symbol = next((listing.symbol for listing in host.venue.symbols), "SYMBOL")
    notes = [
        "There is no market feed yet, and nothing matches without a quote. Add --simulate for "
        "simulated markets and dealers, connect your own feed, or send a quote by hand:",
        f"    atx quote {symbol} BID OFFER --as {market} {_data_flag(host)}",
    ]
    if session not in ("regular", None):
        notes.append(
            f"The session is {session}. To trade now: atx session regular {_data_flag(host)}"
        )
    yield notes


def _data_flag(host: Host) -> str:
    return f"--data {shlex.quote(str(host.plan.data))}"


def init(file: Path = Path("venue.toml"), /, *, rules: RuleBook = "2007") -> None:
    """Write a commented venue file to start from.

    Parameters
    ----------
    file
        Where to write it. A file that exists is never overwritten.
    rules
        The rule book: TSX's of 2007, or today's Canadian rules, with the half-tick midpoint,
        no tick test, and conditional intents.
    """
    file = file / "venue.toml" if file.is_dir() else file
    try:
        with file.open("xb") as new:
            new.write(venue_file(rules).encode())
    except OSError as error:
        raise FileError(f"cannot write {file}: {error.strerror}") from None
    print(f"Wrote {file}. Start it with: atx up --venue {file} --data atx-data --simulate")
