"""One dealer's socket: drives the session, and stores each step before any of it goes out."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from math import inf

from atx.errors import AtxError
from atx.runtime.writer import Fenced
from atx.times import SECOND
from atx.waiting import Signal
from atx_gateway.dealer import DealerSession
from atx_gateway.entry.model import Answer, ApplicationMapping, Instruction
from atx_gateway.entry.requests import as_listed
from atx_gateway.fix.dialect import MARKET_DATA_REQUESTS
from atx_gateway.fix.mapping import FixMapping
from atx_gateway.lock import AlreadyLoggedOn as AlreadyLoggedOn
from atx_gateway.market_data import MarketData, Pacer
from atx_gateway.numbering import next_reset, numbers_due
from atx_gateway.session import (
    Acceptor,
    Closed,
    Dialect,
    Fault,
    LogonRequested,
    MessageReceived,
    Reason,
    ResendWanted,
    ResetRequested,
    SequenceNumbers,
)
from atx_gateway.session.sequencing import own_fault
from atx_gateway.stamp.mapping import StampMapping

READ_BYTES = 1 << 16
LOGON_S = 8
UNREAD_S = 10
CATCH_UP_S = 5
FLUSH_BYTES = 1 << 18

log = logging.getLogger(__name__)


@dataclass
class Admitted:
    dealer: DealerSession
    """The dealer's session, which is loaded and which no other connection holds."""
    lifeline: str
    """The name by which the venue cancels on disconnect, or empty if it is not to."""
    daily_reset: str | None = None


Admit = Callable[[LogonRequested, Signal, AsyncExitStack], Awaitable[Admitted]]


