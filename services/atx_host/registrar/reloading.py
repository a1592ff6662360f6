"""Has each NATS server read its accounts again, by a request in NATS's system account."""

from collections.abc import Callable
from contextlib import suppress

import msgspec

from atx.connection import Connection
from atx.errors import AtxError, NoAnswer
from atx.waiting import Signal
from atx_host.credentials import RELOADER
from atx_host.folder import DataFolder
from atx_host.permissions import FIND_SERVERS, RELOAD_SERVER

ANSWER_S = 5.0
OTHERS_S = 1.0
"""How long the other nodes are waited for, once one has answered."""


class Reloader:
    def __init__(self, folder: DataFolder, write_accounts: Callable[[], bytes]) -> None:
        """`write_accounts` brings NATS's files up to date, and returns the accounts in them."""
        self._folder, self.write_accounts = folder, write_accounts
        self.loaded = b""
        """The accounts that every server is known to have."""
        self._loaded_by: dict[str, bytes] = {}

    async def reload(self) -> bool:
        """Have each node load the accounts, and return whether all of them have.

        A node that is cut off must be asked again.
        """
        if (accounts := self.write_accounts()) == self.loaded:
            return True
        self.loaded = b""
        address = self._folder.address()
        nodes = len(address.servers or address.ports)
        connection = await Connection.open(self._folder.url(RELOADER))
        try:
            servers = await _find_servers(connection, nodes)
            self._loaded_by = {server: self._loaded_by.get(server, b"") for server in servers}
            for server in servers:
                if self._loaded_by[server] != accounts:
                    await _reload(connection, server)
                    self._loaded_by[server] = accounts
        finally:
            await connection.close()
        if len(servers) >= nodes:
            self.loaded, self._loaded_by = accounts, {}
        return bool(self.loaded)


async def _find_servers(connection: Connection, nodes: int) -> list[str]:
    servers, heard, inbox = list[str](), Signal(), connection.new_inbox()

    def hear(subject: str, reply: str, body: bytes, headers: bytes) -> None:
        with suppress(msgspec.DecodeError, KeyError):
            servers.append(msgspec.json.decode(body)["id"])
            heard.notify()

    await connection.listen(inbox, hear)
    connection.publish(FIND_SERVERS, b"", reply=inbox)
    await heard.within(ANSWER_S, lambda: servers)
    if not servers:
        raise NoAnswer("no NATS server answers in the system account")
    await heard.within(OTHERS_S, lambda: len(servers) >= nodes)
    return list(servers)


async def _reload(connection: Connection, server: str) -> None:
    answer = await connection.request(RELOAD_SERVER.replace("*", server), b"", ANSWER_S)
    if "error" in msgspec.json.decode(answer):  # its text may quote the file, and so a password
        raise AtxError("NATS could not reload its configuration; its own log says why")
