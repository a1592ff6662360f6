"""One shard's part of the answer to a query."""

from collections.abc import AsyncIterator, Callable, Sequence
from datetime import date
from typing import Any, assert_never

import msgspec
from msgspec import Raw, Struct

from atx import messages, subjects
from atx.errors import Refused
from atx.messages import queries
from atx.rules.roster import Roster
from atx.runtime.deployment import Reshard
from atx.sealing import seal
from atx.terms import subscriber_of
from atx.times import date_of
from atx_dissemination import audit_search, views
from atx_dissemination.access import role_of, visible_users
from atx_dissemination.history import SUMMARIES
from atx_dissemination.pages import Pages
from atx_dissemination.prints import as_it_stands
from atx_dissemination.publisher import Publisher

MAX_ANSWER_BYTES = 500_000  # and one more item, which may be half as much again
MAX_SCANNED = 20_000

Items = AsyncIterator[tuple[str, Any]]
"""Pairs of a cursor and an item, as in `views`. An item of None was looked at and left out."""

_encode = msgspec.json.Encoder().encode
_decode_off_market = msgspec.json.Decoder(messages.OffMarketMessage).decode

HistoryQuery = (
    queries.ReportsQuery
    | queries.RoutedQuery
    | queries.OffMarketQuery
    | queries.TradesQuery
    | queries.SummaryQuery
    | queries.AuditQuery
)
"""The queries that are answered from stored history, and not from the shard's state."""


class Question(Struct):
    account: str
    query: queries.AnyQuery
    after: str = ""
    items: int = queries.MAX_ITEMS
    size: int = MAX_ANSWER_BYTES


class Answer(Struct):
    items: list[Raw] = []
    after: str | None = None
    """Where to go on from, if this shard has more."""
    refusal: messages.Refusal | None = None


class Answerer:
    def __init__(
        self,
        pages: Pages,
        publisher: Publisher,
        clock: Callable[[], int],
        reshards: Sequence[Reshard] = (),
        host: Pages | None = None,
    ) -> None:
        """`host` supplies the roster for a retired shard, which hears of no changes to it."""
        self._pages, self._publisher, self._clock = pages, publisher, clock
        self._reshards, self._host = reshards, host or pages

    @property
    def _roster(self) -> Roster:
        return self._host.ledger.known.roster

    async def answer(self, question: Question) -> Answer:
        answer, size, after, scanned = Answer(), 0, question.after, 0
        try:
            async for cursor, item in self._items(question.account, question.query, after):
                full = len(answer.items) >= question.items or size >= question.size
                if (scanned := scanned + 1) > MAX_SCANNED or (full and item is not None):
                    answer.after = after
                    break
                after = cursor
                if item is not None:
                    answer.items.append(Raw(_encode(item)))
                    size += len(answer.items[-1])
        except Refused as refused:
            return Answer(refusal=messages.Refusal(refused.reason, refused.text))
        return answer

    async def _items(self, account: str, query: queries.AnyQuery, after: str) -> Items:
        ledger, at = self._pages.ledger, self._clock()
        if query.askers and role_of(account, self._roster) not in query.askers:
            raise Refused("not_permitted", f"this query is for: {', '.join(query.askers)}")
        found: views.Items
        match query:
            case queries.VenueQuery():
                found = iter([("", views.about_venue(ledger.known, account, self._reshards))])
            case queries.SettingsQuery():
                found = iter([("", views.settings(ledger.known, account, query))])
            case queries.ExplainQuery():
                found = iter([("", views.explanation(ledger, account, query, at))])
            case queries.ExplanationsQuery():
                found = views.explanations(ledger, account, query, after, at)
            case queries.SymbolsQuery():
                found = views.symbols(ledger.known, query, after, at)
            case queries.IntentsQuery() | queries.OrdersQuery():
                found = views.blotter(ledger, account, query, after)
            case queries.RejectedMatchesQuery():
                found = ledger.known.rejections.rows(query.day or date_of(at), ledger.shard, after)
            case queries.ScorecardsQuery():
                found = views.scorecards(ledger.known, account, query, after, at, self._roster)
            case queries.PositionsQuery():
                found = views.positions(ledger, account, query, after, self._roster)
            case _:
                async for stored in self._history(account, query, after):
                    yield stored
                return
        for item in found:
            yield item

    def _history(self, account: str, query: HistoryQuery, after: str) -> Items:
        if isinstance(query, queries.SummaryQuery):
            return self._summaries(query.symbol, query.day or self._today(), after)
        if after and not after.isdecimal():
            raise Refused("invalid_field", "`next` must be the `next` of an answer to this query")
        seq = int(after or 0)
        match query:
            case queries.ReportsQuery():
                roster, owner = self._roster, query.owner
                user = visible_users(account, owner, roster)[0] if owner else account
                return self._feed(subjects.REPORTS + user, max(seq, query.after))
            case queries.RoutedQuery():
                return self._feed(subjects.EXCHANGE_ORDERS, max(seq, query.after))
            case queries.OffMarketQuery():
                return self._sealed(subscriber_of(account), max(seq, query.after))
            case queries.TradesQuery():
                return self._trades(query, max(seq, query.after or 0))
            case queries.AuditQuery():
                return audit_search.search(self._pages, query, seq, self._today())
            case _:
                assert_never(query)

    def _today(self) -> date:
        return date_of(self._clock())

    async def _feed(self, subject: str, after: int, through: int | None = None) -> Items:
        async for seq, message in self._pages.read(subject, after, through):
            yield str(seq), message

    async def _sealed(self, recipient: str, after: int) -> Items:
        key = await self._publisher.key_of(recipient)
        async for cursor, message in self._feed(subjects.OFF_MARKET + recipient, after):
            yield cursor, seal(_decode_off_market(message), key)

    async def _trades(self, query: queries.TradesQuery, after: int) -> Items:
        if query.symbol not in self._pages.ledger.known.trading.listings:
            raise Refused("unknown_symbol", f"{query.symbol} is not listed on this venue")
        known, subject, through = self._pages.ledger.known, subjects.TRADES + query.symbol, None
        if query.day is not None:
            days = [summary async for _, summary in self._summaries(query.symbol, query.day, "")]
            if not days:
                return
            first, last = days[0]["first_seq"], days[0].get("last_seq")
            through = last or known.find_feed(subject).last_of(first, days[0]["trades"])
            after = max(after, first - 1)
        is_gap_fill = query.after is not None and query.day is None
        ruled = {} if is_gap_fill else known.ruled_prints.get(query.symbol, {})
        async for cursor, message in self._feed(subject, after, through):
            yield cursor, as_it_stands(message, ruled) if ruled else message

    async def _summaries(self, wanted: str | None, day: date, after: str) -> Items:
        known = self._pages.ledger.known
        if day == known.today:
            rows = [
                known.summaries[symbol].fields(symbol, day) for symbol in sorted(known.summaries)
            ]
        else:
            stored = self._pages.read(SUMMARIES, *self._pages.span(SUMMARIES, day))
            rows = [msgspec.json.decode(row) async for _, row in stored]
        for row in rows:
            if (symbol := row["symbol"]) > after and wanted in (None, symbol):
                ruled = known.ruled_days.get(symbol, {}).get(day)
                if ruled is None or ruled.trades:
                    yield symbol, ruled.fields(symbol, day) if ruled else row
