"""The JetStream streams: a journal for each shard, the store, the history and the sessions."""

from typing import Any

from atx.venue import Venue

STORE = "ATX_STORE"
HISTORY = "ATX_HISTORY"
SESSIONS = "ATX_SESSIONS"
"""The gateway's own, since whoever may read a stream may read all of it."""

_NANOSECONDS_A_DAY = 86_400 * 10**9


def journal_stream(shard: int | str) -> str:
    return f"ATX_SHARD_{shard}"


def stream_of(subject: str) -> str:
    _, kind, shard = subject.split(".", 3)[:3]
    if kind == "shard":
        return journal_stream(shard)
    return {"store": STORE, "sessions": SESSIONS}.get(kind, HISTORY)


def stream_configs(venue: Venue) -> list[dict[str, Any]]:
    """No journal has a limit of its own: only archiving knows what recovery still needs."""
    common = {"storage": "file", "num_replicas": venue.storage.nodes}
    latest_only = {**common, "max_msgs_per_subject": 1}
    journals = [
        {**common, "name": journal_stream(n), "subjects": [f"atx.shard.{n}.>"], "discard": "new"}
        for n in range(venue.venue.shards)
    ]
    max_age = venue.storage.history_days * _NANOSECONDS_A_DAY
    return [
        {**latest_only, "name": STORE, "subjects": ["atx.store.>"]},
        {**latest_only, "name": HISTORY, "subjects": ["atx.history.>"], "max_age": max_age},
        {**latest_only, "name": SESSIONS, "subjects": ["atx.sessions.>"]},
        *journals,
    ]
