"""Takes a session's stored requests to the venue, in order, for as long as the session is ours.

A gateway that was frozen may wake to find that another has told the dealer a request was never
entered. So it sends only while a write of its own, less than `PROOF_S` old, proves that nobody has
taken over. Whoever does take over waits that long before asking the venue what it has.
"""

import asyncio
from collections import OrderedDict, deque
from collections.abc import Container, Iterable
from functools import partial
from math import inf

from atx import Client
from atx.messages import Receipt, Received, Refusal
from atx.waiting import Signal
from atx_gateway.entry.blotter import Unanswered
from atx_gateway.entry.model import Request

PROOF_S = 1.5
RENEW_S = 0.5
FIRST_RETRY_S = 0.4  # the client sends nothing a second time before this
MAX_SENT_ONCE = 10_000

_UNREPORTED = ("unavailable", "rate_limited")


class RequestSender:
    def __init__(self, client: Client, changed: Signal) -> None:
        self.unreceipted: dict[str, Unanswered] = {}
        self.unreported: deque[tuple[str, Refusal | None]] = deque()
        """Receipts of which no report will tell: some refusals, and that of a mass cancel.

        Their requests count as unreceipted until they are forgotten.
        """
        self.withdrawn: set[str] = set()
        """The requests that the venue may have stored, whatever their next receipt says."""
        self.failure: str | None = None
        self.slack_lifeline = ""
        """The lifeline that each new intent and order is put on, or empty for none."""
        self._client, self._changed, self._loop = client, changed, asyncio.get_running_loop()
        self._unsent: deque[str] = deque()
        self._in_flight: dict[str, asyncio.Future[Receipt]] = {}
        self._first_sent_at: dict[str, float] = {}
        self._sent_once: OrderedDict[str, None] = OrderedDict()
        """The latest requests that were receipted before any retry, and await their reports."""
        self._mass_cancels: dict[str, set[object]] = {}
        """For each that is unanswered, the ids by which the venue's reports will name it.

        An index of `unreceipted`, so that a report need not walk every request.
        """
        self._checks: list[Request] = []
        self._checks_from = 0.0
        self._proved_at = -inf
        self._watchdog: asyncio.TimerHandle | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._in_flight)

    @property
    def renew_at(self) -> float:
        """When it needs a new write as proof, on the loop's clock."""
        return self._proved_at + RENEW_S if self._in_flight or self._unsent else inf

    @property
    def due_at(self) -> float:
        return min(self.renew_at, self._checks_from if self._checks else inf)

    def add(self, its_key: str, waiting: Unanswered) -> None:
        self.unreceipted[its_key] = waiting
        self._unsent.append(its_key)

    def add_checks(self, requests: Iterable[Request]) -> None:
        """Queue checks. They change nothing at the venue, so need no proof and are not stored."""
        self._checks += requests

    def drop_checks(self) -> None:
        self._checks = []

    def forget(self, its_key: str) -> None:
        """Drop a request, so that it is not sent or retried."""
        self._first_sent_at.pop(its_key, None)
        self._sent_once.pop(its_key, None)
        self._mass_cancels.pop(its_key, None)
        self.withdrawn.discard(its_key)
        if self.unreceipted.pop(its_key, None) is None:
            return
        if (receipt := self._in_flight.pop(its_key, None)) is not None:
            receipt.cancel()
        elif its_key in self._unsent:
            self._unsent.remove(its_key)

    def may_have_sent_twice(self, its_key: str) -> bool:
        """Whether a request may have been sent twice, as any from an earlier connection may."""
        if its_key in self._sent_once:
            return False
        return self._loop.time() - self._first_sent_at.get(its_key, -inf) > FIRST_RETRY_S

    def awaits_mass_cancel(self, request_id: str | None) -> bool:
        """Whether the id is that of a mass cancel whose receipt should be here in a moment."""
        return any(
            request_id in ids
            and its_key in self._in_flight
            and not self.may_have_sent_twice(its_key)
            for its_key, ids in self._mass_cancels.items()
        )

    def prove(self, write_began_at: float) -> None:
        if self._proved_at == -inf and self._checks:  # this write has fenced out the last holder
            self._checks_from = self._loop.time() + PROOF_S
        self._proved_at = write_began_at

    def send(self, held_back: Container[str]) -> None:
        """Send what is waiting, which must all be stored, up to the first that is held back."""
        now = self._loop.time()
        if self._checks and now >= self._checks_from:
            checks, self._checks = self._checks, []
            self._submit_all(checks).add_done_callback(self._checks_receipted)
        if self.failure or now >= self._proved_at + PROOF_S:
            return
        while self._unsent and self._unsent[0] not in held_back:
            waiting = self.unreceipted[its_key := self._unsent.popleft()]
            if waiting.instruction.kind == "mass_cancel" and waiting.instruction.side:
                receipt = self._submit_all(waiting.parts)
            elif waiting.instruction.kind == "new" and self.slack_lifeline:
                receipt = self._client.submit(waiting.request | {"lifeline": self.slack_lifeline})
            else:
                receipt = self._client.submit(waiting.request)
            if waiting.instruction.kind == "mass_cancel":
                self._mass_cancels[its_key] = {r["id"] for r in (waiting.request, *waiting.parts)}
            self._in_flight[its_key] = receipt
            self._first_sent_at.setdefault(its_key, now)
            receipt.add_done_callback(partial(self._receipted, its_key))
        if self._in_flight and self._watchdog is None:
            self._watchdog = self._loop.call_at(self._proved_at + PROOF_S, self._watch)

    def withdraw(self) -> None:
        """Stop the client's retries. The requests go first when it next sends."""
        in_flight, self._in_flight = self._in_flight, {}
        for receipt in in_flight.values():
            receipt.cancel()
        self.withdrawn.update(in_flight)
        self._unsent.extendleft(reversed(in_flight))

    def _watch(self) -> None:
        self._watchdog = None
        if self._loop.time() >= self._proved_at + PROOF_S:
            self.withdraw()
        elif self._in_flight:
            self._watchdog = self._loop.call_at(self._proved_at + PROOF_S, self._watch)

    def _submit_all(self, requests: list[Request]) -> asyncio.Future[Receipt]:
        """Submit requests now. Their one receipt is the first unreported refusal, if any."""
        receipts = asyncio.gather(*map(self._client.submit, requests))

        async def worst() -> Receipt:
            return next(filter(_is_unreported, await receipts), Received(None))

        task = asyncio.create_task(worst())
        task.add_done_callback(lambda _: receipts.cancel())
        return task

    def _receipted(self, its_key: str, future: asyncio.Future[Receipt]) -> None:
        error = None if future.cancelled() else future.exception()
        if self._in_flight.get(its_key) is not future:
            return
        if error is not None:
            # The request is not counted as received, so the next logon asks for it again. The
            # requests behind it are withdrawn in the same way, or they would overtake it.
            self.withdraw()
            self.failure = str(error)
        else:
            del self._in_flight[its_key]
            if isinstance(receipt := future.result(), Refusal) and _is_unreported(receipt):
                self.unreported.append((its_key, receipt))
            elif self.unreceipted[its_key].instruction.kind == "mass_cancel":
                self.unreported.append((its_key, None))
            else:
                self._leave_to_report(its_key)
        self._changed.notify()

    def _leave_to_report(self, its_key: str) -> None:
        """Keep only whether a receipted request was sent once, since its report may never come."""
        was_sent_once = not self.may_have_sent_twice(its_key)
        del self.unreceipted[its_key], self._first_sent_at[its_key]
        self.withdrawn.discard(its_key)
        if was_sent_once:
            self._sent_once[its_key] = None
            if len(self._sent_once) > MAX_SENT_ONCE:
                self._sent_once.popitem(last=False)  # at worst, its rejection waits for a check

    def _checks_receipted(self, future: asyncio.Future[Receipt]) -> None:
        if not future.cancelled() and (future.exception() or _is_unreported(future.result())):
            self.failure = "the venue is not answering"
            self._changed.notify()


def _is_unreported(receipt: Receipt) -> bool:
    return isinstance(receipt, Refusal) and receipt.reason in _UNREPORTED
