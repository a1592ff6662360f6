"""A backup is one tar file: each stream, the archive, the secrets, and their checksums."""

import hashlib
import io
import os
import re
import shutil
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory, TemporaryFile
from typing import IO, Any, cast

import msgspec
from msgspec import Struct

from atx.errors import AtxError, FileError
from atx.runtime.broadcasts import administering_edges, read_broadcast
from atx.runtime.bus import persistently
from atx.runtime.deployment import load_deployment
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import HISTORY, MARKS, SESSIONS, STORE
from atx.venue import Venue, parse_venue
from atx_host.credentials import Credentials
from atx_host.folder import DataFolder
from atx_host.integrity import refuse_losses, reset_marks
from atx_records.source import open_nats, open_records
from atx_records.transfers import copy_in, copy_out
from atx_records.trial_restore import trial_restore

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
ATTEMPTS = 3

# A stream is copied before those that it must not be ahead of: the journals come between.
_TURN = {MARKS: -1, SESSIONS: 0, STORE: 1, HISTORY: 3}
_OWN_FILE = re.compile(r"(credentials|reshards)\.json|ca\.crt|ca\.key|archive/[\w.-]+\.gz")


class Manifest(Struct):
    version: int
    taken_at: datetime
    venue_text: str
    streams: dict[str, dict[str, Any]] = {}
    checksums: dict[str, str] = {}


async def back_up(folder: DataFolder, path: Path) -> None:
    """Write a backup of all that was acknowledged before it began. Trading goes on meanwhile.

    The file gets its name only once a trial restore of it has been found whole.
    """
    if path.exists():
        raise FileError(f"{path} exists; a backup never overwrites one")
    async with open_records(folder) as (records, bus):
        await refuse_losses(bus, folder, "no backup was written", depth=0)
        try:
            with folder.archiving(), NamedTemporaryFile(dir=path.parent, prefix=path.name) as draft:
                for _ in range(ATTEMPTS):
                    before = await _broadcasts(bus, records.venue)
                    await _write(bus, folder, draft.file)
                    if before != await _broadcasts(bus, records.venue):
                        fault = "control messages kept arriving meanwhile; try again later"
                    elif not (fault := await _fault_of_draft(Path(draft.name), folder)):
                        os.fsync(draft.fileno())
                        os.link(draft.name, path)
                        return
        except OSError as error:
            raise FileError(f"cannot write {path}: {error.strerror}") from None
    raise AtxError(f"no backup was written: {fault}")


async def _fault_of_draft(draft: Path, folder: DataFolder) -> str:
    with _opened(draft) as (tar, manifest):
        fault = await _fault_of(tar, manifest, folder.path)
    return fault and f"the copy is not whole: {fault}. `atx verify` names the replica at fault"


async def _fault_of(tar: tarfile.TarFile, manifest: Manifest, near: Path) -> str:
    """Run a trial restore, and return what is wrong, or "" if the backup is whole.

    The trial needs room, so it is made on the venue's disk.
    """
    room = next(path for path in (near, *near.parents) if path.is_dir())
    with TemporaryDirectory(dir=room, prefix="trial-restore-") as name:
        scratch = DataFolder(Path(name))
        _restore_files(scratch, tar, _archive_files(manifest))
        try:
            await trial_restore(
                scratch, manifest.streams, lambda name: _member(tar, f"streams/{name}")
            )
        except AtxError as error:
            return str(error)
    return ""


def _archive_files(manifest: Manifest) -> list[str]:
    return [name for name in manifest.checksums if name.startswith("archive/")]


async def _broadcasts(bus: NatsBus, venue: Venue) -> list[int]:
    """Return the number of each administering edge's last broadcast.

    A broadcast between two streams' copies would reach some shards and not others.
    """
    return [(await read_broadcast(bus, edge)).number for edge in administering_edges(venue)]


async def _write(bus: NatsBus, folder: DataFolder, draft: IO[bytes]) -> None:
    deployment = await load_deployment(bus)
    assert deployment is not None
    manifest = Manifest(FORMAT_VERSION, datetime.now(UTC), deployment.venue_text)
    draft.seek(0)
    draft.truncate()
    with tarfile.open(fileobj=draft, mode="w") as tar:

        def add(name: str, file: IO[bytes]) -> None:
            member = tarfile.TarInfo(name)
            member.size, member.mode = file.seek(0, os.SEEK_END), 0o600
            member.mtime = manifest.taken_at.timestamp()
            manifest.checksums[name] = _checksum(file)
            tar.addfile(member, file)

        for stream in sorted(await bus.stream_names(), key=lambda name: _TURN.get(name, 2)):
            with TemporaryFile(dir=folder.path) as copy:
                manifest.streams[stream] = await copy_out(bus, stream, copy)
                add(f"streams/{stream}", copy)
        for own in sorted([*folder.path.iterdir(), *folder.archive.glob("*")]):
            if _OWN_FILE.fullmatch(name := own.relative_to(folder.path).as_posix()):
                with own.open("rb") as file:
                    add(name, file)
        add(MANIFEST, io.BytesIO(msgspec.json.encode(manifest)))
    draft.flush()


