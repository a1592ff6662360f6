"""A venue's data folder. Nothing in it can be read by another user of the machine."""

import asyncio
import fcntl
import os
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

import msgspec
from msgspec import Struct

from atx.errors import FileError
from atx.runtime.deployment import Reshard
from atx.runtime.high_water import HighWater
from atx.venue import Venue, load_venue
from atx_host import credentials
from atx_host.credentials import Credentials

TURN_POLL_S = 0.02

Stored = TypeVar("Stored")


class InUse(FileError):
    """A venue is running on the folder."""


class Address(Struct):
    """Where the venue's NATS servers listen, or last did."""

    host: str = "127.0.0.1"
    ports: list[int] = []
    cluster_ports: list[int] = []
    version: int = 1
    servers: list[str] = []
    """Each server as `scheme://host:port`, used in place of `ports` if ATX does not start NATS."""
    advertised: str | None = None
    """The `host:port` at which people reach the servers, if it differs from `servers`."""
    names: list[str] = []
    """Other hosts that the certificates name."""

    @property
    def reachable_host(self) -> str:
        return "127.0.0.1" if self.host == "0.0.0.0" else self.host


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.credentials_file = self.path / "credentials.json"
        self.venue_file = self.path / "deployed.toml"
        """A copy of the venue file that is in force."""
        self.archive = self.path / "archive"
        self.address_file = self.path / "address.json"
        self.marks_file = self.path / "high-water.json"
        """A copy of the high-water marks, which outlasts NATS's files."""
        self.reshards_file = self.path / "reshards.json"
        """A copy of the deployment's list of reshards, which says where the history is."""
        self.lost = self.path / "lost"
        """What `atx accept-loss` could not keep in a journal, and its plan while it works."""
        self.authority = self.path / "ca.crt"
        """The certificate of the authority that signed NATS's certificate, if ATX made that."""

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(f"{self.path} cannot be the data folder: {error.strerror}") from None

    @contextmanager
    def hosting(self) -> Iterator[int]:
        """Hold the folder for one `atx up`. A child that is given the descriptor holds it too."""
        with self._locked("up.lock", wait=False) as descriptor:
            yield descriptor

    @contextmanager
    def archiving(self) -> Iterator[None]:
        with self._locked("archive.lock", wait=True):
            yield

    @contextmanager
    def configuring(self) -> Iterator[None]:
        """Hold the credentials, the venue file's copy and NATS's accounts, to change all three."""
        with self._locked("accounts.lock", wait=True):
            yield

    @asynccontextmanager
    async def turn_with_accounts(self) -> AsyncIterator[None]:
        """As `configuring`, but other tasks go on while it waits."""
        with ExitStack() as held:
            while True:
                with suppress(InUse):
                    held.enter_context(self._locked("accounts.lock", wait=False))
                    break
                await asyncio.sleep(TURN_POLL_S)
            yield

    def venue(self) -> Venue | None:
        return load_venue(self.venue_file) if self.venue_file.exists() else None

    def hosted_venue(self) -> Venue | None:
        """The venue that `atx up` has run here. `atx configure` writes its file before any run."""
        return None if self.address().servers else self.venue()

    def reshards(self) -> list[Reshard]:
        return self._read(self.reshards_file, list[Reshard]) or []

    def high_water(self) -> HighWater | None:
        return self._read(self.marks_file, HighWater)

    def save_high_water(self, marks: HighWater) -> None:
        with self._locked("high-water.lock", wait=True):
            kept = None
            with suppress(FileError):  # a damaged copy is replaced
                kept = self.high_water()
            if kept is None or not kept.replaces(marks):
                self.write(self.marks_file, msgspec.json.encode(marks))

    def credentials(self) -> Credentials:
        stored = self._read(self.credentials_file, Credentials)
        if stored is None:
            raise FileError(f"{self.path} holds no venue; `atx up` or `atx configure` makes one")
        if stored.version > credentials.FORMAT_VERSION:
            raise FileError(f"{self.credentials_file} is in format {stored.version}; upgrade ATX")
        return stored

    @contextmanager
    def changing_credentials(self) -> Iterator[Credentials]:
        with self._locked("credentials.lock", wait=True):
            exists = self.credentials_file.exists()
            stored = self.credentials() if exists else Credentials()
            before = msgspec.json.encode(stored)
            yield stored
            if (after := msgspec.json.encode(stored)) != before:
                self.write(self.credentials_file, msgspec.json.format(after))
                self._sync_names()

    def address(self) -> Address:
        return self._read(self.address_file, Address) or Address()

    def save_address(self, address: Address) -> None:
        self.write(self.address_file, msgspec.json.encode(address))

    def url(self, account: str, every_node: bool = True) -> str:
        """Return a NATS URL that signs in as `account`.

        It names every node, for use beside this folder, or else only one, to be given to somebody.
        """
        password, address = quote(self.credentials().password(account), safe=""), self.address()
        servers = address.servers or [f"nats://{address.reachable_host}:{p}" for p in address.ports]
        if not servers:
            raise FileError(f"the venue in {self.path} has no address yet; start it with `atx up`")
        if not every_node:
            scheme, _, first = servers[0].partition("://")
            return f"{scheme}://{account}:{password}@{address.advertised or first}"
        url = ",".join(server.replace("://", f"://{account}:{password}@") for server in servers)
        is_own = url.startswith("tls") and self.authority.exists()
        return trusting(url, self.authority) if is_own else url

    def write(self, path: Path, data: bytes) -> None:
        """Write a file that only its owner can read. A crash leaves the old file or the new one."""
        draft = path.with_name(f"{path.name}.new")
        try:
            path.parent.mkdir(mode=0o700, exist_ok=True)
            with open(draft, "wb", opener=_private) as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise FileError(f"cannot write {path}: {error.strerror}") from None

    def _sync_names(self) -> None:
        """Sync the folder, or a power cut could bring back the file that `write` replaced."""
        with suppress(OSError), ExitStack() as opened:  # not every file system can
            opened.callback(os.close, descriptor := os.open(self.path, os.O_RDONLY))
            os.fsync(descriptor)

    def _read(self, path: Path, kind: type[Stored]) -> Stored | None:
        try:
            return msgspec.json.decode(path.read_bytes(), type=kind)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise FileError(f"cannot read {path}: {error.strerror}") from None
        except msgspec.DecodeError as error:
            raise FileError(f"{path} is damaged: {error}") from None

    @contextmanager
    def _locked(self, name: str, wait: bool) -> Iterator[int]:
        try:
            descriptor = _private(str(self.path / name), os.O_RDWR | os.O_CREAT)
        except OSError as error:
            raise FileError(f"cannot use {self.path}: {error.strerror}") from None
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise InUse(f"{self.path} is in use by another `atx up`") from None
            yield descriptor
        finally:
            os.close(descriptor)


def trusting(url: str, authority: Path) -> str:
    return f"{url.partition('?')[0]}?ca={quote(str(authority))}"


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
