"""What one session has subscribed to, and the messages that it is owed. It does no I/O.

A message is made only when the dealer is ready to read it. So a change of a quote or a status that
is overtaken meanwhile is never sent, and only trades can pile up.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from atx.messages import TapeMessage
from atx_gateway.market_data import messages
from atx_gateway.market_data.messages import Message

MAX_WAITING_TRADES = 20_000
MAX_WAITING_ANSWERS = 20
INSUFFICIENT_BANDWIDTH = "2"

Topic = tuple[str, str]
"""`quote`, `tape` or `status` with a symbol, or else `list` or `session` with none."""


@dataclass(eq=False)
class Subscription:
    type: str
    """The MsgType that asked for it."""
    id: str
    topics: list[Topic]
    on_change: Callable[[str], Iterable[Message]]
    """Makes the messages that tell how things stand now with a symbol."""
    on_tape: Callable[[TapeMessage], Message] | None = None
    changed: set[str] = field(default_factory=set)


class Subscriptions:
    def __init__(self, notify: Callable[[], None], leave_quotes: Callable[[str], None]) -> None:
        self.by_id: dict[tuple[str, str], Subscription] = {}
        self.topic_count = 0
        self._notify, self._leave_quotes = notify, leave_quotes
        self._by_topic: dict[Topic, list[Subscription]] = {}
        self._owed: deque[tuple[Subscription | None, Iterator[Message]]] = deque()
        self._waiting_trades = self._waiting_answers = 0

    @property
    def has_messages(self) -> bool:
        return bool(self._owed)

    @property
    def has_room(self) -> bool:
        """Whether another request may be answered."""
        return self._waiting_answers < MAX_WAITING_ANSWERS

    def next_message(self) -> Message | None:
        while self._owed:
            subscription, rest = self._owed[0]
            message = next(rest, None)
            if message and (subscription is None or subscription.topics):
                return message
            self._owed.popleft()
            self._waiting_answers -= subscription is None
        return None

    def answer(self, answers: Iterable[Message]) -> None:
        self._waiting_answers += 1
        self._owed.append((None, iter(answers)))
        self._notify()

    def add(self, subscription: Subscription) -> None:
        self.by_id[subscription.type, subscription.id] = subscription
        self.topic_count += len(subscription.topics)
        for topic in subscription.topics:
            self._by_topic.setdefault(topic, []).append(subscription)

    def end(self, subscription: Subscription) -> None:
        """End a subscription. Nothing more is sent for it, not even what was owed."""
        del self.by_id[subscription.type, subscription.id]
        topics, subscription.topics = subscription.topics, []
        self.topic_count -= len(topics)
        for topic in topics:
            self._by_topic[topic].remove(subscription)
            if not self._by_topic[topic]:
                del self._by_topic[topic]
                if topic[0] == "quote":
                    self._leave_quotes(topic[1])

    def quoted(self, symbol: str, at: datetime) -> None:
        self._note_change(("quote", symbol), symbol)

    def listed(self, symbol: str, at: datetime) -> None:
        self._note_change(("list", ""), symbol)

    def status_changed(self, symbol: str, at: datetime) -> None:
        self._note_change(("status", symbol), symbol)

    def session_changed(self, at: datetime) -> None:
        self._note_change(("session", ""), "")

    def traded(self, message: TapeMessage) -> None:
        for subscription in list(self._by_topic.get(("tape", message.symbol), ())):
            if self._waiting_trades < MAX_WAITING_TRADES:
                self._waiting_trades += 1
                self._owed.append((subscription, self._tell_of_trade(subscription, message)))
                self._notify()
            else:
                self.end(subscription)
                text = f"more than {MAX_WAITING_TRADES:,} trades were unread; subscribe again"
                self.answer(
                    [messages.request_reject(subscription.id, INSUFFICIENT_BANDWIDTH, text)]
                )

    def _note_change(self, topic: Topic, symbol: str) -> None:
        for subscription in self._by_topic.get(topic, ()):
            if symbol not in subscription.changed:
                subscription.changed.add(symbol)
                self._owed.append((subscription, self._tell_of_change(subscription, symbol)))
                self._notify()

    def _tell_of_change(self, subscription: Subscription, symbol: str) -> Iterator[Message]:
        subscription.changed.remove(symbol)
        yield from subscription.on_change(symbol)

    def _tell_of_trade(self, subscription: Subscription, message: TapeMessage) -> Iterator[Message]:
        self._waiting_trades -= 1
        if subscription.on_tape is not None:
            yield subscription.on_tape(message)
