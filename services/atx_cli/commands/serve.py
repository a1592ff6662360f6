"""`atx serve`: one service against an existing NATS."""

import asyncio
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import uvloop
from cyclopts import Parameter

from atx.connection import Connection, Unreachable
from atx.errors import AtxError
from atx.runtime.logs import log_as_json
from atx.runtime.process import Build, Process
from atx.subjects import service_account
from atx_cli.failures import causes
from atx_cli.hosting.folder import DataFolder
from atx_cli.services import Assembly

log = logging.getLogger(__name__)


@Parameter(name="*")
@dataclass(kw_only=True)
class Settings:
    """What every service takes."""

    nats: Annotated[str | None, Parameter(env_var="ATX_NATS")] = None
    """nats://user:password@host:port, or several with commas between them."""
    data: Annotated[Path | None, Parameter(env_var="ATX_DATA")] = None
    """In place of --nats: a data folder that has the address and the service's password."""
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], Parameter(env_var="ATX_LOG_LEVEL")
    ] = "info"

    def url(self, service: str) -> str:
        if self.nats is not None:
            return self.nats
        if self.data is None:
            raise AtxError("give --nats URL, or --data DIR")
        return DataFolder(self.data).url(service_account(service))


Shards = Annotated[list[int] | None, Parameter(env_var="ATX_SHARD", negative="")]
Partitions = Annotated[list[int] | None, Parameter(env_var="ATX_PARTITION", negative="")]


def intake(*, settings: Settings | None = None, partition: Partitions = None) -> None:
    """Check and stamp requests and control messages, and drive the clock."""
    _serve("intake", settings, partition)


def quotes(*, settings: Settings | None = None) -> None:
    """Turn the markets' quotes into the CBBO, for every shard."""
    _serve("quotes", settings, None)


def matcher(*, settings: Settings | None = None, shard: Shards = None) -> None:
    """Keep the Central Intent Book."""
    _serve("matcher", settings, shard)


def validator(*, settings: Settings | None = None, shard: Shards = None) -> None:
    """Judge each match, as the Exchange."""
    _serve("validator", settings, shard)


def book(*, settings: Settings | None = None, shard: Shards = None) -> None:
    """Stand in for the Exchange's visible Book."""
    _serve("book", settings, shard)


def dissemination(*, settings: Settings | None = None, shard: Shards = None) -> None:
    """Publish reports and feeds, and answer queries."""
    _serve("dissemination", settings, shard)


def run_service(service: str, settings: Settings, build: Build) -> None:
    run_process(Process(service, build), settings)


def run_process(process: Process, settings: Settings) -> None:
    """Run its parts on uvloop, with a failure logged like everything else."""
    url = settings.url(process.service)

    async def main() -> None:
        connection = await _connect(url)
        try:
            await process.run(connection)
        finally:
            await connection.close()

    log_as_json(process.service, settings.log_level)
    try:
        uvloop.run(main())
    except Exception as error:
        for cause in causes(error):
            log.error("%s", cause, exc_info=None if isinstance(cause, AtxError) else cause)
        raise SystemExit(1) from None


async def _connect(url: str) -> Connection:
    """A service may start before NATS does."""
    while True:
        try:
            return await Connection.open(url)
        except Unreachable as error:
            log.warning("%s", error)
            await asyncio.sleep(0.5)


def _serve(service: str, settings: Settings | None, only: Sequence[int] | None) -> None:
    run_service(
        service,
        settings or Settings(),
        lambda *wiring: Assembly(*wiring, only=only or ()).parts(service),
    )
