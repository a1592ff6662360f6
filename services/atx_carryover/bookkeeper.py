"""Keeps a shard's carryover up to date, from the messages of its journal."""

from collections import deque
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple, cast

from msgspec import structs

from atx.carryover import Carryover, Unread, decode_carryover, encode_carryover
from atx.journal import batch
from atx.journal.batch import JournalError
from atx.journal.book import Routed, RoutedCancel, RoutedReplace
from atx.journal.entry import Entry
from atx.journal.market import Heard, LastSale, Quote, Sale
from atx.journal.matches import Match
from atx.journal.outcomes import Applied, Trade
from atx.journal.stretches import NewStretch, Opening, Reason
from atx.runtime.bus import Stored
from atx.times import NEVER
from atx_carryover.chain import Chain, Read, carried_entries, decode, place_of, without_repeats
from atx_carryover.exchange_books import ExchangeBooks
from atx_carryover.matcher_books import MatcherBooks
from atx_carryover.unread import UnreadQueue
from atx_dissemination import HISTORY, Disseminator, Publication

DECIDERS = (batch.QUOTES, batch.MATCHER, batch.VALIDATOR, batch.BOOK)
"""The writers whose entries are results."""

_SERVICES = (*DECIDERS, batch.DISSEMINATION)
_FOR_EXCHANGE = (Match, Routed, RoutedCancel, RoutedReplace)


class Opened(NamedTuple):
    reason: Reason
    text: str
    after: int
    carryover: bytes
    late: list[Read]
    """The inputs that landed while the opening was being made. They belong to its stretch."""


