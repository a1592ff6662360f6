"""Sends objects to one subject, in order, until each has its receipt."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from functools import partial

import msgspec

from atx.connection import Connection, NoResponders
from atx.errors import AtxError, ConnectionFailed, NoAnswer, Refused
from atx.inbound import MAX_OBJECTS
from atx.journal.batch import MAX_BATCH_BYTES
from atx.messages import Receipt, Refusal
from atx.subjects import shard_of
from atx.waiting import AdaptiveTimeout, Signal

MAX_WAITING = 1_000_000
FIRST_ATTEMPT_S = 1.0
CLUSTER_ATTEMPT_S = 0.5  # a node that goes takes the messages in it along, and the venue goes on
LONGEST_ATTEMPT_S = 4.0
RETRY_S = 0.05
MAX_RETRIED = MAX_OBJECTS // 2
"""Refused objects may fill this much of a message, which leaves room for other shards' objects."""

_NOT_STORED = ("unavailable", "rate_limited")
_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(list[Receipt] | Refusal).decode


class _Unanswered:
    __slots__ = ("body", "deadline", "had_last_try", "id", "in_doubt", "receipt", "symbol", "type")

    def __init__(
        self, message: Mapping[str, object], receipt: asyncio.Future[Receipt], deadline: float
    ) -> None:
        self.body, self.receipt, self.deadline = _encode(message), receipt, deadline
        fields = message if isinstance(message, dict) else {}  # it may be a Struct, or raw JSON
        self.type, self.symbol = fields.get("type"), fields.get("symbol")
        self.id = fields.get("id")
        self.in_doubt = self.had_last_try = False


