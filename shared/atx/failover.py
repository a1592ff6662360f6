"""Moves a connection off a NATS node that has gone silent, and repeats what the node may have lost.

With a single server there is nowhere to go, and none of this happens.
"""

import asyncio
import logging
from collections import deque
from typing import Any

from atx.nats_internals import DirectClient, Server

TICK_S = 0.1
PING_AFTER_TICKS = 2
LEAVE_AFTER_TICKS = 5
# Leaving twice within this time suggests a slow link or a busy machine, so the patience doubles.
SETTLED_S = 10.0
RETRY_S = 0.1
# A node that was heard from has passed on what it was given this long before.
FORWARDING_S = 0.3
MAX_REPEAT_AGE_S = 3.0
MAX_REPEAT_BYTES = 16 << 20

log = logging.getLogger(__name__)


class Failover:
    def __init__(self, client: DirectClient) -> None:
        self._client = client
        self._loop = asyncio.get_running_loop()
        self._used_at: dict[str, float] = {}
        self._patience, self._left_at = LEAVE_AFTER_TICKS, -SETTLED_S
        self._recent: deque[tuple[float, bytes]] = deque()
        self._recent_bytes = 0
        self._reconnects = 0

    @property
    def is_possible(self) -> bool:
        return self._client.node_count > 1

    async def watch(self) -> None:
        """Ping a node that has gone quiet, and move to another if it stays silent.

        Silence is counted in ticks, not seconds, so that a pause of our own is not blamed on the
        node.
        """
        client, reads, silent = self._client, 0, 0
        while not client.is_closed:
            if (url := client.connected_url) is not None:
                self._used_at[url.netloc] = self._loop.time()
            await asyncio.sleep(TICK_S if self.is_possible else 1)
            self._forget(self._loop.time() - MAX_REPEAT_AGE_S)
            if not (client.is_connected and self.is_possible):
                silent = 0
            elif client.reads != reads:
                reads, silent = client.reads, 0
                self.repeat()
                self._forget(self._loop.time() - TICK_S - FORWARDING_S)
            elif (silent := silent + 1) == PING_AFTER_TICKS:
                client.ping()
            elif silent >= self._ticks_allowed():
                self._patience, self._left_at, silent = 2 * silent, self._loop.time(), 0
                log.info("NATS at %s is silent; moving to another node", url and url.netloc)
                await client.force_reconnect()

    def choose(self, servers: list[Server], info: dict[str, Any]) -> tuple[Server, float]:
        """Choose the node to try next, and the wait before it.

        A frozen node would take the call and say nothing, so the one that was just left comes last.
        """
        server = min(servers, key=lambda s: self._used_at.get(s.uri.netloc, -RETRY_S))
        at = self._loop.time()
        wait_s = max(0, self._used_at.get(server.uri.netloc, -RETRY_S) + RETRY_S - at)
        self._used_at[server.uri.netloc] = at + wait_s
        return server, wait_s

    def keep(self, command: bytes) -> None:
        """Remember a message that is safe to send twice. Call this just before sending it."""
        if self.is_possible:
            self.repeat()
            self._recent.append((self._loop.time(), command))
            self._recent_bytes += len(command)
            while self._recent_bytes > MAX_REPEAT_BYTES:
                self._recent_bytes -= len(self._recent.popleft()[1])

    def repeat(self) -> None:
        """Resend the recent messages, once after each reconnection and ahead of any newer one."""
        reconnects = self._client.stats["reconnects"]
        if reconnects != self._reconnects and self._client.is_connected:
            self._reconnects = reconnects
            self._forget(self._loop.time() - MAX_REPEAT_AGE_S)
            for _, command in self._recent:
                self._client.write_soon(command)

    def _ticks_allowed(self) -> int:
        is_settled = self._loop.time() - self._left_at > SETTLED_S
        return LEAVE_AFTER_TICKS if is_settled else self._patience

    def _forget(self, before: float) -> None:
        while self._recent and self._recent[0][0] < before:
            self._recent_bytes -= len(self._recent.popleft()[1])
