"""What the regulator reads: the shards' audit trails in time order, and rejected matches."""

import datetime
import re
from collections.abc import AsyncIterator
from typing import Annotated

from msgspec import UNSET, Meta, Struct, UnsetType
from starlette.responses import Response

from atx import Observer, subjects
from atx.audit import AUDIT_COLUMNS, AUDIT_EVENTS, flat
from atx.client.auditing import Record, story
from atx.errors import Refused
from atx.messages.answers import RejectedMatches, VenueInfo
from atx.messages.message import Symbol
from atx.messages.queries import Moment, RejectedMatchesQuery, UserName
from atx.spreadsheet import csv_line, csv_lines
from atx.terms import Id, Name
from atx_console.api.trading import OnDate
from atx_console.endpoint import PAGING, REGULATOR, Endpoints, as_download
from atx_console.schemas import Next
from atx_console.sessions import WebSession

PAGE = 1_000

endpoints = Endpoints()

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_PLACE = re.compile(r"([0-9:]{0,30})@([0-9]{1,4})")


class AuditSearch(OnDate):
    start: Moment | UnsetType = UNSET
    end: Moment | UnsetType = UNSET
    events: Annotated[str, Meta(description="types of record, with commas between them")] = ""
    subscriber: Name | UnsetType = UNSET
    user: UserName | UnsetType = UNSET
    symbol: Symbol | UnsetType = UNSET
    id: Annotated[Id, Meta(title="a request's id, or a trade's")] | UnsetType = UNSET

    def as_query(self) -> Record:
        query = self.given() | {"type": "audit"}
        query.pop("next", None)
        if self.date or not (self.start or self.end):
            query["date"] = self.day  # so that a search which runs past midnight keeps its day
        query["events"] = [name.strip() for name in self.events.split(",") if name.strip()]
        query["target"] = query.pop("id", None)
        return query


class PagedSearch(AuditSearch):
    next: Next | UnsetType = UNSET


class Audit(Struct, omit_defaults=True):
    audit: list[Record]
    next: str | None = None


class AuditEvents(Struct):
    events: list[str]


class RejectionRates(Struct):
    rejected_matches: list[RejectedMatches]


class _ShardTrail:
    """Reads one shard's audit trail, a record at a time.

    Its position is the venue's cursor for a page, and the number of that page's records that have
    been taken.
    """

    def __init__(self, client: Observer, query: Record, cursor: str, taken: int) -> None:
        self._client, self._query = client, query
        self.cursor, self.taken = cursor, taken
        self._page: Record | None = None

    async def peek(self) -> Record | None:
        while True:
            if self._page is None:
                self._page = await self._client.query(self._query | {"next": self.cursor or None})
            records: list[Record] = self._page["audit"]
            if self.taken < len(records):
                return records[self.taken]
            if "next" not in self._page:
                return None
            self.cursor, self.taken, self._page = self._page["next"], 0, None


class _Trail:
    def __init__(
        self, client: Observer, venue: VenueInfo, search: AuditSearch, after: str = ""
    ) -> None:
        shards = list(range(venue.shards_with_history))
        if search.symbol:
            counts = (venue.shards, *(reshard.shards_before for reshard in venue.reshards))
            shards = sorted({subjects.shard_of(search.symbol.upper(), n) for n in counts})
        places = [_PLACE.fullmatch(place) for place in after.split(",")] if after else []
        if after and (None in places or len(places) != len(shards)):
            raise Refused("invalid_field", "`next` must be the `next` of an answer to this search")
        starts = [(place[1], int(place[2])) for place in places if place] or [("", 0)] * len(shards)
        query = search.as_query()
        self._shards = [
            _ShardTrail(client, query | {"shard": shard}, *start)
            for shard, start in zip(shards, starts, strict=True)
        ]

    async def page(self) -> list[Record]:
        records: list[Record] = []
        while len(records) < PAGE:
            heads = [(head, shard) for shard in self._shards if (head := await shard.peek())]
            if not heads:
                break
            record, shard = min(heads, key=lambda h: datetime.datetime.fromisoformat(h[0]["at"]))
            records.append(record)
            shard.taken += 1
        return records

    @property
    def place(self) -> str:
        return ",".join(f"{shard.cursor}@{shard.taken}" for shard in self._shards)


@endpoints.add("GET /api/audit", REGULATOR)
async def search_audit(session: WebSession, query: PagedSearch) -> Audit:
    """Search the audit trail, a page at a time; by default, today's.

    A trade's `id`, with no `subscriber` or `user`, gives the trade's whole story.
    """
    if not query.next and (told := await story(session.client.query_all, query.as_query())):
        return Audit(told)
    trail = _Trail(session.client, await session.client.venue(), query, query.next or "")
    records = await trail.page()
    return Audit(records, trail.place if len(records) == PAGE else None)


@endpoints.add("GET /api/audit/events", REGULATOR)
async def list_audit_events() -> AuditEvents:
    """List the types of record that a search may name in `events`."""
    return AuditEvents(AUDIT_EVENTS)


@endpoints.add("GET /api/rejected-matches", REGULATOR, without=PAGING)
async def rate_rejections(session: WebSession, query: RejectedMatchesQuery) -> RejectionRates:
    """Give each subscriber's rate of rejected matches on a day; by default, today."""
    return RejectionRates(await session.client.rejected_matches(query.day))


@endpoints.add("GET /api/audit.csv", REGULATOR, answers="text/csv")
async def download_audit(session: WebSession, query: AuditSearch) -> Response:
    """Download all that a search finds, as CSV in which nobody's text is a formula."""
    trail = _Trail(session.client, await session.client.venue(), query)
    # Fetch the first page now, so that a refusal can still set the HTTP status.
    told = await story(session.client.query_all, query.as_query())
    first = told or await trail.page()

    async def lines() -> AsyncIterator[str]:
        yield "".join(csv_lines(AUDIT_COLUMNS, map(flat, first)))
        while not told and (records := await trail.page()):
            yield "".join(csv_line(flat(record).values()) for record in records)

    day = query.start[:10] if query.start and _DATE.match(query.start) else query.day
    return as_download(f"atx-audit-{day}.csv", lines())
