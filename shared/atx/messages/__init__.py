"""What the venue publishes, as the client reads it and the services write it."""

from atx.messages.feeds import (
    Cbbo,
    OffMarketTrade,
    RoutedCancel,
    RoutedOrder,
    RoutedReplace,
    SealedReport,
    Trade,
)
from atx.messages.receipts import Receipt, Received, Refusal
from atx.messages.reports import (
    Accepted,
    Cancelled,
    Expired,
    Filled,
    MatchRejected,
    Rejected,
    Replaced,
    Report,
    Routed,
)

__all__ = [
    "Accepted",
    "Cancelled",
    "Cbbo",
    "Expired",
    "Filled",
    "MatchRejected",
    "OffMarketTrade",
    "Receipt",
    "Received",
    "Refusal",
    "Rejected",
    "Replaced",
    "Report",
    "Routed",
    "RoutedCancel",
    "RoutedOrder",
    "RoutedReplace",
    "SealedReport",
    "Trade",
]