class DealerConnection:
    def __init__(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        dialect: Dialect,
        admit: Admit,
        clock: Callable[[], int],
    ) -> None:
        self.dealer: DealerSession | None = None
        self._reader, self._writer, self._admit, self._clock = reader, writer, admit, clock
        self._loop = asyncio.get_running_loop()
        self._session = Acceptor(dialect, self._now())
        self._mapping: ApplicationMapping = StampMapping()
        self._changed = Signal()
        self._input: bytes | None = None
        self._parting = ""
        self._stack = AsyncExitStack()
        self._has_unstored = False
        self._has_looked = False
        self._catch_up_until: float | None = None
        self._resets_at = inf
        self._pacer: Pacer | None = None

    def log_out(self, why: str) -> None:
        self._parting = why
        self._changed.notify()

    async def run(self) -> None:
        reading, is_ours = asyncio.create_task(self._read()), False
        async with self._stack:
            try:
                while await self._step():
                    await self._wait()
                is_ours = True
            except Fenced:
                log.info("a session has moved to another connection")
            except (OSError, TimeoutError, AtxError) as error:
                log.info("a connection was dropped: %r", error)
                self._writer.transport.abort()
                is_ours = not self._has_unstored
            finally:
                reading.cancel()
                if self._pacer is not None:
                    self._pacer.market_data.close()
                self._writer.close()
                self._loop.call_later(UNREAD_S, self._writer.transport.abort)
                if self.dealer is not None:
                    await self.dealer.close(is_ours)

    def _now(self) -> float:
        return self._clock() / SECOND

    async def _read(self) -> None:
        """Read one piece at a time, so that a dealer who sends too fast simply has to wait."""
        while self._input != b"":
            await self._changed.until(lambda: self._input is None)
            try:
                self._input = await self._reader.read(READ_BYTES)
            except OSError:
                self._input = b""
            self._changed.notify()
            await asyncio.sleep(0)

    def _may_read(self) -> bool:
        return self._input is not None and (self.dealer is None or self.dealer.has_room)

    async def _wait(self) -> None:
        session, loop = self._session, self._loop
        timers_at = loop.time() + min(session.deadline, self._resets_at) - self._now()

        def due_at() -> float:
            dealer = self.dealer if session.logged_on else None
            if (
                self._may_read()
                or self._parting
                or (dealer and (dealer.failure or dealer.has_news))
            ):
                return -inf
            market_data_at = self._pacer.due_at if self._pacer else inf
            return min(timers_at, dealer.due_at, market_data_at) if dealer else timers_at

        while (at := due_at()) > loop.time():
            if not await self._changed.within(at - loop.time(), lambda: due_at() < at):
                return

    async def _step(self) -> bool:
        """Handle the waiting input and reports. Returns False once the session is over."""
        session, is_lost = self._session, False
        if self._may_read():
            session.receive(self._input or b"")
            is_lost, self._has_looked = not self._input, False
            self._input = b"" if is_lost else None
            self._changed.notify()
        if self._now() >= self._resets_at:
            self._parting, self._resets_at = "the sequence numbers start again from 1", inf
        if parting := self._parting or (self.dealer and self.dealer.failure):
            session.log_out(parting, self._now())
            self._parting = ""
        while event := session.next_event(self._now()):
            match event:
                case MessageReceived() if self._is_for_market_data(event):
                    self._ask_for_market_data(event)
                case MessageReceived():
                    await self._take(event)
                case LogonRequested():
                    await self._log_on(event)
                case ResendWanted() if self.dealer:
                    await self._flush()
                    stored = await self.dealer.store.sent(event.first, event.last)
                    session.resend(stored, self._now())
                case ResetRequested() if self.dealer:
                    await self._flush()
                    await self.dealer.renumber(SequenceNumbers(), first_new=1)
                case Closed():
                    log.info("a session ended: %a", event.why)
                    await self._flush()
                    return False
        if self.dealer and session.logged_on and not is_lost:
            self.dealer.pass_over(session.next_in)
            await self._tell_news()
        await self._flush()
        if self._pacer and session.logged_on and not is_lost:
            await self._send_market_data(self._pacer)
        return not is_lost

    async def _log_on(self, logon: LogonRequested) -> None:
        session = self._session
        try:
            async with asyncio.timeout(LOGON_S):
                admitted = await self._admit(logon, self._changed, self._stack)
                dealer, daily_reset = admitted.dealer, admitted.daily_reset
                numbers = numbers_due(dealer.store.head, daily_reset, self._clock())
                numbers = SequenceNumbers() if logon.resets else numbers
                session.accept(numbers, self._now())
        except (AtxError, TimeoutError) as error:
            why = str(error) or "the venue is not answering"
            session.refuse(why, self._now(), quietly=isinstance(error, AlreadyLoggedOn))
            return
        if not session.logged_on:
            await self._store_refusal(dealer, numbers)
            return
        unwritten = await dealer.renumber(numbers, first_new=logon.seq)
        self.dealer = dealer
        if logon.protocol.startswith("FIX"):
            self._mapping = FixMapping(logon.protocol)
        if daily_reset:
            self._resets_at = next_reset(daily_reset, self._clock()) / SECOND
        for sent in unwritten:
            session.repeat(sent, self._now())
        await dealer.open(admitted.lifeline)

    async def _store_refusal(self, dealer: DealerSession, numbers: SequenceNumbers) -> None:
        """Store and send the logout that answers a logon with a wrong sequence number.

        It must be stored because it uses up one of our own numbers.
        """
        head = dealer.store.head
        checkpoint, data = self._session.flush()
        if checkpoint is not None:
            if numbers == SequenceNumbers(head.next_in, head.next_out):
                head.written_through += head.written_through == head.next_out - 1
                head.next_out = checkpoint.numbers.next_out
            else:
                head.renumbered, head.numbered_at = checkpoint.numbers, self._clock()
            await dealer.store.save([])
        self._writer.write(data)

    async def _take(self, received: MessageReceived) -> None:
        dealer = self.dealer
        assert dealer is not None
        if isinstance(asked := self._read_request(dealer, received), Fault):
            self._session.reject(received.message, asked, self._now())
            return
        if dealer.begin(asked, received) and not self._has_looked:
            self._has_looked, self._catch_up_until = True, None
            with suppress(AtxError, TimeoutError):
                async with asyncio.timeout(CATCH_UP_S):
                    await dealer.look()
            await self._tell_news()
        if dealer.is_behind(asked):
            await self._catch_up(dealer, asked)
        elif dealer.has_news:
            await self._tell_news()
        if self._session.logged_on and (answers := dealer.take(asked, received)):
            await self._tell(answers)

    def _read_request(
        self, dealer: DealerSession, received: MessageReceived
    ) -> Instruction | Fault:
        if dealer.is_copy:
            return Fault(Reason.UNSUPPORTED_TYPE, "a drop-copy session takes no requests")
        try:
            asked = self._mapping.read(received.message)
        except Exception as error:
            return own_fault(error)
        if isinstance(asked, Instruction):
            asked.symbol = as_listed(asked.symbol)
        return asked

    async def _catch_up(self, dealer: DealerSession, asked: Instruction) -> None:
        """Tell the dealer the news that bears on a request. If that is slow, go on without it."""
        loop = self._loop
        until = self._catch_up_until = self._catch_up_until or loop.time() + CATCH_UP_S
        while self._session.logged_on and loop.time() < until and not dealer.failure:
            await self._tell_news()
            if not dealer.is_behind(asked):
                return
            await self._flush()
            wait_s = min(until, dealer.due_at) - loop.time()
            await self._changed.within(wait_s, lambda: dealer.has_news)

    async def _tell_news(self) -> None:
        assert self.dealer is not None
        await self._tell(iter(self.dealer.next_answer, None))

    async def _tell(self, answers: Iterable[Answer]) -> None:
        session, remaining, now = self._session, iter(answers), self._now()
        while session.logged_on and (answer := next(remaining, None)):
            type_, fields = self._mapping.write(answer)
            session.send(type_, fields, now)
            self._has_unstored = True
            if session.unflushed_bytes >= FLUSH_BYTES:
                await self._flush()
                now = self._now()

    def _is_for_market_data(self, received: MessageReceived) -> bool:
        is_fix = isinstance(self._mapping, FixMapping)
        return is_fix and received.message.type in MARKET_DATA_REQUESTS

    def _ask_for_market_data(self, received: MessageReceived) -> None:
        assert self.dealer is not None
        if self._pacer is None:
            version = received.message.fields["8"]
            market_data = MarketData(self.dealer.client, version, self._changed, self.log_out)
            self._pacer = Pacer(market_data, self._writer)
        if refusal := self._pacer.market_data.take(received.message):
            self._session.send_unstored(*refusal, self._now())

    async def _send_market_data(self, pacer: Pacer) -> None:
        """Send one turn of market data.

        All else has just been flushed, so this stores only a new block of numbers now and then.
        """
        assert self.dealer is not None
        for message in pacer.turn(self._session.is_resending):
            self._session.send_unstored(*message, self._now())
        checkpoint, data = self._session.flush()
        if checkpoint is not None:
            await self.dealer.use_numbers(checkpoint.numbers.next_out)
            self._writer.write(data)

    async def _flush(self) -> None:
        checkpoint, data = self._session.flush()
        if self.dealer is not None:
            await self.dealer.save(checkpoint)
        self._has_unstored = False
        if data and not self._writer.is_closing():
            self._writer.write(data)
            if self._writer.transport.get_write_buffer_size():
                async with asyncio.timeout(UNREAD_S):
                    await self._writer.drain()
            if self.dealer is not None and not self._session.is_resending:
                self.dealer.written()
