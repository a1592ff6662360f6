"""A dealer who is logged on: its own connection to the venue, its store and its orders."""

import asyncio
import secrets
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from math import inf

from atx import Client, messages
from atx.errors import AtxError
from atx.messages.answers import VenueInfo
from atx.messages.reports import AboutFill
from atx.runtime.bus import Bus
from atx.terms import SLACK
from atx.times import MILLISECOND, from_datetime, to_datetime
from atx.waiting import Signal
from atx_gateway.drop_copy import Originals
from atx_gateway.entry.blotter import Unanswered
from atx_gateway.entry.model import Answer, Instruction
from atx_gateway.entry.replies import Replies
from atx_gateway.entry.reports import ReportTranslator, expire_lapsed
from atx_gateway.entry.requests import RequestTranslator
from atx_gateway.entry.rulings import ruled
from atx_gateway.following import ReportFollower
from atx_gateway.outstanding import OutstandingRequests
from atx_gateway.request_sender import RENEW_S, RequestSender
from atx_gateway.ruled_fills import RuledFills
from atx_gateway.session import MessageReceived, Sent, SequenceNumbers, SessionCheckpoint
from atx_gateway.store import SessionStore

MAX_UNRECEIPTED = 5_000
PARTING_S = 10
RESERVED_NUMBERS = 10_000
IDLE_S = 0.005  # after this, it stores that its messages have reached the socket