class Bookkeeper:
    def __init__(
        self,
        shard: int,
        carryover: Carryover | None = None,
        chain: Chain | None = None,
        since_notice: list[Stored] | None = None,
    ) -> None:
        self.shard = shard
        self.chain = chain or Chain()
        self.since_notice = list(since_notice or ())
        """The messages since a stretch was ended, until the next is open."""
        self.opened: Opened | None = None
        """The stretch that the last message opened, if it did."""
        self._take_up(carryover or Carryover())

    def is_results(self, read: Read) -> bool:
        """Whether a service wrote the batch. A seal is on its subject too, but does not count."""
        return read.writer in _SERVICES and read.batch.stretch == self.carryover.stretch

    def parts_of(self, read: Read) -> list[Read]:
        """What the next message adds to the record, writer by writer."""
        is_results = self.is_results(read)
        return without_repeats(read, self.carryover.matcher_results) if is_results else [read]

    def follow(self, read: Read) -> list[Publication]:
        """Check the next message against the chain, and bring the carryover up to date with it.

        Return the pages of history that dissemination has now stored, or raise JournalError.
        """
        self.chain.extend(read)
        return self.note(read)

    def note(self, read: Read) -> list[Publication]:
        """As `follow`, for a message that the chain has taken already."""
        self.opened = None
        if read.writer == batch.OPENING:
            self._follow_opening(read)
            return []
        if self.since_notice and read.writer not in _SERVICES:
            self.since_notice.append(read.stored)
        try:
            return [page for part in self.parts_of(read) for page in self._follow(part)]
        except (LookupError, ValueError, AssertionError) as error:
            text = f"a result does not fit those before it ({type(error).__name__})"
            raise JournalError(f"{place_of(read.stored)}: {text}") from error

    def save(self) -> Carryover:
        """Return the current carryover. It is not a copy, so do not change it."""
        carried = self.carryover
        carried.unread = {name: list(queue) for name, queue in self._unread.items()}
        carried.unread[batch.VALIDATOR] = self._exchange.unread()
        carried.unread[batch.DISSEMINATION] += self._only_relayed
        carried.dissemination = self._disseminator.snapshot()
        return carried

    def hand_over(self) -> Carryover:
        """Return a copy of the carryover for a new stretch, with no Exchange result missing."""
        keeper = Bookkeeper(self.shard, decode_carryover(encode_carryover(self.save())))
        carried, position = keeper.carryover, self.chain.position
        keeper._queue_relayed(len(keeper._only_relayed), position)
        owed = [
            e
            for writer in DECIDERS
            if writer != batch.MATCHER
            for e in carried.owed.pop(writer, ())
        ]
        # Release 0.1.0 made the Book's trades last sales in the quote service.
        sales = [u for u in keeper._unread[batch.QUOTES] if isinstance(u.entry, LastSale)]
        for sale in sales:
            keeper._unread[batch.QUOTES].remove(sale)
        missing = [*owed, *(sale.entry for sale in sales)]
        keeper._unread[batch.MATCHER] += [Unread(position, -1, entry) for entry in missing]
        keeper.save()
        keeper._unread[batch.MATCHER] += [
            Unread(position, -1, entry) for entry in keeper._exchange.finish_trade()
        ]
        if (unannounced := carried.unannounced_sale) is not None:
            carried.owe(batch.MATCHER, Applied(unannounced.at, unannounced))
        carried.unannounced_sale, carried.builds, carried.matcher_results = None, {}, 0
        return keeper.save()

    def dissemination_ahead(self) -> Disseminator:
        """Dissemination as it will be once it has read all that is recorded."""
        ahead = Disseminator.restore(self.shard, self._disseminator.snapshot())
        unread = (*self._unread[batch.DISSEMINATION], *self._only_relayed)
        ahead.apply([each.entry for each in unread])
        return ahead

    def _take_up(self, carryover: Carryover) -> None:
        self.carryover = carried = carryover
        names = (batch.MATCHER, batch.QUOTES, batch.DISSEMINATION)
        self._unread = {name: UnreadQueue(carried.unread.get(name, ())) for name in names}
        waiting = self._unread[batch.DISSEMINATION]
        self._unread[batch.DISSEMINATION] = UnreadQueue(u for u in waiting if u.seq != NEVER)
        self._only_relayed = deque(u for u in waiting if u.seq == NEVER)
        """The matcher's results that are only in the validator's batches so far.

        Dissemination does not read those batches, so its mark does not vouch for these.
        """
        self._matcher = MatcherBooks(self.shard, carried, self._unread[batch.MATCHER])
        self._exchange = ExchangeBooks(carried, carried.unread.get(batch.VALIDATOR, []))
        self._disseminator = Disseminator.resume(self.shard, carried)

    def _follow_opening(self, read: Read) -> None:
        [entry] = read.entries
        if isinstance(entry, NewStretch):
            self.since_notice = []
        self.since_notice.append(read.stored)
        if not isinstance(entry, Opening) or entry.more:
            return
        reads, self.since_notice = [decode(stored) for stored in self.since_notice], []
        notice, *parts = [r.entries[0] for r in reads if r.writer == batch.OPENING]
        data = b"".join(cast(Opening, opening).part for opening in parts)
        late = [r for r in reads if r.writer != batch.OPENING and r.stored.seq > entry.after]
        self._take_up(decode_carryover(data))
        for late_read in late:
            self._follow(late_read)
        self.opened = Opened(entry.reason, cast(NewStretch, notice).text, entry.after, data, late)

    def _follow(self, read: Read) -> list[Publication]:
        writer, mark, carried = read.writer, read.batch.mark, self.carryover
        if writer in _SERVICES and not self.is_results(read):
            return []
        build = read.batch.build
        if writer in _SERVICES and carried.builds.setdefault(writer, build) != build:
            raise JournalError(
                f"{place_of(read.stored)}: a second build has written in its stretch"
            )
        if writer == batch.DISSEMINATION:
            return self._disseminated(mark)
        owed = carried.owed.get(writer)
        results = [e for e in read.entries if not _strike_off(owed, e)] if owed else read.entries
        if writer == batch.MATCHER:
            carried.matcher_results += len(read.entries)
            self._matcher.follow(read.batch, results)
        elif writer == batch.QUOTES:
            for unread in self._unread[batch.QUOTES].done_by(mark, carried):
                self._note_market_data(unread.entry)
        elif writer in DECIDERS:
            self._exchange.took_early(carried_entries(read), mark)
            for result in results:
                self._exchange.note(result)
            if writer == batch.BOOK or read.batch.logic > 1:
                self._exchange.booked(mark)
        self._deliver(read)
        return []

    def _deliver(self, read: Read) -> None:
        """Queue the entries for the services that read them."""
        writer, seq = read.writer, read.stored.seq
        is_relayed = writer != batch.writer_of(read.stored.subject)
        if (span := read.batch.span) and not is_relayed:
            self._queue_relayed(min(read.skipped, span.end - span.first), seq)
        for index, entry in enumerate(read.entries, read.skipped):
            unread = Unread(seq, index, entry)
            if is_relayed:
                self._only_relayed.append(Unread(NEVER, index, entry))
            elif writer in Disseminator.reads:
                self._unread[batch.DISSEMINATION].append(unread)
            if read.batch.logic == 1:
                unread = self._as_todays(writer, unread)
            if writer == batch.FEEDS:
                self._unread[batch.QUOTES].append(unread)
            elif writer != batch.MATCHER:
                self._matcher.receive(unread)
            elif isinstance(entry, _FOR_EXCHANGE):
                self._exchange.receive(structs.replace(unread))  # it may change the place

    def _queue_relayed(self, count: int, seq: int) -> None:
        """Queue `count` relayed results for dissemination, which gets them in message `seq`."""
        for index in range(count):
            entry = self._only_relayed.popleft().entry
            self._unread[batch.DISSEMINATION].append(Unread(seq, index, entry))

    def _as_todays(self, writer: str, unread: Unread) -> Unread:
        """Fill in the counts that release 0.1.0 did not record in its entries."""
        entry, closes = unread.entry, self.carryover.trading.closes
        if isinstance(entry, Routed):
            order = self.carryover.find(entry.order.symbol, entry.order.user, entry.order.id)
            entry = structs.replace(entry, closes=order.closes if order else closes)
        elif isinstance(entry, RoutedReplace):
            entry = structs.replace(entry, closes=closes)
        elif isinstance(entry, Trade) and writer == batch.BOOK:
            if entry.sets_last_sale:
                sale = LastSale(entry.at, entry.symbol, entry.price, closes)
                self._unread[batch.QUOTES].append(Unread(unread.seq, unread.index, sale))
            entry = structs.replace(entry, sales=-1)  # so that only that sale counts
        return Unread(unread.seq, unread.index, entry)

    def _note_market_data(self, entry: Entry) -> None:
        if not isinstance(entry, Quote | Sale | Heard):
            return
        carried, timeout = self.carryover, self.carryover.trading.settings.quote_timeout
        if timeout and carried.heard_at.get(entry.market, 0) + timeout <= entry.at:
            for by_market in carried.quotes.values():  # R2: it had dropped out
                by_market.pop(entry.market, None)
        carried.heard_at[entry.market] = entry.at
        if isinstance(entry, Quote):
            carried.quotes.setdefault(entry.symbol, {})[entry.market] = entry

    def _disseminated(self, mark: batch.Mark) -> list[Publication]:
        pages = []
        done = self._unread[batch.DISSEMINATION].done_by(mark, self.carryover)
        for seq, unread in groupby(done, attrgetter("seq")):
            published = self._disseminator.apply([each.entry for each in unread], seq)
            pages += [page for page in published if page[0].startswith(HISTORY)]
        return pages


def _strike_off(owed: list[Entry], result: Entry) -> bool:
    """Strike a result off the owed list, and return whether it was owed.

    Owed results come first, but a stretch's notice may follow some fills.
    """
    for place, waiting in enumerate(owed):
        if isinstance(waiting, NewStretch) == isinstance(result, NewStretch):
            del owed[place]
            return True
    return False
