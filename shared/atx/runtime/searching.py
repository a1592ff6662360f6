"""Asks a shard's dissemination to search its history, which may take long on a large day."""

import asyncio
import secrets

import msgspec

from atx.errors import NoAnswer, Refused
from atx.runtime.bus import Bus
from atx.searches import RulingSearch, SearchResult

SEARCH = "atx.service.search."
"""The start of a search's subject. A shard's number follows it."""
ANSWER_S = 1.5
STILL_SEARCHING = b"null"
"""The answer if a search outlasts half of ANSWER_S. Asking again waits for the same search."""
PATIENCE_S = 300

_decode = msgspec.json.Decoder(SearchResult | None).decode


async def ask_shard(bus: Bus, shard: int, search: RulingSearch) -> SearchResult:
    """Have a shard run a search, and wait for the result.

    Raises Refused, as `unavailable`, soon after the shard has stopped answering.
    """
    body, result = msgspec.json.encode([secrets.token_hex(8), search]), None
    try:
        async with asyncio.timeout(PATIENCE_S):
            while result is None:
                result = _decode(await bus.request(f"{SEARCH}{shard}", body, ANSWER_S))
    except (NoAnswer, TimeoutError):
        raise Refused("unavailable", "the history cannot be searched now; send it again") from None
    return result
