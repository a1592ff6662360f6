"""A venue that now and then loses all its services' state, and goes on from the recorded results.

It keeps a real journal, with marks, and cuts it wherever the services have got to: between two
fills of a trade, say. At the end the journal must verify.
"""

from atx.carryover import decode_carryover
from atx.journal import batch
from atx.runtime.bus import Conflict, Stored
from atx.runtime.outbox import Outbox
from atx.runtime.streams import fits
from atx.runtime.writer import JournalWriter
from atx_carryover.chain import decode
from atx_carryover.opening import end_stretch, notice_for, store_opening
from atx_records.checker import JournalChecker
from tests.random_days.venues import LaggingVenue

REOPEN_SHARE = 0.06


def at_once(coroutine):
    """Run a coroutine that never has to wait."""
    try:
        coroutine.send(None)
    except StopIteration as done:
        return done.value
    raise AssertionError("it waited")


class Journal:
    """As much of a bus as appending takes. Each message is checked as it lands."""

    def __init__(self, shard, venue):
        self.checker, self._last = JournalChecker(shard, venue), {}

    async def append(self, subject, data, after=None):
        last = await self.last(batch.fence_of(subject))
        if after != (last.seq if last else 0):
            raise Conflict(subject)
        stored = self._last[subject] = Stored(self.checker.position + 1, subject, data)
        self.checker.follow(decode(stored))
        return stored.seq

    async def last(self, subject):
        return max((s for s in self._last.values() if fits(s.subject, subject)), default=None)


class ReopeningVenue(LaggingVenue):
    def __init__(self, plan, publish):
        self._journals, self._writers, self._outboxes = {}, {}, {}
        super().__init__(plan, publish)

    def work(self, random):
        super().work(random)
        if random.random() < REOPEN_SHARE:
            self._reopen(random.randrange(len(self._shards)))

    def reopen_after(self, count):
        """Record only so many more of the first shard's matcher's results."""
        waiting = self._unlanded[0, batch.MATCHER]
        if landing := [waiting.popleft()[1] for _ in range(min(count, len(waiting)))]:
            self._append(0, batch.MATCHER, landing)
        self._reopen(0)

    def _restore_all(self, number):
        self._land_all(number, batch.MATCHER)
        self._reopen(number)

    def _journal(self, number):
        if number not in self._journals:
            self._journals[number] = Journal(number, self._venue)
        return self._journals[number]

    def _writer(self, number, name):
        if (number, name) not in self._writers:
            subject = batch.journal_filter(number, "intake.0" if name == batch.INTAKE else name)
            writer = self._writers[number, name] = JournalWriter(self._journal(number), subject, "")
            writer.build = self._shards[number][name].build() if name in self._decoders else ""
        return self._writers[number, name]

    def _append(self, number, writer, entries):
        mark, position = batch.Mark(), self._journal(number).checker.position
        if (number, writer) in self._unlanded:
            outbox = self._outbox(number, writer)
            _, mark = outbox.peek(len(entries), position)
            outbox.advance(mark)
        seq = at_once(self._writer(number, writer).write(mark, batch.encode_entries(entries)))
        before = {service: len(waiting) for service, waiting in self._unlanded.items()}
        super()._append(number, writer, entries)
        for service, waiting in self._unlanded.items():
            if len(waiting) > before[service]:
                self._outbox(*service).add(seq, [None] * (len(waiting) - before[service]))
        if writer in (batch.MATCHER, batch.QUOTES):
            at_once(self._writer(number, batch.DISSEMINATION).write(batch.Mark(seq)))

    def _outbox(self, number, name):
        return self._outboxes.setdefault((number, name), Outbox())

    def _reopen(self, number):
        journal = self._journal(number)
        checker = journal.checker.load(journal.checker.save())  # as an archive would
        notice = notice_for(checker.keeper, "rebuild", "a test")
        opening = at_once(end_stretch(journal, number, notice))
        at_once(store_opening(opening, notice, checker.keeper.hand_over(), checker.keeper))
        opened = checker.keeper.opened
        for name, logic in self._shards[number].items():
            carryover = decode_carryover(opened.carryover)
            self._shards[number][name], results = type(logic).open_stretch(number, carryover)
            writer = self._writer(number, name)
            writer.stretch = opening.stretch
            at_once(writer.read_mark())
            if name != batch.DISSEMINATION:
                self._unlanded[number, name].clear()
                self._unlanded[number, name] += [(self._turn, result) for result in results]
                self._outboxes[number, name] = Outbox()
                self._outboxes[number, name].add(opened.after, results)
