"""The JetStream streams: each shard's journal, the store, the history, the sessions, the marks."""

from collections.abc import Sequence
from typing import Any

from atx.venue import Venue

STORE = "ATX_STORE"
HISTORY = "ATX_HISTORY"
SESSIONS = "ATX_SESSIONS"
"""The gateway's stream. It is separate, since whoever may read a stream may read all of it."""
MARKS = "ATX_MARKS"
"""The stream of high-water marks. They describe all the others, so it is part of none."""

_NANOSECONDS_A_DAY = 86_400 * 10**9


def journal_stream(shard: int | str) -> str:
    return f"ATX_SHARD_{shard}"


def shard_of_stream(stream: str) -> int | None:
    """Return the shard whose journal this is, or None if the stream is not a journal."""
    number = stream.removeprefix(journal_stream(""))
    return int(number) if number.isdecimal() else None


def stream_of(subject: str) -> str:
    _, kind, shard = subject.split(".", 3)[:3]
    if kind == "shard":
        return journal_stream(shard)
    return {"store": STORE, "sessions": SESSIONS, "marks": MARKS}.get(kind, HISTORY)


def subjects_of(stream: str) -> str:
    """The wildcard that fits all of a stream's subjects."""
    shard = shard_of_stream(stream)
    kind = stream.removeprefix("ATX_").lower() if shard is None else f"shard.{shard}"
    return f"atx.{kind}.>"


def fits(subject: str, pattern: str) -> bool:
    """Whether a subject matches a pattern. The runtime puts a wildcard only at a pattern's end."""
    return subject.startswith(pattern[:-1]) if pattern[-1] in "*>" else subject == pattern


def marks_config(replicas: int) -> dict[str, Any]:
    kept = {"storage": "file", "num_replicas": replicas, "max_msgs_per_subject": 1}
    return {**kept, "name": MARKS, "subjects": ["atx.marks.>"]}


def stream_configs(venue: Venue, retired_shards: Sequence[int] = ()) -> list[dict[str, Any]]:
    """Return the JetStream configuration of every stream but the marks.

    No journal has a limit of its own: only archiving knows what recovery still needs.
    """
    common = {"storage": "file", "num_replicas": venue.storage.nodes}
    latest_only = {**common, "max_msgs_per_subject": 1}
    journals = [
        {**common, "name": journal_stream(n), "subjects": [f"atx.shard.{n}.>"], "discard": "new"}
        for n in (*range(venue.venue.shards), *retired_shards)
    ]
    max_age = venue.storage.history_days * _NANOSECONDS_A_DAY
    return [
        {**latest_only, "name": STORE, "subjects": ["atx.store.>"]},
        {**latest_only, "name": HISTORY, "subjects": ["atx.history.>"], "max_age": max_age},
        {**latest_only, "name": SESSIONS, "subjects": ["atx.sessions.>"]},
        *journals,
    ]
