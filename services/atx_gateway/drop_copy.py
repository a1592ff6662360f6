"""What a drop copy cannot learn from the venue's reports: the dealers' own ids and accounts.

A request is in its session's store before the venue has it, so the copy reads them there.
"""

import asyncio
from collections.abc import Iterable, Iterator

from msgspec import structs

from atx import Client, messages
from atx.dealer_sessions import PROTOCOLS
from atx.runtime.bus import Bus
from atx.terms import subscriber_of
from atx.times import SECOND, from_datetime
from atx_gateway.entry.blotter import BlotterChanges, Unanswered, key
from atx_gateway.entry.model import Instruction, TrackedOrder
from atx_gateway.entry.replies import name_in
from atx_gateway.entry.reports import order_number, terms_of
from atx_gateway.store import SessionStore, session_name

CLOCK_SKEW = 60 * SECOND


class Originals:
    def __init__(self, bus: Bus, client: Client) -> None:
        self._bus, self._client = bus, client
        self._stores: dict[str, list[SessionStore]] = {}
        self._histories: dict[str, list[list[BlotterChanges]]] = {}

    async def read_for(self, reports: Iterable[messages.Report]) -> None:
        """Read the sessions that these reports may be about. Call it before they are copied."""
        asking = (
            report.user
            for report in reports
            if isinstance(report, messages.Accepted) or getattr(report, "request_id", None)
        )
        for user in dict.fromkeys(asking):
            await self._read(user)

    async def live_orders(self, users: Iterable[str], book: str) -> list[TrackedOrder]:
        """List the subscriber's live intents and orders, for a drop copy's first logon."""
        found: dict[str, TrackedOrder] = {}
        for user in users:
            await self._read(user)
            for history in self._histories[user]:
                merged = BlotterChanges()
                for changes in history:
                    merged.add(changes)
                found |= {k: order for k, order in merged.orders.items() if order and order.is_live}
        # The venue lists no order that is in an external Book.
        orders = [o for o in found.values() if book == "external" and o.terms["type"] == "order"]
        listed = {"intent": await self._client.intents(), "order": await self._client.orders()}
        for kind, lives in listed.items():
            for live in lives:
                about = (live.owner, live.symbol, live.id, [live.id], live.id, live.side)
                order = found.get(key(*about[:3])) or TrackedOrder(*about, {})
                order = structs.replace(order, filled=live.filled, leaves=live.leaves)
                order.terms = terms_of(live) | {"type": kind}
                order.status = "partly_filled" if live.filled else "new"
                order.named_at = order.named_at or [from_datetime(live.entered_at)]
                orders.append(order)
        return [structs.replace(o, names=[*o.names], named_at=[*o.named_at]) for o in orders]

    def entered(self, report: messages.Accepted) -> Instruction:
        its_key = key(report.user, report.symbol, report.id)
        plain = Instruction("new", report.id, report.symbol, report.side)
        if order := self._original(report.user, its_key, order_number(report)):
            return structs.replace(plain, account=order.account, echo=order.echo)
        for waiting in self._unanswered(report.user, its_key):
            is_later = waiting.at > from_datetime(report.at) + CLOCK_SKEW
            if waiting.instruction.side == report.side and not is_later:
                return waiting.instruction
        return plain

    def changed(self, order: TrackedOrder, request_id: str) -> Instruction | None:
        for waiting in self._unanswered(order.user, key(order.user, order.symbol, request_id)):
            return waiting.instruction if "target" in waiting.request else None
        if not (start := name_in(request_id)):
            return None
        if own := self._original(order.user, key(order.user, order.symbol, order.id), order.number):
            unseen = [name for name in own.names if name not in order.names]
            if start not in unseen:
                start = next((name for name in unseen if name.startswith(start)), start)
        return Instruction("cancel", start, order.symbol, order.side)

    async def _read(self, user: str) -> None:
        if user not in self._stores:
            account = f"{subscriber_of(self._client.account)}.{user}"
            names = (session_name(protocol, account) for protocol in PROTOCOLS)
            self._stores[user] = [SessionStore(self._bus, name) for name in names]
        self._histories[user] = await asyncio.gather(*(s.history() for s in self._stores[user]))

    def _original(self, user: str, its_key: str, number: str) -> TrackedOrder | None:
        for history in self._histories.get(user, ()):
            for part in reversed(history):
                for order in (part.orders.get(its_key), part.former.get(number)):
                    if order and order.number == number:
                        return order
        return None

    def _unanswered(self, user: str, its_key: str) -> Iterator[Unanswered]:
        for history in self._histories.get(user, ()):
            latest = (p.unanswered[its_key] for p in reversed(history) if its_key in p.unanswered)
            if waiting := next(latest, None):
                yield waiting
