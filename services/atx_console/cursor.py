"""A place in the event stream: the last `seq` sent of each numbered feed.

It is all that resuming takes, so a stream resumes in a new session or on another console.
"""

import re
from dataclasses import dataclass, field
from typing import Self

from atx.errors import Refused
from atx_console.history import Place

_VERSION = "1"
_PART = re.compile(r"(?:r:([\w-]{1,32}):(\d{1,2})|t:([\w.-]{1,32})):(\d{1,18})", re.ASCII)


@dataclass
class Cursor:
    reports: dict[Place, int] = field(default_factory=dict)
    trades: dict[str, int] = field(default_factory=dict)

    def __str__(self) -> str:
        reports = (f"r:{user}:{shard}:{seq}" for (user, shard), seq in self.reports.items())
        trades = (f"t:{symbol}:{seq}" for symbol, seq in self.trades.items())
        return ",".join((_VERSION, *reports, *trades))

    @classmethod
    def parse(cls, text: str) -> Self:
        cursor, (version, *parts) = cls(), text.split(",")
        found = [_PART.fullmatch(part) for part in parts]
        if version != _VERSION or None in found:
            raise Refused("invalid_field", "`after` must be the id of an event of this stream")
        for user, shard, symbol, seq in (part.groups() for part in filter(None, found)):
            if symbol:
                cursor.trades[symbol] = int(seq)
            else:
                cursor.reports[Place(user, int(shard))] = int(seq)
        return cursor