class Sender:
    """Sends objects in order, with one message in flight and each retry ahead of newer objects.

    The venue lets nothing in a message overtake a refused object in its shard, so order is kept.
    What gathers meanwhile goes in the next: under load it batches, and when idle it adds no delay.
    """

    def __init__(
        self,
        connection: Connection,
        subject: str,
        timeout_s: float,
        shards: Callable[[], Awaitable[int]] | None = None,
    ) -> None:
        """Start the task that sends.

        `shards` gives the venue's shard count. It is asked only when one stalled shard's objects
        would fill a whole message.
        """
        self._connection, self._subject, self._timeout_s = connection, subject, timeout_s
        self._ask_shards, self._shards = shards, 0
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[_Unanswered] = deque()
        self._sending: list[_Unanswered] = []
        self._changed = Signal()
        self._task = asyncio.create_task(self._run())

    def submit(self, message: Mapping[str, object]) -> asyncio.Future[Receipt]:
        if self._task.done():
            raise ConnectionFailed("the connection is closed")
        sent = _Unanswered(message, self._loop.create_future(), self._loop.time() + self._timeout_s)
        if len(sent.body) > MAX_BATCH_BYTES or len(self._waiting) >= MAX_WAITING:
            raise Refused("limit_exceeded", "the object is too large, or too many are waiting")
        self._waiting.append(sent)
        self._changed.notify()
        return sent.receipt

    async def close(self) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])
        self._fail_all()  # a task that is cancelled before its first step runs no `finally`

    async def _run(self) -> None:
        least_s = CLUSTER_ATTEMPT_S if self._connection.is_clustered else FIRST_ATTEMPT_S
        patience = AdaptiveTimeout(least_s, LONGEST_ATTEMPT_S)
        again: list[_Unanswered] = []
        try:
            while True:
                await self._changed.until(lambda: self._waiting)
                self._gather(await self._held_shards(again))
                again, is_troubled = await self._attempt(patience)
                self._waiting.extendleft(reversed(again))
                self._sending = []
                if is_troubled:
                    await asyncio.sleep(RETRY_S)
        except ConnectionFailed:
            pass
        finally:
            self._fail_all()

    def _fail_all(self) -> None:
        for sent in (*self._sending, *self._waiting):
            _fail(sent, ConnectionFailed, "the connection closed before the receipt came")

    async def _held_shards(self, again: list[_Unanswered]) -> set[int]:
        """The shards that have just refused, if more is waiting than one message holds."""
        if not again or len(self._waiting) <= MAX_OBJECTS:
            return set()
        if self._ask_shards and not self._shards:
            with suppress(AtxError, TimeoutError):
                async with asyncio.timeout(FIRST_ATTEMPT_S):
                    self._shards = await self._ask_shards()
        return {shard for sent in again for shard in self._shards_of(sent)}

    def _shards_of(self, sent: _Unanswered) -> range:
        shards = self._shards or 1
        if not isinstance(sent.symbol, str) or not sent.symbol.isascii():
            return range(shards)
        shard = shard_of(sent.symbol.upper(), shards)
        return range(shard, shard + 1)

    def _gather(self, held: set[int]) -> None:
        """Take the next message's objects, leaving behind those beyond the held shards' share."""
        sending, size, retried = self._sending, 0, 0
        left: list[_Unanswered] = []
        blocked: set[int] = set()
        has_left_release = False
        while self._waiting and len(sending) < MAX_OBJECTS:
            sent = self._waiting.popleft()
            if sent.receipt.done():
                continue  # its caller has withdrawn it
            if held and (sent.type != "kill" or has_left_release):
                shards = self._shards_of(sent)
                retried += not held.isdisjoint(shards)
                is_over_share = retried > MAX_RETRIED and not held.isdisjoint(shards)
                if is_over_share or not blocked.isdisjoint(shards):
                    blocked.update(shards)
                    has_left_release |= sent.type == "release"
                    left.append(sent)
                    continue
            size += len(sent.body) + 1
            if sending and size > MAX_BATCH_BYTES:
                left.append(sent)
                break
            sending.append(sent)
        self._waiting.extendleft(reversed(left))

    async def _attempt(self, patience: AdaptiveTimeout) -> tuple[list[_Unanswered], bool]:
        """Send what was gathered. Returns what must be sent again, and whether anything failed."""
        if not (objects := self._sending):
            return [], False
        body = b"[%b]" % b",".join([sent.body for sent in objects])
        try:
            answer = _decode(
                await patience.wait(partial(self._connection.request, self._subject, body))
            )
        except NoAnswer as error:
            for sent in objects:
                sent.in_doubt |= not isinstance(error, NoResponders)
            answer = Refusal("unavailable", str(error))
        receipts = answer if isinstance(answer, list) else [answer] * len(objects)
        again, has_given_up = [], False
        for sent, receipt in zip(objects, receipts, strict=True):
            if sent.receipt.done():
                continue  # its caller has stopped waiting
            if type(receipt) is not Refusal or receipt.reason not in _NOT_STORED:
                sent.receipt.set_result(receipt)
            elif receipt.reason == "unavailable" and self._may_retry(sent, has_given_up):
                again.append(sent)
            elif sent.in_doubt:
                has_given_up = True
                _fail(sent, NoAnswer, "no receipt came")
            else:
                has_given_up |= receipt.reason == "unavailable"
                sent.receipt.set_result(receipt)
        return again, has_given_up or bool(again)

    def _may_retry(self, sent: _Unanswered, follows_one_given_up: bool) -> bool:
        if self._loop.time() < sent.deadline:
            return True
        # A `cancel_all` may have been held back only by the object that has now been given up.
        if follows_one_given_up and sent.type == "cancel_all" and not sent.had_last_try:
            sent.had_last_try = True
            return True
        return False


def _fail(sent: _Unanswered, kind: type[NoAnswer | ConnectionFailed], what: str) -> None:
    if sent.receipt.done():
        return
    if isinstance(sent.id, str):
        error = kind(f"{what}; it may be stored, so resend it with its id, {sent.id!a}")
        error.id = sent.id
    else:
        error = kind(f"{what}; it may or may not be stored")
    sent.receipt.set_exception(error)
