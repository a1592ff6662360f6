"""`atx verify`, `atx archive` and `atx export`. Each works on a running venue or a stopped one."""

import datetime
import sys
from pathlib import Path

from atx.errors import AtxError, FileError
from atx.times import date_of, now
from atx_cli.hosting.folder import DataFolder
from atx_cli.records.archiving import archive_shard, trim_shard
from atx_cli.records.exporting import export_day
from atx_cli.records.source import open_records
from atx_cli.records.verifying import verify_shard


async def verify(*, data: Path) -> None:
    """Check that the recorded results follow from the recorded inputs, and the shares balance.

    Parameters
    ----------
    data
        The venue's data folder.
    """
    async with open_records(DataFolder(data)) as (records, _):
        for shard in range(records.venue.venue.shards):
            done = await verify_shard(records, shard)
            gone = f"; {done.skipped:,} messages are not here to check" if done.skipped else ""
            print(
                f"shard {shard}: {done.messages:,} messages, {done.results:,} results and "
                f"{done.pages:,} pages of history agree, and the shares balance{gone}"
            )


async def archive(*, data: Path, keep_days: int | None = None, quiet: bool = False) -> None:
    """Move finished days from the journals to files in the data folder's archive.

    Parameters
    ----------
    data
        The venue's data folder.
    keep_days
        The days to leave in the journals, today among them; by default `storage.journal_days`.
        With 0, today so far is archived too.
    quiet
        Print nothing but errors.
    """
    if keep_days is not None and not 0 <= keep_days <= 36_500:
        raise AtxError("--keep-days must be from 0 to 36,500")
    folder = DataFolder(data)
    async with open_records(folder) as (records, bus):
        days = records.venue.storage.journal_days if keep_days is None else keep_days
        before = date_of(now()) - datetime.timedelta(days=days - 1)
        with folder.archiving():
            for shard in range(records.venue.venue.shards):
                try:
                    files = await archive_shard(records, shard, before)
                except OSError as error:
                    raise FileError(f"cannot write to {folder.archive}: {error.strerror}") from None
                dropped = await trim_shard(records, bus, shard)
                if not quiet:
                    print(f"shard {shard}: wrote {len(files)} files, dropped {dropped:,} messages")


async def export(*, data: Path, date: datetime.date | None = None) -> None:
    """Print a recorded day as a scenario that `atx replay` reproduces. It holds every intent.

    Parameters
    ----------
    data
        The venue's data folder.
    date
        The day in Toronto; by default, today.
    """
    async with open_records(DataFolder(data)) as (records, _):
        await export_day(records, date or date_of(now()), sys.stdout.buffer.write)
