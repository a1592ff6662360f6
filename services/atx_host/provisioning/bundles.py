"""What each container is given: a small data folder with its own secrets, and nobody else's."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from atx.errors import AtxError, quoted
from atx.subjects import PUBLIC, service_account
from atx.venue import Venue, parse_venue, read_venue_text
from atx_host import nats_server
from atx_host.credentials import DEPLOYER, SERVICES, Credentials
from atx_host.deploying import check_change
from atx_host.folder import Address, DataFolder
from atx_host.permissions import system_users
from atx_host.provisioning.certificates import Authority
from atx_study.traffic import Traffic

ACCOUNT_FILE = "account.conf"
# Where the containers have their bundle, and NATS its data.
MOUNT = "/run/atx"
STORE = "/var/lib/nats"
CLUSTER_PORT, MONITOR_PORT = 6222, 8222
# Given no limit, NATS takes one from the space that is free when it starts. A node that restarted
# on a nearly full disk would then refuse writes for good, and report itself healthy.
NO_LIMIT_BYTES = 1 << 50

Bundle = dict[str, bytes]

_SERVER = re.compile(r"(?:(nats|tls)://)?([A-Za-z0-9_.-]+)(?::([0-9]{1,5}))?")


@dataclass(frozen=True)
class Server:
    scheme: str
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, flag: str) -> "Server":
        found = _SERVER.fullmatch(text.strip())
        if found is None or not 0 < int(found[3] or 4222) < 1 << 16:
            raise AtxError(f"{flag} takes HOST:PORT, with no password, not {quoted(text)}")
        return cls(found[1] or "nats", found[2], int(found[3] or 4222))


@dataclass(kw_only=True, frozen=True)
class Layout:
    servers: Sequence[Server]
    advertised: Server | None = None
    tls: bool = False
    """Whether ATX makes the certificates."""
    names: Sequence[str] = ()
    traffic: bool = False

    def address(self) -> Address:
        servers = [f"{'tls' if self.tls else s.scheme}://{s.host}:{s.port}" for s in self.servers]
        outside = f"{self.advertised.host}:{self.advertised.port}" if self.advertised else None
        return Address(servers=servers, advertised=outside, names=list(self.names))


def provision(folder: DataFolder, venue_file: Path, layout: Layout) -> dict[str, Bundle]:
    """Set up the data folder, and return each container's bundle by name.

    The folder keeps the passwords, keys and authority, so this may be run again and again.
    """
    text = read_venue_text(venue_file)
    venue = parse_venue(text, str(venue_file))
    folder.create()
    if folder.address().ports:
        raise AtxError(f"the venue in {folder.path} runs under `atx up`; move it with `atx backup`")
    try:
        check_change(folder.venue(), venue)
    except AtxError as error:
        raise AtxError(
            f"{error} If it was never deployed, or was resharded from another folder, "
            f"just delete {folder.venue_file}."
        ) from None
    with folder.changing_credentials() as credentials:
        credentials.provide_for(venue)
    folder.save_address(layout.address())
    folder.write(folder.venue_file, text.encode())

    common = {folder.address_file.name: folder.address_file.read_bytes()}
    if folder.marks_file.exists():  # so that each knows its venue, should NATS come back empty
        common[folder.marks_file.name] = folder.marks_file.read_bytes()
    authority = Authority(folder) if layout.tls else None
    if folder.authority.exists():
        common[folder.authority.name] = folder.authority.read_bytes()

    def signing_in(own: Credentials) -> Bundle:
        return common | {folder.credentials_file.name: msgspec.json.encode(own)}

    bundles = {name: signing_in(credentials.only(service_account(name))) for name in SERVICES}
    bundles["feed"] = signing_in(credentials.only(PUBLIC))
    deploying = credentials.only(DEPLOYER)
    deploying.known_keys, deploying.register = credentials.public_keys(), credentials.register
    bundles["deploy"] = signing_in(deploying)
    if layout.traffic:
        simulated = credentials.only(*Traffic(venue, folder.url, 0).accounts)
        bundles["traffic"] = signing_in(simulated) | {folder.venue_file.name: text.encode()}
    bundles["nats"] = _nats_files(venue, credentials, layout)
    if authority is not None:
        outside = [*layout.names, "localhost", "127.0.0.1"]
        outside += [layout.advertised.host] if layout.advertised else []
        hosts = [server.host for server in layout.servers]
        bundles["nats"] |= authority.issue("NATS", hosts + outside, is_peer=True)
        bundles["nats"][folder.authority.name] = authority.certificate
        for listener in ("gateway", "feed", "console"):
            bundles[listener] |= authority.issue(listener, [listener, *outside])
    return bundles


def write_accounts(folder: DataFolder, bundle: DataFolder) -> bytes:
    """Bring the accounts in NATS's bundle up to date with the data folder, and return them."""
    if (venue := folder.venue()) is None:
        raise AtxError(f"{folder.path} holds no venue; `atx configure` makes one")
    bundle.write(bundle.path / ACCOUNT_FILE, fragment := _fragment(venue, folder.credentials()))
    return fragment


def _fragment(venue: Venue, credentials: Credentials) -> bytes:
    account = nats_server.account_settings(venue, credentials, 0)
    return b"ATX: %b\n" % msgspec.json.encode(account)


def _nats_files(venue: Venue, credentials: Credentials, layout: Layout) -> Bundle:
    """A fragment for any server's `accounts` block, a whole configuration, and a health probe."""
    settings: dict[str, Any] = nats_server.server_settings(venue, STORE, NO_LIMIT_BYTES)
    settings |= {"port": layout.servers[0].port, "http_port": MONITOR_PORT}
    certificate = {"cert_file": f"{MOUNT}/tls.crt", "key_file": f"{MOUNT}/tls.key"}
    if layout.tls:
        settings["tls"] = certificate | {"timeout": 10}
    if len(layout.servers) > 1:
        peers = [f"{server.host}:{CLUSTER_PORT}" for server in layout.servers]
        listen, password = f"0.0.0.0:{CLUSTER_PORT}", credentials.cluster_password
        # A client outside could not reach the addresses that the nodes know each other by.
        cluster = nats_server.cluster_settings(listen, peers, password) | {"no_advertise": True}
        if layout.tls:
            cluster["tls"] = settings["tls"] | {"ca_file": f"{MOUNT}/ca.crt"}
        settings["cluster"] = cluster
    lines = [b"%b: %b\n" % (k.encode(), nats_server.configuration(v)) for k, v in settings.items()]
    lines.append(b"server_name: $NATS_NAME\n")  # given as a flag, it would make each reload fail
    system = json.dumps({"users": system_users(credentials)})
    accounts = (
        f'accounts {{\n "{nats_server.SYSTEM_ACCOUNT}": {system}\n include {ACCOUNT_FILE}\n}}\n'
    )
    return {
        "probe.sh": Path(__file__).with_name("probe.sh").read_bytes(),
        ACCOUNT_FILE: _fragment(venue, credentials),
        "server.conf": b"".join(lines) + accounts.encode(),
    }
