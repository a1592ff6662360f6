"""The rates that subscribers' administrators have set, as the matcher will have taken them."""

from hashlib import blake2b
from typing import Self

import msgspec
from msgspec import Struct

DIGEST_BYTES = 8
MAX_IDS = 50_000
"""The most ids to keep, since they are stored in one NATS message. The oldest are forgotten."""

LastClose = tuple[int, int]
"""Identifies the last close: how many were made by hand, and the time of the calendar's last."""


class _Stored(Struct):
    rates: dict[str, int]
    last_close: LastClose = (0, 0)
    ids: bytes = b""


class OwnRates:
    """The rates that administrators have set, and the ids that they have used since the close.

    The matcher rejects a `set_limits` whose id is used up, so intake must know the same ids.
    """

    def __init__(self) -> None:
        self.rates: dict[str, int] = {}
        self._last_close: LastClose = (0, 0)
        self._ids: dict[bytes, None] = {}

    def use_id(self, user: str, id: str, last_close: LastClose) -> bool:
        """Use up the id of a request that names no symbol, and return whether it was free."""
        if last_close != self._last_close:
            self._last_close, self._ids = last_close, {}
        digest = blake2b(f"{user} {id}".encode(), digest_size=DIGEST_BYTES).digest()
        if digest in self._ids:
            return False
        self._ids[digest] = None
        if len(self._ids) > MAX_IDS:
            del self._ids[next(iter(self._ids))]
        return True

    def memo(self) -> bytes:
        return msgspec.json.encode(_Stored(self.rates, self._last_close, b"".join(self._ids)))

    @classmethod
    def recall(cls, memo: bytes) -> Self:
        self = cls()
        if memo:
            stored = msgspec.json.decode(memo, type=_Stored)
            self.rates, self._last_close = stored.rates, stored.last_close
            starts = range(0, len(stored.ids), DIGEST_BYTES)
            self._ids = dict.fromkeys(stored.ids[n : n + DIGEST_BYTES] for n in starts)
        return self
