"""The types of the audit trail's records, and the records as rows of one table."""

from collections.abc import Mapping
from typing import Any, get_args

from atx import messages
from atx.messages.schema import members, tag_of
from atx.register import AccountAction

_MESSAGES = messages.Report | messages.Control | messages.Administration
AUDIT_EVENTS = sorted(
    {"cancel", "replace", "match", "off_market_trade", "new_stretch"}
    | {"paired", "invitation_ended", "invitation_excused"}
    | {tag_of(kind) for kind in members(_MESSAGES)}
    | set(get_args(AccountAction))
)

AUDIT_COLUMNS = (
    *("at", "type", "symbol", "subscriber", "user", "id", "target", "request_id", "kind", "side"),
    *("quantity", "price", "limit", "filled", "leaves", "account", "venue", "trade_id", "match"),
    *("tier", "buyer", "buy_id", "seller", "sell_id", "bid", "bid_size", "offer", "offer_size"),
    *("reason", "other"),
)


def flat(record: Mapping[str, Any]) -> dict[str, Any]:
    """Turn a record into a row. The CBBO gets its own columns, and other extras go in `other`."""
    fields = {**record, **record.get("cbbo", {})}
    rest = {k: v for k, v in fields.items() if k not in (*AUDIT_COLUMNS, "cbbo", "shard")}
    return {column: fields.get(column) for column in AUDIT_COLUMNS} | {"other": rest or None}
