"""The three NATS nodes of a test's own `atx up`: which does what, and moving their leaders."""

import json
import signal
from contextlib import AsyncExitStack, contextmanager, suppress

import psutil

from atx.connection import Connection, NoResponders
from atx.errors import AtxError
from atx.runtime.nats_bus import NatsBus
from atx_host.credentials import DEPLOYER, new_password
from atx_host.deploying import deployer
from atx_host.folder import DataFolder
from tests.support.live import eventually

METADATA = "the metadata"
NODES = ["node-0", "node-1", "node-2"]


class Cluster(AsyncExitStack):
    def __init__(self, venue):
        super().__init__()
        self._venue = venue
        self.ports = dict(zip(NODES, DataFolder(venue.data).address().ports, strict=True))

    async def __aenter__(self):
        """Only NATS's system account can see and move the metadata's leader, so it gets a user."""
        password = new_password()
        for node in NODES:
            file = self._venue.data / "nats" / f"{node}.conf"
            settings = json.loads(file.read_text())
            users = settings["accounts"]["$SYS"]["users"]
            users[:] = [user for user in users if user["user"] != "system"]  # an earlier test's
            users.append({"user": "system", "password": password})
            file.write_text(json.dumps(settings))
            self.process(node).send_signal(signal.SIGHUP)
        url = ",".join(f"nats://system:{password}@127.0.0.1:{p}" for p in self.ports.values())
        self._system = await self.enter_async_context(deployer(url, patience_s=30))
        self.bus = await self.enter_async_context(deployer(self._venue.url(DEPLOYER)))
        return self

    def process(self, node):
        [found] = [p for p in self._venue.children("nats") if f"{node}.conf" in p.cmdline()[-1]]
        return found

    async def connect(self, node, account=DEPLOYER):
        """A bus that starts on this node, and learns of the others from it."""
        password = self._venue.password(account)
        connection = await Connection.open(
            f"nats://{account}:{password}@127.0.0.1:{self.ports[node]}"
        )
        self.push_async_callback(connection.close)
        return NatsBus(connection)

    async def api(self, call, question=None):
        """Make a JetStream call once a node listens. For a moment after a fault, none may."""

        async def is_taken():
            with suppress(NoResponders):
                return await self.bus.api(call, question, 9)

        return await eventually(is_taken)

    async def report(self, node):
        """The node's own account of JetStream."""
        question = {"server_name": node, "exact_match": True, "accounts": True, "consumer": True}
        body = json.dumps(question).encode()
        return json.loads(await self._system.request("$SYS.REQ.SERVER.PING.JSZ", body, 1))["data"]

    async def consumers(self, node, stream):
        accounts = (await self.report(node)).get("account_details", ())
        streams = [s for a in accounts for s in a.get("stream_detail", ()) if s["name"] == stream]
        return [consumer for s in streams for consumer in s.get("consumer_detail", ())]

    def connections(self, node):
        """How many of the services are connected to it."""
        services = [p for p in self._venue.children() if "serve" in p.cmdline()]
        peers = [c.raddr for service in services for c in service.net_connections() if c.raddr]
        return sum(peer.port == self.ports[node] for peer in peers)

    async def leader(self, role):
        """Of METADATA, or of a stream."""
        if role == METADATA:
            return (await self.report(NODES[0]))["meta_cluster"].get("leader")
        return (await self.bus.api(f"STREAM.INFO.{role}"))["cluster"].get("leader")

    async def lead(self, node, *roles):
        async def has_moved():
            with suppress(AtxError):
                if await self.leader(role) == node:
                    return True
                wish = {"placement": {"preferred": node}}
                if role == METADATA:
                    await self._system.api("META.LEADER.STEPDOWN", wish)
                else:
                    await self.bus.api(f"STREAM.LEADER.STEPDOWN.{role}", wish)
            return False

        for role in roles:  # noqa: B007
            await eventually(has_moved)

    async def until_whole(self):
        async def is_whole():
            with suppress(AtxError):
                for node in NODES:
                    body = json.dumps({"server_name": node, "exact_match": True}).encode()
                    answer = await self._system.request("$SYS.REQ.SERVER.PING.HEALTHZ", body, 0.5)
                    if json.loads(answer)["data"]["status"] != "ok":
                        return False
                return True
            return False

        await eventually(is_whole)

    @contextmanager
    def no_restarts(self):
        """`atx up` would start a lost process again at once, which a lost machine does not."""
        host = psutil.Process(self._venue.process.pid)
        host.suspend()
        try:
            yield
        finally:
            host.resume()
