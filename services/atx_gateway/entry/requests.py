"""A dealer's instructions become the contract's requests, or are answered on the spot."""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from atx.messages.requests import Amendment, Replace
from atx.messages.schema import own_fields
from atx.terms import parse_symbol
from atx.times import from_datetime
from atx_gateway.entry.blotter import SessionBlotter, Settled, Unanswered
from atx_gateway.entry.model import Answer, Instruction, Request
from atx_gateway.entry.replies import Replies

MAX_CANCELLED_BY_SIDE = 2_000

_ID = re.compile(r"[ -~]{1,64}")
_CHANGEABLE = tuple(own_fields(Replace, Amendment))
_USUAL = {"type": "order", "account": "NC", "anonymous": False, "settlement": "regular"}
_UNMARKED = {"regulation_id": "NA", "short_marking_exempt": False}
_FIRM = {"conditional": False, "meets_conditionals": False}


class RequestTranslator:
    def __init__(self, blotter: SessionBlotter, replies: Replies) -> None:
        self._blotter, self._replies = blotter, replies

    def is_in_use(self, asked: Instruction, is_repeat: bool) -> bool:
        """Whether the instruction's name is in use today, as far as the blotter has heard."""
        if not self._blotter.knows(asked.symbol, asked.name):
            return False
        return self._is_taken(asked) or self._settled_today(asked, is_repeat) is not None

    def take(
        self, asked: Instruction, seq: int, is_repeat: bool, now: datetime
    ) -> Unanswered | Iterable[Answer]:
        """Add the request for the venue to the blotter and return it, or else return answers."""
        replies = self._replies
        if asked.kind == "mass_status":
            return replies.mass_status(asked, now)
        if asked.kind == "status":
            return [replies.status(asked, now)]
        if self.is_in_use(asked, is_repeat):
            if is_repeat:
                settled = None if self._is_taken(asked) else self._settled_today(asked, is_repeat)
                return replies.repeated(asked, settled, now)
            if not self._is_for_venue_to_judge(asked):
                return [replies.refusal(asked, "duplicate_id", "this id is in use", now)]
        if (asked.symbol or asked.kind != "mass_cancel") and (fault := _symbol_fault(asked.symbol)):
            return [replies.refusal(asked, "unknown_symbol", fault, now)]
        if fault := asked.fault or _id_fault(asked.name):
            return [replies.refusal(asked, "invalid_field", fault, now)]

        waiting = Unanswered(asked, {}, seq, now.toordinal(), at=from_datetime(now))
        refusal = None
        if asked.kind == "new":
            request = {"id": asked.name, "symbol": asked.symbol, "side": asked.side, **_USUAL}
            request |= asked.terms
            waiting.request = _without_idle_terms(request, asked.terms)
        elif asked.kind == "mass_cancel":
            refusal = self._mass_cancel(waiting)
        else:
            refusal = self._change(waiting)
        if refusal:
            return [replies.refusal(asked, *refusal, now)]
        self._blotter.ask(waiting)
        return waiting

    def working(self) -> Iterator[tuple[str, str, dict[str, object]]]:
        """The symbol, id and terms of each order that is live or unanswered."""
        yield from ((o.symbol, o.id, o.terms) for o in self._blotter.orders.values() if o.is_live)
        waiting = (w.instruction for w in self._blotter.unanswered.values())
        yield from ((i.symbol, i.name, i.terms) for i in waiting if i.kind == "new")

    def cancels_among(self, orders: Container[tuple[str, str]]) -> Iterator[Request]:
        """A cancel for each of these symbols and ids that is working, unless it is GTC or GTD."""
        for symbol, id, terms in self.working():
            if (symbol, id) in orders and terms.get("duration") not in ("gtc", "gtd"):
                yield self._cancel(symbol, id)

    def _is_taken(self, asked: Instruction) -> bool:
        """Whether the name is an unanswered request's, a live order's, or was given today."""
        blotter = self._blotter
        if blotter.asked(asked.symbol, asked.name):
            return True
        if (order := blotter.named(asked.symbol, asked.name)) is None:
            return False
        times = zip(order.names, order.named_at, strict=False)
        return order.is_live or any(n == asked.name and at > blotter.closed_at for n, at in times)

    def _settled_today(self, asked: Instruction, is_repeat: bool) -> Settled | None:
        """Return today's answer to an earlier request with this name, if that keeps it in use.

        A refused request's name may be used again, but not by a message marked as a repeat.
        """
        settled = self._blotter.settled.get(self._blotter.key(asked.symbol, asked.name))
        if settled is None or settled.at <= self._blotter.closed_at:
            return None
        return settled if is_repeat or not settled.reason else None

    def _is_for_venue_to_judge(self, asked: Instruction) -> bool:
        """Whether a new order reuses an ended order's id. The venue knows best if that is free."""
        if asked.kind != "new" or self._blotter.asked(asked.symbol, asked.name):
            return False
        order = self._blotter.named(asked.symbol, asked.name)
        return order is not None and order.id == asked.name and not order.is_live

    def _change(self, waiting: Unanswered) -> tuple[str, str] | None:
        """Make the request of a cancel or a replace, or return why there is none."""
        asked, blotter = waiting.instruction, self._blotter
        if (order := self._replies.order_named(asked.symbol, asked.original)) is None:
            return "unknown_target", "this session has no such order in this symbol"
        if asked.side != order.side:
            return "invalid_field", "the side is not the order's"
        terms = order.terms
        if order.status == "pending":
            terms = blotter.unanswered[blotter.key(asked.symbol, order.id)].instruction.terms
        elif not order.is_live:
            return "too_late", f"the order is {order.status}"
        # An id of our own, so that `duplicate_id` can only mean that we sent it twice.
        id = self._replies.new_id(asked.name)
        waiting.request = {"type": asked.kind, "id": id, "symbol": asked.symbol, "target": order.id}
        if asked.kind == "replace":
            if fixed := _fixed_term_changed(asked, order.account, terms):
                return "invalid_field", f"a replace cannot change {fixed}"
            changes = {name: asked.terms[name] for name in _CHANGEABLE if name in asked.terms}
            waiting.request |= _without_idle_terms(changes, terms)
        return None

    def _mass_cancel(self, waiting: Unanswered) -> tuple[str, str] | None:
        asked = waiting.instruction
        orders = self._replies.working(asked)
        waiting.affected = len(orders)
        waiting.request = {"type": "cancel_all", "id": self._replies.new_id()}
        waiting.request["owner"] = self._blotter.user  # or an administrator's would take everyone's
        if asked.symbol:
            waiting.request["symbol"] = asked.symbol
        if asked.side:
            if len(orders) > MAX_CANCELLED_BY_SIDE:
                text = f"one side may have {MAX_CANCELLED_BY_SIDE:,} orders at most; name no side"
                return "limit_exceeded", text
            waiting.parts = [self._cancel(order.symbol, order.id) for order in orders]
        return None

    def _cancel(self, symbol: str, target: str) -> Request:
        return {"type": "cancel", "id": self._replies.new_id(), "symbol": symbol, "target": target}


