"""Sees to it that each stored request ends in exactly one answer.

That is usually the venue's report. But a connection may end with requests that have no receipt.
Two things are then open for each, and both are settled after the next logon:

- Does the venue have it? A *check* asks: a cancel of an order that does not exist. Its rejection
  follows the reports on all that was stored before it.
- Does the dealer still want it? It does if it sends it again, marked as a repeat.

A request that the venue does not have is sent if it is wanted, and is otherwise rejected as stale.
"""

import re
from collections import deque
from datetime import datetime

from atx import messages
from atx_gateway.entry.blotter import SessionBlotter, Unanswered
from atx_gateway.entry.model import Answer, Instruction, Request, TrackedOrder
from atx_gateway.entry.replies import Replies
from atx_gateway.request_sender import RequestSender

_STALE = "stale", "it had not been entered when the connection ended, and was not sent again"
_CHECKS_TARGET = re.compile(r"check~[0-9a-f]+\.[0-9]+\Z")


class OutstandingRequests:
    def __init__(self, blotter: SessionBlotter, replies: Replies, sender: RequestSender) -> None:
        self._blotter, self._replies, self._sender = blotter, replies, sender
        self.due: deque[str] = deque()
        """The keys of requests whose answer is known. Each stays in the blotter until told."""
        self.being_checked: set[str] = set()
        self._checks: dict[str, list[str]] = {}
        self._undecided: dict[str, Unanswered] = {}
        """The requests that the dealer may yet send again, in the order in which they came."""

    def inherit(self, next_in: int) -> None:
        """Take up the requests that the last connection left unanswered, and check on them.

        Cancels and replaces that had their receipts are left out.
        """
        for its_key, waiting in sorted(self._blotter.unanswered.items(), key=lambda x: x[1].seq):
            if "target" not in waiting.request or waiting.refusal or not 0 < waiting.seq < next_in:
                self._undecided[its_key] = waiting
        self._check([w for w in self._undecided.values() if w.instruction.kind != "mass_cancel"])

    def take_again(self, asked: Instruction, seq: int) -> bool:
        """Queue a repeated request for the venue if it was in doubt, and return whether it was."""
        waiting = self._blotter.asked(asked.symbol, asked.name)
        if waiting is None or waiting.instruction.kind != asked.kind:
            return False
        its_key = self._blotter.key_of(waiting)
        is_in_doubt = self._undecided.pop(its_key, None) or its_key in self.being_checked
        if not is_in_doubt or its_key in self._sender.unreceipted:
            return False
        waiting.seq = seq
        self._blotter.ask(waiting)
        self._sender.add(its_key, waiting)
        return True

    def is_given_up(self, asked: Instruction) -> bool:
        """Whether a request with this name is not wanted, and waits only for its check."""
        waiting = self._blotter.asked(asked.symbol, asked.name) if self.being_checked else None
        if waiting is None or (its_key := self._blotter.key_of(waiting)) not in self.being_checked:
            return False
        return its_key not in self._undecided and its_key not in self._sender.unreceipted

    def pass_over(self, next_seq: int) -> None:
        """Give up the undecided requests before this number, which the dealer will not resend."""
        while self._undecided:
            its_key, waiting = next(iter(self._undecided.items()))
            if waiting.seq >= next_seq:
                return
            self._give_up(its_key)

    def renumber(self, first_new: int) -> None:
        """Forget the requests' old sequence numbers, since from `first_new` on they are reused.

        An undecided request with such a number is given up.
        """
        for waiting in self._sender.unreceipted.values():
            waiting.seq = 0
            self._blotter.ask(waiting)
        for its_key, waiting in list(self._undecided.items()):
            if waiting.seq >= first_new:
                self._give_up(its_key)

    def next_answer(self, now: datetime) -> Answer | None:
        while self.due:
            if (waiting := self._blotter.unanswered.get(self.due.popleft())) is None:
                continue
            if waiting.refusal:
                return self._replies.refuse(waiting, *waiting.refusal, now)
            return self._replies.mass_cancel_taken(waiting, now)
        return None

    def entered(self, report: messages.Accepted) -> Instruction | None:
        its_key = self._blotter.key(report.symbol, report.id)
        if waiting := self._answered(its_key):
            return waiting.instruction
        settled = self._blotter.settled.get(its_key)
        if settled and settled.reason == _STALE[0] and settled.at > self._blotter.closed_at:
            # The network held it up for longer than any check waits. It is live, so say so.
            return Instruction("new", report.id, report.symbol, report.side)
        return None

    def changed(self, order: TrackedOrder, request_id: str) -> Instruction | None:
        its_key = self._blotter.key(order.symbol, request_id)
        waiting = self._blotter.unanswered.get(its_key)
        if waiting is None or waiting.request.get("target") != order.id:
            return None
        self._answered(its_key)
        return waiting.instruction

    def rejected(self, report: messages.Rejected) -> None:
        if (checked := self._checks.pop(report.id or "", None)) is not None:
            for its_key in checked:
                if its_key in self.being_checked:
                    self.being_checked.remove(its_key)
                    self._conclude(its_key)
            return
        its_key = self._blotter.key(report.symbol or "", report.id or "")
        if (waiting := self._blotter.unanswered.get(its_key)) is None:
            return
        kind, is_duplicate = waiting.instruction.kind, report.reason == "duplicate_id"
        if is_duplicate and kind != "new":
            if kind != "mass_cancel":  # the venue has it, and an answer is still to come
                self._note_refusal(its_key, None)
                self._release(its_key)
        elif _CHECKS_TARGET.search(report.text) and not report.text.endswith(waiting.target):
            pass  # a check's, which borrowed the id to see whether it is used
        elif kind == "new" and not is_duplicate and self._sender.may_have_sent_twice(its_key):
            self._refuse_unless_taken(its_key, report.reason, report.text)
        else:
            self._refuse(its_key, report.reason, report.text)

    def receipted(self, its_key: str, refusal: messages.Refusal | None) -> None:
        """Take one of the sender's unreported receipts."""
        if (waiting := self._sender.unreceipted.get(its_key)) is None:
            return
        is_mass = waiting.instruction.kind == "mass_cancel"
        if refusal and its_key in self._sender.withdrawn and not is_mass:
            self._refuse_unless_taken(its_key, refusal.reason, refusal.text)
        elif refusal:
            self._refuse(its_key, refusal.reason, refusal.text)
        else:
            self._sender.forget(its_key)
            if waiting.instruction.symbol and not waiting.affected:
                self._check([waiting])  # a report may yet say that the symbol is not listed
            else:
                self._conclude(its_key)

    def order_lapsed(self, order: TrackedOrder) -> None:
        for waiting in list(self._blotter.changing(order.symbol, order.id)):
            self._refuse(self._blotter.key_of(waiting), "too_late", "the order is expired")

    def _refuse_unless_taken(self, its_key: str, reason: str, text: str) -> None:
        """Note a refusal, but check before telling it: the venue may have taken another copy."""
        self._note_refusal(its_key, (reason, text))
        self._sender.forget(its_key)
        if its_key not in self.being_checked:
            self._check([self._blotter.unanswered[its_key]])

    def _give_up(self, its_key: str) -> None:
        waiting = self._undecided.pop(its_key)
        waiting.seq = 0
        self._blotter.ask(waiting)
        if waiting.instruction.kind != "mass_cancel" or waiting.refusal:
            self._conclude(its_key)
        elif waiting.at > self._blotter.closed_at:
            # No check can tell whether it was carried out, but its id lets that happen only once.
            self._sender.add(its_key, waiting)
        else:
            self._refuse(its_key, _STALE[0], "it may not have been carried out")

    def _check(self, doubted: list[Unanswered]) -> None:
        target = self._replies.new_id("check")
        requests: list[Request] = []
        by_symbol: dict[str, list[str]] = {}

        def add(id: object, symbol: str) -> None:
            requests.append({"type": "cancel", "id": id, "symbol": symbol, "target": target})

        for waiting in doubted:
            its_key, symbol = self._blotter.key_of(waiting), waiting.instruction.symbol
            self.being_checked.add(its_key)
            by_symbol.setdefault(symbol, []).append(its_key)
            if "target" in waiting.request:  # it may be taken and yet have no report
                add(waiting.request["id"], symbol)
        for symbol, keys in by_symbol.items():
            self._checks[id := self._replies.new_id()] = keys
            add(id, symbol)
        self._sender.add_checks(requests)

    def _conclude(self, its_key: str) -> None:
        """Answer a request on which no report will come, unless something is still open."""
        waiting = self._blotter.unanswered.get(its_key)
        if waiting is None or its_key in self.being_checked:
            return
        if waiting.refusal or waiting.instruction.kind == "mass_cancel":
            self._release(its_key)
            self.due.append(its_key)
        elif its_key not in self._undecided and its_key not in self._sender.unreceipted:
            self._refuse(its_key, *_STALE)

    def _refuse(self, its_key: str, reason: str, text: str) -> None:
        self._note_refusal(its_key, (reason, text))
        self._release(its_key)
        self.due.append(its_key)

    def _note_refusal(self, its_key: str, refusal: tuple[str, str] | None) -> None:
        waiting = self._blotter.unanswered[its_key]
        waiting.refusal = refusal
        self._blotter.ask(waiting)

    def _answered(self, its_key: str) -> Unanswered | None:
        self._release(its_key)
        return self._blotter.answer(its_key)

    def _release(self, its_key: str) -> None:
        self._sender.forget(its_key)
        self._undecided.pop(its_key, None)
        self.being_checked.discard(its_key)
        if self._checks and not self.being_checked:
            self._checks.clear()
            self._sender.drop_checks()
