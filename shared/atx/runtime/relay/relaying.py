"""The matcher's worker: it relays its results at once, and stores them in larger batches behind."""

from collections import deque

from msgspec import Raw

from atx.journal import batch
from atx.journal.batch import Batch, Mark, Relayed, Span
from atx.journal.book import Routed, RoutedCancel, RoutedReplace
from atx.journal.entry import Entry
from atx.journal.matches import Match
from atx.journal.outcomes import restates_a_trade
from atx.runtime.relay.inbox import encode_relay, relay_subject
from atx.runtime.worker import Worker

MAX_RELAYED = 200
"""With more results than this, an append costs little for each, so they take the long way."""
MAX_UNWRITTEN = 1_000

_TO_BOOK = frozenset({Routed, RoutedCancel, RoutedReplace})
_SHARED_INPUTS = (batch.CLOCK, batch.CONTROL, batch.QUOTES)


class RelayingWorker(Worker[Entry]):
    book_is_builtin = False

    def _start_over(self) -> None:
        super()._start_over()
        self._carried = self._sent_to_validator = self._sent_to_dissemination = 0
        """How many results the validator has stored, and how many were relayed to each reader."""
        self._decisions: deque[Span] = deque()
        """The results not yet on the disk that a new release might decide otherwise."""
        self._awaits_exchange = self._is_urgent = self._relay_is_planned = False

    async def _recover(self) -> None:
        await super()._recover()
        self._decisions = deque([Span(0, self._matcher_results)])

    @property
    def _written(self) -> int:
        return self._matcher_results - self._outbox.unwritten

    @property
    def _stored(self) -> int:
        """How many of its results are on the disk, in its own batches or in the validator's."""
        return max(self._written, self._carried)

    @property
    def _disseminated(self) -> int:
        """How many are on their way to dissemination, by either route."""
        return max(self._written, self._sent_to_dissemination)

    def _entries_in(self, read: Batch, writer: str, seq: int) -> tuple[list[Entry], int]:
        if read.carried is not None:
            self._carried = max(self._carried, read.carried.span.end)
        return super()._entries_in(read, writer, seq)

    def _take_results(self, seq: int, writer: str, results: list[Entry]) -> None:
        super()._take_results(seq, writer, results)
        if results:
            span = Span(self._matcher_results, self._matcher_results + len(results))
            self._matcher_results = span.end
            is_many = len(results) > MAX_RELAYED
            if is_many or writer != batch.VALIDATOR or not all(map(restates_a_trade, results)):
                self._decisions.append(span)
                self._awaits_exchange |= not is_many and self._goes_to_exchange(results)
        self._plan_relay()

    def _goes_to_exchange(self, results: list[Entry]) -> bool:
        kinds = set(map(type, results))
        return Match in kinds or (self.book_is_builtin and not kinds.isdisjoint(_TO_BOOK))

    def _plan_relay(self) -> None:
        """Schedule one relay, to run once the inputs that arrived together are all applied."""
        stored = self._stored
        while self._decisions and self._decisions[0].end <= stored:
            self._decisions.popleft()
        has_news = self._disseminated < self._matcher_results
        if has_news and self.lease.is_held and not self._relay_is_planned:
            self._relay_is_planned = True
            self._loop.call_soon(self._relay)

    def _relay(self) -> None:
        awaits_exchange, made = self._awaits_exchange, self._matcher_results
        self._awaits_exchange = self._relay_is_planned = False
        stored, first = self._stored, self._disseminated
        if not self.lease.is_held:
            return
        if made - stored > MAX_RELAYED or self._outbox.unwritten > MAX_UNWRITTEN:
            self._append_now()
            return
        # What was reported must stay reported, so nothing goes out behind an unstored decision.
        settled = max(stored, self._decisions[0].first) if self._decisions else made
        if (settled := min(settled, made)) > first:
            self._sent_to_dissemination = settled
            self._send(batch.DISSEMINATION, Span(first, settled), self._last_read(batch.QUOTES))
        if not self._decisions or self._decisions[-1].end <= self._sent_to_validator:
            return
        if awaits_exchange:
            self._sent_to_validator = made
            needs = max(map(self._last_read, _SHARED_INPUTS))
            self._send(batch.VALIDATOR, Span(stored, made), needs)
        else:
            self._append_now()

    def _last_read(self, writer: str) -> int:
        return self._seen.get(batch.journal_subject(self.shard, writer), 0)

    def _send(self, reader: str, span: Span, needs: int) -> None:
        results = self._outbox.newest(self._matcher_results - span.first)[: span.end - span.first]
        entries, writer = Raw(batch.encode_entries(results)), self._writer
        mark = Mark(self.position if span.end == self._matcher_results else 0)
        relay = Relayed(writer.stretch, writer.build, span, mark, needs, entries)
        if len(entries) > batch.MAX_BATCH_BYTES // 4:
            self._append_now()
            return
        self._bus.publish(relay_subject(reader, self.shard), encode_relay(relay))
        super()._note_latency(self._oldest_at)

    @property
    def _sent(self) -> int:
        return max(self._sent_to_validator, self._sent_to_dissemination)

    def _has_unsent(self) -> bool:
        return max(self._sent, self._written) < self._matcher_results

    def _note_latency(self, oldest_at: int) -> None:
        """Record an append's latency, unless it held only relayed results, which nobody awaited."""
        if self._written > self._sent:
            super()._note_latency(oldest_at)

    def _append_now(self) -> None:
        self._is_urgent = True
        self._work.notify()

    def _has_to_write(self) -> bool:
        return self._mark_is_due or (self._is_urgent and bool(self._outbox.size))

    async def _write(self) -> None:
        self._is_urgent, position = False, self.position
        await super()._write()
        self._is_urgent |= self._outbox.holds(position)
        self._plan_relay()

    async def _append(self, mark: Mark, data: bytes, results: list[Entry]) -> None:
        await self._writer.write(mark, data, span=Span(self._written, self._written + len(results)))