@lru_cache(maxsize=4_096)
def as_listed(symbol: str) -> str:
    """A symbol in the venue's letter case, or unchanged if it cannot be a symbol."""
    with suppress(ValueError):
        return parse_symbol(symbol)
    return symbol


@lru_cache(maxsize=4_096)
def _symbol_fault(symbol: str) -> str:
    try:
        parse_symbol(symbol)
    except ValueError as error:
        return f"the symbol {error}"
    return ""


def _id_fault(name: str) -> str:
    return "" if _ID.fullmatch(name) else "an id must be 1 to 64 printable ASCII characters"


def _without_idle_terms(request: Request, terms: dict[str, object]) -> Request:
    """Drop a minimum fill of 0, or a conditional flag of N, from an order's request.

    An order cannot have an intent's terms, but these values ask for nothing.
    """
    if terms.get("type") != "intent":
        for name in ("min_fill", *_FIRM):
            if request.get(name) == 0:
                del request[name]
    return request


def _fixed_term_changed(replace: Instruction, account: str, terms: dict[str, object]) -> str | None:
    if replace.account not in ("", account):
        return "the account"
    if "limit" in terms and "limit" not in replace.terms:
        return "a limit order to a market order"
    before = _USUAL | _UNMARKED | _FIRM | terms
    changed = (n for n, v in replace.terms.items() if n not in _CHANGEABLE and v != before.get(n))
    return next((f"`{name}`" for name in changed), None)
