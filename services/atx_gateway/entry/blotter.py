"""One session's orders and requests, and which of them changed since it was stored."""

from collections import deque
from collections.abc import Sequence

from msgspec import Struct

from atx_gateway.entry.model import Instruction, Pending, Request, TrackedOrder

MAX_ENDED = 10_000
MAX_SETTLED = 10_000
MAX_NAMES = 32


class Unanswered(Struct, array_like=True):
    """A request for the venue. It is stored before it is sent, and stays until it is answered."""

    instruction: Instruction
    request: Request
    seq: int
    """The number of the dealer's message, or 0 once that number has come to mean another."""
    day: int
    refusal: tuple[str, str] | None = None
    """The reason and text of a refusal that the dealer has yet to be told."""
    at: int = 0
    affected: int = 0
    """How many of the session's orders a mass cancel concerns."""
    parts: list[Request] = []
    """What is sent in place of `request`, for a mass cancel of one side."""

    @property
    def target(self) -> str:
        """The venue's id for the order that it enters or changes."""
        return str(self.request.get("target", self.request["id"]))


class Settled(Struct, array_like=True):
    """A request that was answered and gave no order its name. A repeat of it is not acted on."""

    at: int
    reason: str = ""
    text: str = ""
    affected: int = 0
    original: str = ""
    """For a cancel or a replace, a name of the order that it would have changed."""


class BlotterChanges(Struct, array_like=True):
    """Changes to a blotter, in which None means that an item was removed.

    Applying all of a session's changes in order rebuilds its blotter.
    """

    orders: dict[str, TrackedOrder | None] = {}
    unanswered: dict[str, Unanswered | None] = {}
    settled: dict[str, Settled | None] = {}
    former: dict[str, TrackedOrder | None] = {}

    def __len__(self) -> int:
        return len(self.orders) + len(self.unanswered) + len(self.settled) + len(self.former)

    def add(self, later: "BlotterChanges") -> None:
        self.orders |= later.orders
        self.unanswered |= later.unanswered
        self.settled |= later.settled
        self.former |= later.former


def key(user: str, symbol: str, id: str) -> str:
    return f"{user} {symbol} {id}"


