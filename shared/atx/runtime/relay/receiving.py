"""What the validator's worker and dissemination's share: both take the matcher's relays."""

from functools import cached_property
from typing import Generic, NoReturn

from atx.journal.batch import Mark, Relayed
from atx.logic import BadEntry, Result
from atx.runtime.relay.inbox import Inbox, relay_subject
from atx.runtime.stretches import StartOver
from atx.runtime.worker import Worker


class ReceivingWorker(Worker[Result], Generic[Result]):
    """A worker that, as the writer, takes the matcher's results by relay if that comes first."""

    @cached_property
    def _inbox(self) -> Inbox:
        return Inbox(self._bus, relay_subject(self.logic.name, self.shard), self._work.notify)

    async def _lead(self) -> None:
        async with self._inbox.listening(self._writer.stretch):
            await super()._lead()

    def _has_to_write(self) -> bool:
        return super()._has_to_write() or self._next_relay() is not None

    def _next_relay(self) -> Relayed | None:
        """The relay to take next, if any.

        There is none until it has read up to the writer's mark.
        """
        relay = self._inbox.find(self._matcher_results, self.position)
        return relay if relay and self._outbox.done <= Mark(self.position) else None

    def _apply_relay(self, relay: Relayed) -> list[Result]:
        entries, _ = self._new_entries(relay.entries, relay.span, "a relay")
        self._oldest_at = entries[0].at if entries else self._oldest_at
        return self.logic.apply(entries)

    def _take_relay(self, relay: Relayed) -> list[Result]:
        try:
            return self._apply_relay(relay)
        except BadEntry:  # in the journal, it has a place to name
            self._refuse(relay)

    def _refuse(self, relay: Relayed) -> NoReturn:
        self._inbox.refuse(relay)
        raise StartOver from None
