"""Deals the shards' carryovers out again by symbol. It does no I/O."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import TypeVar

from msgspec import structs

from atx.carryover import Carryover
from atx.journal import batch
from atx.rules.trading import Trading
from atx.subjects import shard_of

Value = TypeVar("Value")


@dataclass(frozen=True)
class ShardSymbols:
    """The symbols of one shard under the new count. A retired shard has none."""

    shard: int
    shards: int

    @property
    def is_retired(self) -> bool:
        return self.shard >= self.shards

    def has(self, symbol: str) -> bool:
        return shard_of(symbol, self.shards) == self.shard

    def of(self, by_symbol: Iterable[dict[str, Value]]) -> dict[str, Value]:
        return {s: value for part in by_symbol for s, value in part.items() if self.has(s)}

    def trading(self, parts: list[Trading]) -> Trading:
        """Merge the old shards' trading states into this shard's.

        The session, the rules and all that is planned are the same in every part. The counts may
        differ, since a shard that has lost data cleared its quotes once more.
        """
        return structs.replace(
            parts[0],
            settings=structs.replace(parts[0].settings, shards=self.shards),
            closes=max(part.closes for part in parts),
            epoch=max(part.epoch for part in parts),
            listings=self.of(part.listings for part in parts),
            planned=[] if self.is_retired else list(parts[0].planned),
        )


def deal(share: ShardSymbols, old: list[Carryover], own: Carryover) -> Carryover:
    """Build a shard's next carryover, except for dissemination, from the shards that traded.

    The markets' quotes are left out, as after any outage. The CBBOs go along, so that the quote
    service announces their end.
    """
    dealt = Carryover(
        at=max(carried.at for carried in old),
        owed={batch.MATCHER: [] if share.is_retired else own.owed.get(batch.MATCHER, [])},
        trading=share.trading([carried.trading for carried in old]),
        roster=old[0].roster,
        users=old[0].users,
        closed_at=old[0].closed_at,
        cleared_at=old[0].cleared_at,
        ids=copy.deepcopy(share.of(carried.ids for carried in old)),
        cbbos=share.of(carried.cbbos for carried in old),
        matches=own.matches,  # the audit trail numbers them by shard
        tickets=max(carried.tickets for carried in old),
        book_quotes=share.of(carried.book_quotes for carried in old),
        atx_trades=share.of(carried.atx_trades for carried in old),
        book_trades=share.of(carried.book_trades for carried in old),
        is_retired=share.is_retired,
        trade_ids_from=max(carried.trade_ids_from for carried in old),
    )
    for carried in old:
        for user, ids in carried.administration_ids.items():
            dealt.administration_ids.setdefault(user, {}).update(ids)
        dealt.unanswered |= {k: r for k, r in carried.unanswered.items() if share.has(r.symbol)}
        dealt.book_orders |= {
            key: routed
            for key, routed in carried.book_orders.items()
            if share.has(routed.order.symbol)
        }
        dealt.off_market_trades |= {
            key: count
            for key, count in carried.off_market_trades.items()
            if share.has(key.partition(" ")[2])
        }
    _stamp_again(dealt)
    return dealt


def _stamp_again(dealt: Carryover) -> None:
    """Renumber the intents' priority stamps in order, since two old shards may have used the same.

    R6 compares stamps only within a symbol, so no priority changes.
    """
    stamped = [interest for interest in dealt.interests() if interest.stamp]
    for interest in sorted(stamped, key=attrgetter("stamp")):
        interest.stamp = dealt.stamps = dealt.stamps + 1