class SessionBlotter:
    """One session's record of its orders and requests.

    `orders` and `unanswered` are keyed by the venue's ids, and `settled` by the dealer's names.
    """

    def __init__(self, user: str = "") -> None:
        self.user = user
        self.closed_at = 0
        """The venue's last close. A name from before it is free, unless its order is live."""
        self.orders: dict[str, TrackedOrder] = {}
        self.unanswered: dict[str, Unanswered] = {}
        self.settled: dict[str, Settled] = {}
        self.former: dict[str, TrackedOrder] = {}
        """Orders whose ids were used again, by number. A drop copy that is behind needs them."""
        self.changes = BlotterChanges()
        self._by_name: dict[str, TrackedOrder] = {}
        self._asked_by_name: dict[str, Unanswered] = {}
        self._changing: dict[str, list[Unanswered]] = {}
        self._ended: deque[TrackedOrder] = deque()
        self._settled_keys: deque[str] = deque()
        self._former_numbers: deque[str] = deque()

    def load(self, history: Sequence[BlotterChanges]) -> None:
        merged = BlotterChanges()
        for changes in history:
            merged.add(changes)
        # Where a name was used again, its latest order comes last and takes it.
        for order in sorted(filter(None, merged.orders.values()), key=_recency):
            self.put(order)
        for waiting in sorted(filter(None, merged.unanswered.values()), key=lambda w: w.at):
            self.ask(waiting)
        for its_key, settled in merged.settled.items():
            if settled:
                self.settle(its_key, settled)
        for order in filter(None, merged.former.values()):
            self.supersede(order)
        self.changes = BlotterChanges()

    @property
    def may_have_forgotten(self) -> bool:
        """Whether it holds so many ended orders that it may have dropped earlier ones."""
        return len(self._ended) > MAX_ENDED // 2

    def everything(self) -> BlotterChanges:
        return BlotterChanges(
            {**self.orders}, {**self.unanswered}, {**self.settled}, {**self.former}
        )

    def count(self) -> int:
        return len(self.orders) + len(self.unanswered) + len(self.settled) + len(self.former)

    def key(self, symbol: str, id: str) -> str:
        return f"{self.user} {symbol} {id}"

    def key_of(self, waiting: Unanswered) -> str:
        return f"{self.user} {waiting.instruction.symbol} {waiting.request['id']}"

    def knows(self, symbol: str, name: str) -> bool:
        """Whether it remembers any request with this name, from whichever day."""
        its_key = self.key(symbol, name)
        return its_key in self._by_name or its_key in self._asked_by_name or its_key in self.settled

    def named(self, symbol: str, name: str) -> TrackedOrder | None:
        return self._by_name.get(self.key(symbol, name))

    def asked(self, symbol: str, name: str) -> Unanswered | None:
        return self._asked_by_name.get(self.key(symbol, name))

    def changing(self, symbol: str, id: str) -> Sequence[Unanswered]:
        """The unanswered cancels and replaces of an order."""
        return self._changing.get(self.key(symbol, id), ())

    def pending(self, order: TrackedOrder) -> Pending:
        kinds = [waiting.instruction.kind for waiting in self.changing(order.symbol, order.id)]
        if not kinds or not order.is_live:
            return ""
        return "pending_cancel" if "cancel" in kinds else "pending_replace"

    def put(self, order: TrackedOrder) -> None:
        """Add an order, or record that it has changed. Call this after every change."""
        own = key(order.user, order.symbol, order.id)
        if (old := self.orders.get(own)) is not None and old is not order:
            self.supersede(old)
        self.orders[own] = self.changes.orders[own] = order
        if old is not order:
            for name in order.names:
                self._by_name[key(order.user, order.symbol, name)] = order
        if not order.is_live:
            self._ended.append(order)
            if len(self._ended) > MAX_ENDED:
                self.drop(self._ended.popleft())

    def rename(self, order: TrackedOrder, name: str, at: int) -> None:
        order.named_at += [0] * (len(order.names) - len(order.named_at))
        order.names.append(name)
        order.named_at.append(at)
        if len(order.names) > MAX_NAMES:
            self._unname(order, order.names.pop(1))
            del order.named_at[1]
        self._by_name[key(order.user, order.symbol, name)] = order

    def supersede(self, order: TrackedOrder) -> None:
        """Move an order to `former`, because another order has taken its id."""
        self.drop(order)
        if order.number not in self.former:
            self._former_numbers.append(order.number)
        self.former[order.number] = self.changes.former[order.number] = order
        if len(self._former_numbers) > MAX_ENDED:
            oldest = self._former_numbers.popleft()
            del self.former[oldest]
            self.changes.former[oldest] = None

    def drop(self, order: TrackedOrder) -> None:
        own = key(order.user, order.symbol, order.id)
        if self.orders.get(own) is order:
            del self.orders[own]
            self.changes.orders[own] = None
            for name in order.names:
                self._unname(order, name)

    def ask(self, waiting: Unanswered) -> None:
        """Add a request, or record that it has changed."""
        its_key, asked = self.key_of(waiting), waiting.instruction
        if its_key not in self.unanswered:
            self._asked_by_name[self.key(asked.symbol, asked.name)] = waiting
            if "target" in waiting.request:
                target = self.key(asked.symbol, waiting.target)
                self._changing.setdefault(target, []).append(waiting)
        self.unanswered[its_key] = self.changes.unanswered[its_key] = waiting

    def answer(self, its_key: str) -> Unanswered | None:
        if (waiting := self.unanswered.pop(its_key, None)) is None:
            return None
        self.changes.unanswered[its_key] = None
        asked = waiting.instruction
        self._asked_by_name.pop(self.key(asked.symbol, asked.name), None)
        if "target" in waiting.request:
            target = self.key(asked.symbol, waiting.target)
            self._changing[target].remove(waiting)
            if not self._changing[target]:
                del self._changing[target]
        return waiting

    def settle(self, its_key: str, settled: Settled) -> None:
        if its_key not in self.settled:
            self._settled_keys.append(its_key)
        self.settled[its_key] = self.changes.settled[its_key] = settled
        if len(self._settled_keys) > MAX_SETTLED:
            oldest = self._settled_keys.popleft()
            del self.settled[oldest]
            self.changes.settled[oldest] = None

    def _unname(self, order: TrackedOrder, name: str) -> None:
        if self._by_name.get(its_key := key(order.user, order.symbol, name)) is order:
            del self._by_name[its_key]


def _recency(order: TrackedOrder) -> tuple[bool, list[int]]:
    return order.is_live, order.named_at[-1:]
