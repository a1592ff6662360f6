"""R13: the scorecards. Conditionals and firm-ups are intents, and invitations are reports."""

from msgspec import Struct

from atx.messages.answers import Scorecard
from atx.messages.queries import ScorecardsQuery
from atx_console.endpoint import PAGING, REGULATOR, USERS, Endpoints
from atx_console.sessions import WebSession

endpoints = Endpoints()


class ScorecardList(Struct):
    scorecards: list[Scorecard]


@endpoints.add("GET /api/scorecards", (*USERS, *REGULATOR), without=PAGING)
async def list_scorecards(session: WebSession, query: ScorecardsQuery) -> ScorecardList:
    """Give the rates of honoured invitations: a user's own, a subscriber's, or everybody's."""
    return ScorecardList(await session.client.scorecards(query.symbol, query.day))
