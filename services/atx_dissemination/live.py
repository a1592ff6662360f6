"""Dissemination in a running venue, where a message is encoded once: to be sent and to be kept."""

from typing import Any, NamedTuple

from msgspec import Raw

from atx import subjects
from atx_dissemination.disseminator import Disseminator
from atx_dissemination.history import AUDIT, SUMMARIES, Feed


class EncodedMessages(NamedTuple):
    """Messages that follow each other in one feed."""

    json: Raw
    """The messages' JSON, with commas between them and no brackets."""
    messages: int


class LiveDisseminator(Disseminator):
    """A disseminator that gives a numbered feed's messages as encoded runs.

    Off-market reports are the exception, since each has yet to be sealed.
    """

    max_unwritten = 10_000  # a run is many messages
    publish = Disseminator.keep

    def file(self, feed: Feed, messages: list[Any]) -> Raw:
        json, subject = super().file(feed, messages), feed.subject
        if subject.startswith(subjects.OFF_MARKET):
            self.results += [(subject, trade) for trade in messages]
        elif subject not in (AUDIT, SUMMARIES):
            self.results.append((subject, EncodedMessages(json, len(messages))))
        return json
