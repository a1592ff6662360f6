"""The answers that the gateway words itself: refusals and statuses.

Each gives an order as it truly stands, as FIX's order state matrices ask.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import count

from atx.times import from_datetime
from atx_gateway.entry.blotter import SessionBlotter, Settled, Unanswered
from atx_gateway.entry.model import (
    Answer,
    CancelReject,
    Execution,
    Instruction,
    MassCancelReport,
    Status,
    TrackedOrder,
)

_OWN_ID = re.compile(r"(.*)~[0-9a-f]{12}\.[0-9]+")
_STATUS_ID = "0"
_NAME_IN_ID = 40  # characters; the venue takes ids of up to 64


class Replies:
    def __init__(self, blotter: SessionBlotter, token: str) -> None:
        """`token` goes into the ids that it makes up: 12 hexadecimal digits, new each time."""
        self._blotter, self._token, self._numbers = blotter, token, count(1)

    def new_id(self, name: str = "") -> str:
        """An id that was never used. It starts with the dealer's name for the request, if any."""
        return f"{name[:_NAME_IN_ID]}~{self._token}.{next(self._numbers)}"

    def order_named(self, symbol: str, name: str) -> TrackedOrder | None:
        """The order that has this name, or that an unanswered request would give it to."""
        blotter = self._blotter
        if (waiting := blotter.asked(symbol, name)) is None:
            return self._unless_reused(blotter.named(symbol, name), blotter.key(symbol, name))
        return self._target_of(waiting)

    def refuse(self, waiting: Unanswered, reason: str, text: str, now: datetime) -> Answer:
        """Answer a stored request that had no effect."""
        self._blotter.answer(self._blotter.key_of(waiting))
        order = self._target_of(waiting) if "target" in waiting.request else None
        return self.refusal(waiting.instruction, reason, text, now, order)

    def refusal(
        self,
        asked: Instruction,
        reason: str,
        text: str,
        now: datetime,
        order: TrackedOrder | None = None,
    ) -> Answer:
        if is_change := asked.kind in ("cancel", "replace"):
            order = order or self.order_named(asked.symbol, asked.original)
        if reason != "duplicate_id":
            original = order.names[0] if order and is_change else ""
            self._settle(asked, Settled(from_datetime(now), reason, text, original=original))
        if asked.kind == "mass_cancel":
            return MassCancelReport(asked, self.new_id(), now, 0, reason, text)
        if is_change:
            if order is None:
                return CancelReject(asked, None, reason, text, asked.original)
            original = asked.original if asked.original in order.names else order.names[-1]
            return CancelReject(asked, order, reason, text, original, self._blotter.pending(order))
        if reason == "duplicate_id":
            order = self.order_named(asked.symbol, asked.name)
        order = order or self._stand_in(asked, "rejected")
        told = Execution("rejected", order, self.new_id(), now, asked.name, asked=asked)
        told.reason, told.text, told.pending = reason, text, self._blotter.pending(order)
        return told

    def mass_cancel_taken(self, waiting: Unanswered, now: datetime) -> Answer:
        self._blotter.answer(self._blotter.key_of(waiting))
        self._settle(waiting.instruction, Settled(from_datetime(now), affected=waiting.affected))
        return MassCancelReport(waiting.instruction, self.new_id(), now, waiting.affected)

    def status(self, asked: Instruction, now: datetime) -> Execution:
        symbol, name = asked.symbol, asked.name
        if (order := self.order_named(symbol, name)) is None:
            text = "this session has no such order"
            if (settled := self._blotter.settled.get(self._blotter.key(symbol, name))) is not None:
                is_todays = settled.original and settled.at > self._blotter.closed_at
                if is_todays and (order := self.order_named(symbol, settled.original)):
                    told = self._status_of(order, asked, now)
                    told.reason, told.text = settled.reason, settled.text
                    return told
                text += f"; that request's answer was {settled.reason}: {settled.text}"
            return self._nothing(asked, "unknown_target", text, now)
        told = self._status_of(order, asked, now)
        if name != told.name and self._blotter.asked(symbol, name):
            told.name, told.original = name, told.name
        return told

    def repeated(self, asked: Instruction, settled: Settled | None, now: datetime) -> list[Answer]:
        """Say what became of a request that the dealer has sent again."""
        if settled is None:
            return [] if asked.kind == "mass_cancel" else [self.status(asked, now)]
        reason, text = settled.reason, settled.text
        if asked.kind == "mass_cancel":
            return [MassCancelReport(asked, self.new_id(), now, settled.affected, reason, text)]
        if asked.kind == "new" or not (order := self.order_named(asked.symbol, asked.original)):
            return [self._nothing(asked, reason, text, now)]
        told = self._status_of(order, asked, now)
        told.reason, told.text = reason, text
        return [told]

    def working(self, asked: Instruction) -> list[TrackedOrder]:
        """The live and the unanswered orders that a mass request concerns."""
        orders = [order for order in self._blotter.orders.values() if order.is_live]
        waiting = (w.instruction for w in self._blotter.unanswered.values())
        orders += [self._stand_in(new, "pending") for new in waiting if new.kind == "new"]
        sides = ("sell", "short", "short_exempt") if asked.side == "sell" else (asked.side,)
        return [
            order
            for order in orders
            if asked.symbol in ("", order.symbol) and (not asked.side or order.side in sides)
        ]

    def mass_status(self, asked: Instruction, now: datetime) -> Iterator[Execution]:
        orders = [order for order in self.working(asked) if asked.account in ("", order.account)]
        if asked.fault or not orders:
            reason = "invalid_field" if asked.fault else "unknown_target"
            told = self._nothing(asked, reason, asked.fault or "no such order is live", now)
            told.name, told.total, told.is_last = "", 0, True
            yield told
            return
        for order in orders:
            told = self._status_of(order, asked, now)
            told.total, told.is_last = len(orders), order is orders[-1]
            yield told

    def _target_of(self, waiting: Unanswered) -> TrackedOrder | None:
        its_key = self._blotter.key(waiting.instruction.symbol, waiting.target)
        entering = self._blotter.unanswered.get(its_key)
        if entering is not None and entering.instruction.kind == "new":
            return self._stand_in(entering.instruction, "pending")
        return self._unless_reused(self._blotter.orders.get(its_key), its_key)

    def _unless_reused(self, order: TrackedOrder | None, its_key: str) -> TrackedOrder | None:
        """Return the order, or None if it is an earlier day's and its name has been used again.

        A request that was refused today may have had the name of such an order.
        """
        if (
            order is None
            or order.is_live
            or (settled := self._blotter.settled.get(its_key)) is None
        ):
            return order
        return (
            None
            if max(order.named_at, default=0) <= self._blotter.closed_at < settled.at
            else order
        )

    def _status_of(self, order: TrackedOrder, asked: Instruction, now: datetime) -> Execution:
        pending = self._blotter.pending(order)
        return Execution(
            "status", order, _STATUS_ID, now, order.names[-1], asked=asked, pending=pending
        )

    def _nothing(self, asked: Instruction, reason: str, text: str, now: datetime) -> Execution:
        told = self._status_of(self._stand_in(asked, "rejected"), asked, now)
        told.reason, told.text = reason, text
        return told

    def _stand_in(self, asked: Instruction, status: Status) -> TrackedOrder:
        """Make up an order to report on, for one that the venue has not accepted.

        Its terms may be invalid, so only the quantity is echoed.
        """
        quantity = asked.terms.get("quantity")
        terms = {"quantity": quantity} if isinstance(quantity, int) else {}
        about = (self._blotter.user, asked.symbol, asked.name, [asked.name], "NONE", asked.side)
        leaves = terms.get("quantity", 0) if status == "pending" else 0
        return TrackedOrder(*about, terms, asked.account, status, leaves=leaves, echo=asked.echo)

    def _settle(self, asked: Instruction, settled: Settled) -> None:
        self._blotter.settle(self._blotter.key(asked.symbol, asked.name), settled)


def name_in(request_id: str) -> str:
    """Return the part of the dealer's name that `new_id` kept in an id, or "" for any other id."""
    return own[1] if (own := _OWN_ID.fullmatch(request_id)) else ""
