"""The operator's edge, which looks a trade up before it stores a ruling on it (R11)."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from atx import subjects
from atx.errors import Refused
from atx.gate import Admission
from atx.inbound import is_array
from atx.journal.rulings import Inquiry, Ruling
from atx.messages import OperatorKill, Receipt, Received, Refusal
from atx.runtime.appender import PendingReceipts
from atx.runtime.bus import Bus
from atx.runtime.deployment import DeploymentWatch
from atx.runtime.distributor import BEHIND_REFUSAL
from atx.runtime.edge import Edge
from atx.runtime.searching import ask_shard
from atx.runtime.timekeeper import Timekeeper
from atx.searches import RulingSearch, SearchResult
from atx_intake import Control
from atx_intake.rulings import RULINGS, rule

MAX_WAITING = 100
MAX_REPLIES = 10

Admit = Callable[[int], Admission]
"""Makes the admission of one object, given its time stamp."""


@dataclass
class _Waiting:
    body: bytes
    parts: list[tuple[Any, bytes]]
    replies: list[str]


class ControlEdge(Edge):
    """Control's edge. Rulings wait in their own queue, so no look-up holds up a halt or a kill."""

    def __init__(
        self, bus: Bus, deployments: DeploymentWatch, instance: str, clock: Timekeeper
    ) -> None:
        self._control = Control()
        super().__init__(bus, self._control, deployments, instance, None, clock)
        self._waiting: deque[_Waiting] = deque()
        self._to_store: tuple[Admit, asyncio.Future[PendingReceipts | None]] | None = None

    async def search(self, search: RulingSearch) -> SearchResult:
        shard = subjects.shard_of(search.symbol, self._control.shards)
        return await ask_shard(self._bus, shard, search)

    async def store(self, entry: Inquiry | Ruling) -> None:
        def admit(at: int) -> Admission:
            entry.at, admission = at, Admission()
            admission.receipts.append(Received())
            shard = subjects.shard_of(entry.symbol, self._control.shards)
            admission.entries.append((shard, entry, 0))
            return admission

        await self._stored(admit)

    async def _serve(self) -> None:
        self._waiting.clear()
        self._to_store = None
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._work_through())
            await super()._serve()

    async def _tick(self) -> None:
        """Submit what the rulings' task wants stored.

        This runs in the task that takes all other messages, so that none overtakes another.
        """
        await super()._tick()
        if self._to_store is not None:
            (admit, submitted), self._to_store = self._to_store, None
            due = PendingReceipts(admit(at), "", at) if (at := self._stamp()) else None
            if due is not None:
                await self._submit(due)
            submitted.set_result(due)

    def _take(self, at: int, subject: str, reply: str, body: bytes) -> PendingReceipts | None:
        if not self._deployment or not (parts := self._control.parts_if_ruling(body)):
            return super()._take(at, subject, reply, body)
        if first := self._retried(body, parts):
            first.replies = [*first.replies[-MAX_REPLIES:], reply]
        elif len(self._waiting) >= MAX_WAITING:
            self._turn_away(subject, reply, body, "too many busts and corrections are waiting")
        else:
            self._waiting.append(_Waiting(body, parts, [reply]))
            self._unanswered += 1
            self._changed.notify()
        return None

    def _retried(self, body: bytes, parts: list[tuple[Any, bytes]]) -> _Waiting | None:
        """Find the waiting message that this one repeats, if all its rulings have ids.

        A look-up may outlast its sender's patience, so a retry joins it and does not start again.
        """
        is_named = all(one.id for one, _ in parts if isinstance(one, RULINGS))
        return next((w for w in self._waiting if is_named and w.body == body), None)

    async def _work_through(self) -> None:
        while True:
            await self._changed.until(lambda: self._waiting)
            waiting, is_held_up = self._waiting[0], False
            admission = Admission(subjects.OPERATOR, is_array(waiting.body))
            for place, (message, part) in enumerate(waiting.parts):
                admission.receipts.append(await self._receipt(message, part, is_held_up))
                is_held_up |= admission.refused_as(place, "unavailable")
            self._waiting.popleft()
            for reply in waiting.replies:
                self._answer(admission, reply)
            self._unanswered -= 1
            self._changed.notify()

    async def _receipt(self, message: Any, part: bytes, is_held_up: bool) -> Receipt:
        try:
            if is_held_up and not isinstance(message, OperatorKill):
                raise Refused("unavailable", f"{BEHIND_REFUSAL}; send it again")
            if isinstance(message, RULINGS):
                await rule(message, self)
            else:
                await self._stored(partial(self._admit, part))
        except Refused as refused:
            return Refusal(refused.reason, refused.text, message.id)
        return Received(message.id)

    def _admit(self, part: bytes, at: int) -> Admission:
        admission = self._control.take(at, subjects.CONTROL, part)
        assert admission is not None
        self._confirm_clock(admission)
        return admission

    async def _stored(self, admit: Admit) -> None:
        """Wait until one object's entries are in the journal. Raises Refused."""
        self._to_store = admit, (submitted := asyncio.get_running_loop().create_future())
        self._tick_is_due = True
        self._changed.notify()
        if (due := await asyncio.shield(submitted)) is None:
            raise Refused("unavailable", "the venue is making sure of the time; send it again")
        await self._changed.until(lambda: not due.appends)
        if isinstance(receipt := due.admission.receipts[0], Refusal):
            raise Refused(receipt.reason, receipt.text)

    def _answer_when_stored(self, receipts_due: PendingReceipts) -> None:
        super()._answer_when_stored(receipts_due)
        self._changed.notify()
