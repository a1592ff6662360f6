"""Dissemination: reports, public prints, sealed off-market reports, queries and history."""

from atx_dissemination.audit import audit_record
from atx_dissemination.desk import QueryDesk
from atx_dissemination.disseminator import Disseminator
from atx_dissemination.history import AUDIT, HISTORY, Feed
from atx_dissemination.ledger import Publication
from atx_dissemination.publisher import Publisher

__all__ = [
    "AUDIT",
    "HISTORY",
    "Disseminator",
    "Feed",
    "Publication",
    "Publisher",
    "QueryDesk",
    "audit_record",
]
