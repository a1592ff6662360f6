"""A signed-in NATS connection, for services and clients alike."""

import asyncio
import logging
import os
import secrets
import ssl
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Self
from urllib.parse import parse_qs, unquote, urlsplit

import nats.errors

from atx.errors import ConnectionFailed, NoAnswer, SignInRefused, quoted
from atx.failover import Failover
from atx.nats_internals import DirectClient
from atx.nats_internals import Handler as Handler
from atx.subjects import inbox_prefix
from atx.waiting import Signal

MAX_PAYLOAD_BYTES = 1 << 20
RETRY_S = 0.1
# A server that is reloading its accounts refuses whoever is halfway through signing in.
REFUSALS = 3


log = logging.getLogger(__name__)

_TLS_FAULTS = ssl.SSLError, nats.errors.SecureConnWantedError


class NoResponders(NoAnswer):
    """The request reached nobody, so it surely had no effect."""


class Unreachable(ConnectionFailed):
    """Nothing answers at the address, though something may later."""


class Connection:
    def __init__(self, account: str) -> None:
        self.account = account
        self.changed = Signal()
        """Notified when the connection is lost, regained or closed."""
        self.watchers = {self.changed}
        self.reconnects = self.disconnects = 0
        self.was_closed_by_owner = False
        self._nats = DirectClient()
        self._failover = Failover(self._nats)
        self._watching: asyncio.Task[None] | None = None
        self._inbox = f"{inbox_prefix(account)}.{secrets.token_hex(6)}."
        self._numbers = count()
        self._asked: dict[str, asyncio.Future[bytes]] = {}
        self._loop = asyncio.get_running_loop()
        self._refusals = 0
        self._first_error: asyncio.Future[Exception] | None = None

    @classmethod
    async def open(
        cls,
        url: str,
        *,
        user: str | None = None,
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
        timeout_s: float = 5,
    ) -> Self:
        """Sign in at `nats://user:password@host:port`; a cluster's addresses are comma-separated.

        `tls://` insists on TLS. Without `tls`, the server is checked against the authority in the
        file that a trailing `?ca=FILE` or ATX_TLS_CA names, or else against the system's.
        """
        try:
            parts = [urlsplit(address.strip()) for address in url.split(",")]
            servers = [f"{p.scheme}://{p.netloc.rpartition('@')[2]}" for p in parts if p.port != 0]
            user = user or unquote(parts[0].username or "")
            password = unquote(parts[0].password or "") if password is None else password
            [*_, authority] = parse_qs(parts[-1].query).get(
                "ca", [os.environ.get("ATX_TLS_CA", "")]
            )
            if tls is None and authority:
                tls = ssl.create_default_context(cafile=authority)
        except (ValueError, OSError) as error:
            raise ConnectionFailed(f"the venue's address cannot be used: {error}") from None
        if not user or not servers:
            raise ConnectionFailed("the address must look like nats://user:password@host:port")
        for _ in range(REFUSALS - 1):
            with suppress(SignInRefused):
                return await cls(user)._sign_in(servers, password, tls, timeout_s)
            await asyncio.sleep(RETRY_S)
        return await cls(user)._sign_in(servers, password, tls, timeout_s)

    async def _sign_in(
        self, servers: list[str], password: str, tls: ssl.SSLContext | None, timeout_s: float
    ) -> Self:
        try:
            await self._connect(servers, password, tls, timeout_s)
            self._watching = asyncio.create_task(self._failover.watch())
            with suppress(ConnectionFailed):
                await self.listen(self._inbox + "*", self._answered)
                await self.flush()
            if self.is_closed:  # the refusal can come just after the welcome
                raise self._refusal()
        except BaseException:
            await self.close()
            raise
        return self

    async def _connect(
        self, servers: list[str], password: str, tls: ssl.SSLContext | None, timeout_s: float
    ) -> None:
        refused = self._first_error = self._loop.create_future()
        connecting = asyncio.create_task(
            self._nats.connect(
                servers,
                user=self.account,
                password=password,
                tls=tls,
                inbox_prefix=inbox_prefix(self.account),
                max_reconnect_attempts=-1,
                reconnect_time_wait=RETRY_S,  # type: ignore[arg-type]
                reconnect_to_server_handler=self._failover.choose,
                ping_interval=1,
                max_outstanding_pings=3,
                error_cb=self._on_error,
                disconnected_cb=self._on_disconnect,
                closed_cb=self._on_disconnect,
                reconnected_cb=self._on_reconnect,
            )
        )
        try:
            await asyncio.wait(
                (connecting, refused), timeout=timeout_s, return_when=asyncio.FIRST_COMPLETED
            )
            if connecting.done() and connecting.exception() is None:
                return
            error = connecting.exception() if connecting.done() else None
        finally:
            self._first_error = None
            connecting.cancel()
            await asyncio.wait([connecting])
        error = refused.result() if refused.done() else error
        if _is_refusal(error):
            raise self._refusal()
        raise Unreachable(f"no venue answers at {', '.join(servers)}: {error or 'timed out'}")

    def _refusal(self) -> SignInRefused:
        return SignInRefused(f"the venue refused the sign-in of {quoted(self.account)}")

    @property
    def is_connected(self) -> bool:
        return self._nats.is_connected

    @property
    def is_closed(self) -> bool:
        return self._nats.is_closed

    @property
    def is_clustered(self) -> bool:
        """Whether it knows of another node to move to."""
        return self._failover.is_possible

    @property
    def server_version(self) -> tuple[int, int]:
        """The server's major and minor version numbers, or zeros while the connection is down."""
        version = self._nats.connected_server_version
        return version.major, version.minor

    async def listen(self, subject: str, handler: Handler) -> Callable[[], None]:
        """Subscribe, and return the function that unsubscribes.

        The subscription reaches the server ahead of anything that is sent after this call.
        """
        try:
            return await self._nats.listen(subject, handler)
        except nats.errors.Error as error:
            raise ConnectionFailed(f"cannot subscribe to {quoted(subject)}: {error}") from None

    def publish(self, subject: str, body: bytes, reply: str = "", header: str = "") -> None:
        """Send a message at most once.

        While the connection is down it is dropped, never sent late.
        """
        self._nats.write_soon(_command(subject, body, reply, header))

    def publish_repeatable(self, subject: str, body: bytes) -> None:
        """Send a message that is safe to send twice.

        In a cluster, it is sent again through another node if this one may have lost it.
        """
        command = _command(subject, body)
        self._failover.keep(command)
        self._nats.write_soon(command)

    async def request(self, subject: str, body: bytes, timeout_s: float, header: str = "") -> bytes:
        if not self.is_connected:
            if self.is_closed:
                raise ConnectionFailed("the connection is closed; was the password changed?")
            raise NoResponders("the connection to the venue is down")
        reply = self.new_inbox("")
        answer: asyncio.Future[bytes] = self._loop.create_future()
        self._asked[reply] = answer
        timer = self._loop.call_later(timeout_s, self._expire, reply)
        try:
            self.publish(subject, body, reply, header)
            return await answer
        finally:
            timer.cancel()
            del self._asked[reply]

    def new_inbox(self, suffix: str = ".in") -> str:
        return f"{self._inbox}{next(self._numbers)}{suffix}"

    async def flush(self) -> None:
        """Wait until the server has dealt with all that was sent, or the connection is lost."""
        self._nats.write_now()
        with suppress(nats.errors.Error):
            await self._nats.flush(timeout=2)

    async def stop_listening(self) -> None:
        """End every subscription but the inbox, and handle the messages already on their way.

        Later senders learn at once that nobody listens.
        """
        self._nats.unsubscribe_all(but=self._inbox + "*")  # it may still ask
        await self.flush()

    async def close(self) -> None:
        self.was_closed_by_owner = True
        if self._watching is not None:
            self._watching.cancel()
        self._nats.write_now()
        if self._nats.options:
            await self._nats.close()

    def _answered(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if not body and headers.startswith(b"NATS/1.0 503"):
            self._fail(subject, NoResponders("no service is listening"))
        elif (answer := self._asked.get(subject)) is not None and not answer.done():
            answer.set_result(body)

    def _expire(self, reply: str) -> None:
        # After a long pause of our own, the answer may be waiting in the socket: read it first.
        self._loop.call_later(0.002, self._fail, reply, NoAnswer("the venue did not answer"))

    def _fail(self, reply: str, error: NoAnswer) -> None:
        if (answer := self._asked.get(reply)) is not None and not answer.done():
            answer.set_exception(error)

    async def _on_error(self, error: Exception) -> None:
        final = _is_refusal(error) or isinstance(error, _TLS_FAULTS)
        if self._first_error is not None:
            if final and not self._first_error.done():
                self._first_error.set_result(error)
        elif _is_refusal(error):
            self._refusals += 1
            if self._refusals == REFUSALS:  # the password was changed, so trying again is no use
                self._closing = asyncio.create_task(self._nats.close())
        else:
            log.log(logging.DEBUG if self._nats.is_reconnecting else logging.INFO, "%s", error)

    async def _on_disconnect(self) -> None:
        self.disconnects += 1
        for reply in list(self._asked):
            self._fail(reply, NoAnswer("the connection to the venue was lost"))
        self._tell_watchers()

    async def _on_reconnect(self) -> None:
        self.reconnects += 1
        self._refusals = 0
        self._failover.repeat()
        self._tell_watchers()

    def _tell_watchers(self) -> None:
        for watcher in self.watchers:
            watcher.notify()


def _command(subject: str, body: bytes, reply: str = "", header: str = "") -> bytes:
    if len(body) + len(header) > MAX_PAYLOAD_BYTES - 16:
        raise ValueError(f"a message of {len(body):,} bytes is more than NATS takes")
    if not subject.isprintable() or " " in subject:
        raise ValueError(f"{quoted(subject)} cannot be a subject")
    if header:
        headers = f"NATS/1.0\r\n{header}\r\n\r\n"
        line = f"HPUB {subject} {reply} {len(headers)} {len(headers) + len(body)}\r\n{headers}"
    else:
        line = f"PUB {subject} {reply} {len(body)}\r\n"
    return b"%b%b\r\n" % (line.encode(), body)


def _is_refusal(error: BaseException | None) -> bool:
    return "authorization" in str(error).lower()