class DealerSession:
    def __init__(
        self,
        bus: Bus,
        client: Client,
        session: str,
        is_copy: bool,
        changed: Signal,
        clock: Callable[[], int],
    ) -> None:
        token = secrets.token_hex(6)
        self.is_copy, self.client = is_copy, client
        self.store = SessionStore(bus, session, token)
        self._changed, self._clock, self._loop = changed, clock, asyncio.get_running_loop()
        blotter = self._blotter = self.store.blotter
        replies = Replies(blotter, token)
        self._sender = RequestSender(client, changed)
        self._outstanding = OutstandingRequests(blotter, replies, self._sender)
        self._originals = Originals(bus, client) if is_copy else None
        self._ruled_fills = RuledFills(client, blotter.orders.__contains__)
        self._follower = ReportFollower(client, self._originals, self._ruled_fills, changed)
        self._requests = RequestTranslator(blotter, replies)
        self._reports = ReportTranslator(blotter, self._originals or self._outstanding, is_copy)
        self._next_in = 1
        self._taking: int | None = None
        self._is_repeat = False
        self._save_at = inf
        self._has_unwritten = False
        self._lifelines: list[str] = []
        self._lapses_at = self._lapsed_at = 0
        """The close after which an external Book's orders lapse, and the last one dealt with."""

    @property
    def failure(self) -> str | None:
        return self._sender.failure or self._follower.failure

    @property
    def has_room(self) -> bool:
        return len(self._sender.unreceipted) < MAX_UNRECEIPTED

    @property
    def has_news(self) -> bool:
        """Whether `next_answer` should be called."""
        return bool(self._outstanding.due or self._sender.unreported or self._has_report)

    @property
    def _has_report(self) -> bool:
        """A mass cancel's answer comes before its orders' reports, which can outrun its receipt."""
        report = self._follower.next_report
        if type(report) is messages.Cancelled:
            return not self._sender.awaits_mass_cancel(report.request_id)
        return report is not None

    @property
    def due_at(self) -> float:
        """When `save` should next be called, on the loop's clock."""
        return min(self._save_at, self._sender.due_at)

    async def load(self, colleagues: Iterable[str]) -> None:
        """Read the stored session, and where the venue stands. `colleagues` are for a drop copy."""
        await self.store.load()
        venue, places = await self.look()
        if self.store.head.places is None:
            self.store.head.places = places
            if self._originals is not None:
                for order in await self._originals.live_orders(colleagues, venue.book):
                    self._blotter.put(order)
        self._follower.places = self.store.head.places
        # The first release could leave a request unanswered, and yet count it as received.
        self._outstanding.inherit(self.store.head.next_in if self.store.head.version > 1 else 0)

    async def look(self) -> tuple[VenueInfo, dict[str, int]]:
        """Ask the venue what day it is, and then how far the reports have got."""
        venue = await self.client.venue()
        places = await self._follower.look()
        closed_at = from_datetime(venue.closed_at) if venue.closed_at else 0
        self._blotter.closed_at = closed_at
        if venue.book == "external" and venue.session != "closed":
            self._lapses_at = closed_at
        return venue, places

    async def renumber(self, numbers: SequenceNumbers, first_new: int) -> list[Sent]:
        """Go on from these numbers. The dealer's messages from `first_new` on are new ones.

        Returns the stored messages that may never have been sent, and now cannot be asked for.
        """
        head, unwritten = self.store.head, []
        if numbers.next_out < head.next_out:
            first = max(numbers.next_out, head.written_through + 1)
            unwritten = await self.store.sent(first, head.next_out - 1)
            self.store.forget_sent(numbers.next_out)
        head.next_out, head.renumbered, head.numbered_at = numbers.next_out, None, self._clock()
        head.reserved_through = 0
        head.read_through = min(head.read_through, first_new - 1)
        self._next_in, self._save_at = numbers.next_in, -inf
        self._outstanding.renumber(first_new)
        return unwritten

    async def open(self, lifeline: str) -> None:
        """Send any cancels that are owed, settle the lifelines, and start to follow the reports.

        `lifeline` is the client's if the venue is to cancel on disconnect, and otherwise empty.
        """
        head = self.store.head
        working = {(symbol, id) for symbol, id, _ in self._requests.working()}
        if head.owes_cancels:
            await self.client.send_many(self._requests.cancels_among(working))
            head.owes_cancels = False
        if lifeline:
            # Its name is never used again, so its loss cannot take a later connection's orders.
            slack, head.slack_lifeline = head.slack_lifeline, ""
            self._lifelines = [lifeline]
            if slack and working:
                self._lifelines.append(slack)
                await self.client.cancel_on_disconnect(adopt=slack)
        else:
            head.slack_lifeline = head.slack_lifeline or SLACK + secrets.token_hex(4)
            self._sender.slack_lifeline = head.slack_lifeline
        self._follower.start()

    def begin(self, asked: Instruction, received: MessageReceived) -> bool:
        """Count the message as unread until `take`. Returns whether to `look` before that.

        A name that is known may be free again by now, or its order may have ended.
        """
        self._taking, self._is_repeat = received.seq, received.possible_repeat
        self._outstanding.pass_over(received.seq + (not self._is_repeat))
        if asked.kind in ("status", "mass_status"):
            return asked.kind == "mass_status"
        return not self._was_read(received) and self._requests.is_in_use(asked, self._is_repeat)

    def is_behind(self, asked: Instruction) -> bool:
        """Whether news that is on its way could change what becomes of the request."""
        if asked.kind == "mass_cancel":
            return False  # it must not wait
        is_name_in_doubt = not self._is_repeat and self._outstanding.is_given_up(asked)
        return is_name_in_doubt or self._follower.is_behind

    def take(self, asked: Instruction, received: MessageReceived) -> Iterable[Answer]:
        """Take a dealer's instruction, and return the answers that it gets at once.

        A request for the venue is not sent until `save`, so that no report can arrive for an order
        that is not yet stored.
        """
        seq, now, self._taking = received.seq, self._now(), None
        if received.possible_repeat:
            if self._outstanding.take_again(asked, seq):
                return ()
            self._outstanding.pass_over(seq + 1)
            is_request = asked.kind not in ("status", "mass_status")
            if (
                is_request
                and self._was_read(received)
                and self._blotter.knows(asked.symbol, asked.name)
            ):
                return ()  # it has had its answer, or will have it
        taken = self._requests.take(asked, seq, received.possible_repeat, now)
        if not isinstance(taken, Unanswered):
            return taken
        self._sender.add(self._blotter.key_of(taken), taken)
        return ()

    def pass_over(self, next_in: int) -> None:
        """Note that the dealer's messages before this number are taken, or will never come."""
        self._outstanding.pass_over(next_in)

    def next_answer(self) -> Answer | None:
        """Return the next answer for the dealer, if there is one.

        Encode it before asking for another, because the next answer may change the order that it
        refers to.
        """
        while True:
            if self._outstanding.due:
                if answer := self._outstanding.next_answer(self._now()):
                    return answer
            elif self._sender.unreported:
                self._outstanding.receipted(*self._sender.unreported.popleft())
            elif self._lapses_at != self._lapsed_at and not self._follower.is_behind:
                self._lapsed_at = self._lapses_at
                for order in expire_lapsed(self._blotter):
                    self._outstanding.order_lapsed(order)
            elif not self._has_report:
                return None
            elif isinstance(report := self._follower.take(), AboutFill):
                before = self._ruled_fills.take(report)
                if answer := ruled(self._blotter, report, before, self.is_copy):
                    return answer
            elif not isinstance(report, messages.Rejected):
                if answer := self._reports.take(report):
                    return answer
            elif not self.is_copy:
                self._outstanding.rejected(report)

    async def save(self, checkpoint: SessionCheckpoint | None) -> None:
        """Store whatever has changed, and then send the requests that are stored."""
        head, began_at = self.store.head, self._loop.time()
        if checkpoint is not None:
            self._next_in, head.next_out = checkpoint.numbers.next_in, checkpoint.numbers.next_out
            self._has_unwritten |= bool(checkpoint.sent)
        is_due = began_at >= min(self._save_at, self._sender.renew_at)
        if checkpoint is not None or self._blotter.changes or is_due:
            next_unread = self._taking or self._next_in
            head.read_through = max(head.read_through, next_unread - 1)
            seqs = (waiting.seq for waiting in self._sender.unreceipted.values())
            head.next_in = next(filter(None, seqs), next_unread)
            self._save_at = inf
            await self.store.save(checkpoint.sent if checkpoint else [])
            self._sender.prove(began_at)
        self._sender.send(held_back=self._outstanding.being_checked)

    async def use_numbers(self, next_out: int) -> None:
        """Note that unstored messages have used up the numbers before `next_out`.

        A block of numbers is stored ahead, so that after a crash none is given out again.
        """
        head = self.store.head
        head.next_out = next_out
        if next_out - 1 > head.reserved_through:
            head.reserved_through, self._save_at = next_out + RESERVED_NUMBERS, -inf
            await self.save(None)

    def written(self) -> None:
        """Note that every stored message has been handed to the socket."""
        self.store.head.written_through = self.store.head.next_out - 1
        if self._has_unwritten:
            self._has_unwritten, self._save_at = False, self._loop.time() + IDLE_S

    async def close(self, is_ours: bool) -> None:
        """Stop reading reports, see the requests to the venue, and store the session.

        `is_ours` is false if the session has moved to another gateway, or what it holds may not be
        what is stored. Then nothing is sent or stored.
        """
        self._follower.stop()
        try:
            if is_ours:
                with suppress(AtxError, TimeoutError):
                    async with asyncio.timeout(PARTING_S):
                        await self._part()
        finally:
            self._sender.withdraw()

    async def _part(self) -> None:
        head, sender = self.store.head, self._sender
        head.reserved_through, self._save_at = 0, -inf
        await self.save(None)
        if self._lifelines:
            await asyncio.gather(*map(self.client.drop_lifeline, self._lifelines))
            # Only the first release noted an order's day, and it put none on a lifeline.
            unheld = {
                (order.symbol, order.id) for order in self._blotter.orders.values() if order.day
            }
            await self.client.send_many(self._requests.cancels_among(unheld))
        elif not sender.is_busy:
            return
        while not await self._changed.within(RENEW_S, lambda: not sender.is_busy):
            await self.save(None)
        self._save_at = -inf
        await self.save(None)

    def _was_read(self, received: MessageReceived) -> bool:
        return received.possible_repeat and received.seq <= self.store.head.read_through

    def _now(self) -> datetime:
        return to_datetime(self._clock() // MILLISECOND * MILLISECOND)  # so that it is cached