async def restore_backup(folder: DataFolder, path: Path, replicas: int | None) -> datetime:
    """Restore a backup, and return when it was taken.

    Nothing is overwritten: NATS must be empty, and the folder new or of the same venue.
    """
    with _opened(path) as (tar, manifest):
        try:
            fault = await _fault_of(tar, manifest, folder.path)
        except OSError as error:
            raise FileError(f"{folder.path} cannot be the data folder: {error.strerror}") from None
        if fault:
            raise FileError(f"{path} does not restore whole, so nothing was changed: {fault}")
        folder.create()
        _restore_secrets(folder, tar, manifest, path)
        async with open_nats(folder) as bus:
            if existing := await persistently(bus.stream_names):
                raise AtxError(f"this NATS has {existing[0]} already; restore onto an empty one")
            copies = {"num_replicas": replicas or parse_venue(manifest.venue_text).storage.nodes}
            _restore_files(folder, tar, _archive_files(manifest))
            try:
                # The store comes last, as the services start once they can read the venue file.
                for stream in sorted(manifest.streams.keys() - {MARKS}, key=lambda n: n == STORE):
                    about = manifest.streams[stream]
                    about = about | {"config": about["config"] | copies}
                    await copy_in(bus, about, _member(tar, f"streams/{stream}"))
                await reset_marks(bus, folder)
            except BaseException:  # so that it can be tried again
                for stream in {*manifest.streams, MARKS}:
                    with suppress(AtxError):
                        await bus.api(f"STREAM.DELETE.{stream}", timeout_s=10)
                raise
    return manifest.taken_at


def _restore_secrets(
    folder: DataFolder, tar: tarfile.TarFile, manifest: Manifest, path: Path
) -> None:
    stored = msgspec.json.decode(_member(tar, "credentials.json").read(), type=Credentials)
    if not folder.credentials_file.exists():
        if not stored.private_keys:
            raise AtxError(
                f"{path} has no keys; first put the venue's credentials.json in {folder.path}"
            )
        _restore_files(folder, tar, [name for name in manifest.checksums if "/" not in name])
    if not stored.public_keys().items() <= folder.credentials().public_keys().items():
        raise AtxError(
            f"{folder.path} has another venue's keys. Use a new folder; if it needs "
            f"`atx configure`, first put the backup's there: tar -xf {path} -C DIR credentials.json"
        )
    if not (folder.venue_file.exists() or folder.address().servers):
        folder.write(folder.venue_file, manifest.venue_text.encode())


def _restore_files(folder: DataFolder, tar: tarfile.TarFile, names: list[str]) -> None:
    for name in filter(_OWN_FILE.fullmatch, names):
        try:
            (path := folder.path / name).parent.mkdir(mode=0o700, exist_ok=True)
            path.touch(mode=0o600)
            with path.open("wb") as file:
                shutil.copyfileobj(_member(tar, name), file)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise FileError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[tarfile.TarFile, Manifest]]:
    """Open a backup and its manifest, and verify every checksum before anything uses them."""
    try:
        tar = tarfile.open(path)  # noqa: SIM115
    except (OSError, tarfile.TarError) as error:
        cause = getattr(error, "strerror", None) or "it is not a backup"
        raise FileError(f"cannot read {path}: {cause}") from None
    with tar:
        try:
            manifest = msgspec.json.decode(_member(tar, MANIFEST).read(), type=Manifest)
            if manifest.version > FORMAT_VERSION:
                raise FileError(f"{path} is in format {manifest.version}; upgrade ATX to read it")
            if unsummed := {f"streams/{s}" for s in manifest.streams} - manifest.checksums.keys():
                raise KeyError(min(unsummed))
            for name, checksum in manifest.checksums.items():
                if _checksum(_member(tar, name)) != checksum:
                    raise FileError(f"{path} is damaged: {name} fails its checksum")
        except (KeyError, EOFError, tarfile.TarError, msgspec.DecodeError) as error:
            raise FileError(f"{path} is damaged, cut short or not a backup: {error}") from None
        yield tar, manifest


def _member(tar: tarfile.TarFile, name: str) -> IO[bytes]:
    if (file := tar.extractfile(name)) is None:
        raise KeyError(name)
    return file


def _checksum(file: IO[bytes]) -> str:
    """Return the file's SHA-256 in hex, and leave the file at its start."""
    file.seek(0)
    digest = hashlib.file_digest(cast(io.BufferedReader, file), "sha256").hexdigest()
    file.seek(0)
    return digest
