"""Takes requests to change accounts, one at a time, and puts each in force.

A change is made by one write of `credentials.json`. NATS's accounts and the stored deployment are
then brought up to date from that file, so after a crash the next start finishes the change.
"""

import asyncio
import logging
from collections import deque
from contextlib import suppress
from typing import NamedTuple

import msgspec

from atx import subjects, times
from atx.connection import Connection
from atx.errors import AtxError, ConnectionFailed, Refused
from atx.gate import check_valid
from atx.inbound import BodyReader
from atx.messages import Refusal
from atx.messages.accounts import AccountReceipt, AccountRequest, ChangePassword
from atx.runtime.bus import RETRY_S
from atx.runtime.deployment import Deployment, amend_deployment, is_in_force, load_deployment
from atx.runtime.nats_bus import NatsBus
from atx.terms import subscriber_of
from atx.waiting import Signal
from atx_host.credentials import REGISTRAR
from atx_host.folder import DataFolder
from atx_host.registrar.decisions import Decision, WrongPassword
from atx_host.registrar.reloading import Reloader

POLL_S = 1.0
STEP_S = 10
MAX_REQUEST_BYTES = 4 << 10
MAX_WAITING = 16
"""The most requests that one subscriber may have waiting."""
MAX_UNAUDITED = 100
"""The most changes that may be made while intake is down and cannot audit them."""
MAX_GUESSES = 5
"""The most wrong old passwords that one account may give in a minute."""

log = logging.getLogger(__name__)

_reader: BodyReader[AccountRequest] = BodyReader(AccountRequest)


class Asked(NamedTuple):
    by: str
    reply: str
    request: AccountRequest


class Registrar:
    def __init__(self, folder: DataFolder, reloader: Reloader) -> None:
        self.is_ready = False
        self.changed = Signal()
        self._folder, self._reloader = folder, reloader
        self._waiting: deque[Asked] = deque()
        self._guesses: dict[str, deque[int]] = {}
        self._audited = 0
        self._settled: list[int] = []
        """The modification times that the folder's files had when last put wholly in force."""
        self._complaint = ""

    async def run(self) -> None:
        while True:
            try:
                self._connection = await Connection.open(self._folder.url(REGISTRAR))
                try:
                    await self._serve()
                finally:
                    self.is_ready = False
                    await self._connection.close()
            except Exception as error:
                self._complain(error)
            await asyncio.sleep(POLL_S)

    async def _serve(self) -> None:
        connection = self._connection
        self._bus = NatsBus(connection)
        await connection.listen(subjects.ACCOUNTS + ">", self._arrive)
        await connection.flush()
        self.is_ready = True
        self.changed.notify()
        while not connection.is_closed:
            try:
                if self._waiting:
                    async with self._folder.turn_with_accounts():
                        await self._take(self._waiting.popleft())
                elif self._settled != self._written():
                    async with self._folder.turn_with_accounts(), asyncio.timeout(STEP_S):
                        await self._settle()
            except (AtxError, TimeoutError) as error:
                self._complain(error)
            await self.changed.within(POLL_S, lambda: self._waiting)
        raise ConnectionFailed("NATS closed the connection")

    def _arrive(self, subject: str, reply: str, body: bytes, headers: bytes) -> None:
        by, id = subject.removeprefix(subjects.ACCOUNTS), None
        if not subjects.is_own_inbox(reply, by):
            return  # nobody could be told the password
        try:
            if len(body) > MAX_REQUEST_BYTES:
                raise Refused("limit_exceeded", f"a request may have {MAX_REQUEST_BYTES:,} bytes")
            request = _reader.read_one(body)
            id = request.id
            check_valid(request)
            assert isinstance(request, AccountRequest)
            if sum(subscriber_of(w.by) == subscriber_of(by) for w in self._waiting) >= MAX_WAITING:
                raise Refused("unavailable", "too many changes are waiting; send it again")
        except Refused as refused:
            self._answer(reply, Refusal(refused.reason, refused.text, id))
        else:
            self._waiting.append(Asked(by, reply, request))
            self.changed.notify()

    async def _take(self, asked: Asked) -> None:
        """Decide one request, put its change in force, and answer it.

        A change that is stored but not yet in force gets no answer, so its sender asks again.
        """
        try:
            async with asyncio.timeout(STEP_S):
                receipt = self._decide(asked, await self._ready_deployment())
        except Refused as refused:
            return self._answer(
                asked.reply, Refusal(refused.reason, refused.text, asked.request.id)
            )
        except (AtxError, TimeoutError):
            text = "the change cannot be stored just now; send it again"
            self._answer(asked.reply, Refusal("unavailable", text, asked.request.id))
            raise
        # The reload signs out whoever has a new password, so it must come after their own answer.
        is_own = isinstance(asked.request, ChangePassword)
        async with asyncio.timeout(STEP_S):
            if not is_own:
                await self._reloader.reload()
            deployment = await self._deploy()
            while not await is_in_force(self._bus, deployment):
                await asyncio.sleep(RETRY_S)
            self._answer(asked.reply, receipt)
            await self._connection.flush()
            await self._settle()
        return None

    async def _ready_deployment(self) -> Deployment:
        deployment = await self._deploy()
        if await is_in_force(self._bus, deployment):
            self._audited = deployment.register.revision
        if deployment.register.revision >= self._audited + MAX_UNAUDITED:
            raise AtxError("intake is not putting the earlier changes in the audit trail")
        return deployment

    def _decide(self, asked: Asked, deployment: Deployment) -> AccountReceipt:
        at, guesses = times.now(), self._guesses.setdefault(asked.by, deque(maxlen=MAX_GUESSES))
        is_guessing = len(guesses) == MAX_GUESSES and 0 <= at - guesses[0] < 60 * times.SECOND
        if is_guessing and isinstance(asked.request, ChangePassword):
            raise Refused("rate_limited", "too many old passwords were wrong; wait a minute")
        try:
            with self._folder.changing_credentials() as credentials:
                return Decision(credentials, deployment.file, asked.by, at).make(asked.request)
        except WrongPassword:
            guesses.append(at)
            raise

    async def _settle(self) -> None:
        """Put in force all that the folder says, whoever wrote it and whenever."""
        written = self._written()
        try:
            is_everywhere = await self._reloader.reload()
        finally:
            await self._deploy()
        if is_everywhere:
            self._settled, self._complaint = written, ""

    async def _deploy(self) -> Deployment:
        if (stored := await load_deployment(self._bus)) is None:
            raise AtxError("no venue file is deployed")
        stored.refuse_if_resharding()
        credentials = self._folder.credentials()
        if stored.register.revision > credentials.register.revision:
            log.warning("credentials.json is out of date; the users that it lacks need a reset")
            with self._folder.changing_credentials() as credentials:
                credentials.register = stored.register
                credentials.provide_for(self._folder.venue() or stored.file)
        register, keys = credentials.register, credentials.public_keys()
        return await amend_deployment(self._bus, lambda old: old.with_accounts(register, keys))

    def _written(self) -> list[int]:
        files = (self._folder.credentials_file, self._folder.venue_file)
        with suppress(OSError):
            return [file.stat().st_mtime_ns for file in files]
        return []

    def _answer(self, reply: str, answer: AccountReceipt | Refusal) -> None:
        self._connection.publish(reply, msgspec.json.encode(answer))

    def _complain(self, error: Exception) -> None:
        text = str(error) or "NATS or intake did not answer in time"
        if text != self._complaint:
            is_expected = isinstance(error, AtxError | TimeoutError)
            log.warning("changes of accounts wait: %s", text, exc_info=not is_expected)
        self._complaint = text
