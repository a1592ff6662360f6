"""A subscriber's own affairs: its PAGs, routing, limits, kill switch and off-market trades."""

from collections.abc import AsyncIterator
from datetime import datetime
from decimal import Decimal

import msgspec
from msgspec import Struct

from atx.errors import Refused
from atx.messages import Administration, CancelAll, Kill, Release, SetLimits, SetPags, SetRouting
from atx.messages.answers import Settings
from atx.messages.queries import SettingsQuery
from atx_console.api.trading import MAX_FILLS, OnDate
from atx_console.endpoint import ADMINISTRATORS, OPERATOR, USERS, Endpoints
from atx_console.forms import as_object
from atx_console.history import Fill, History
from atx_console.schemas import Done
from atx_console.sessions import WebSession

endpoints = Endpoints()


class OffMarketTradeRow(Struct):
    at: datetime
    symbol: str
    trade_id: str
    quantity: int
    price: Decimal
    buyer: str | None = None
    buy_id: str | None = None
    seller: str | None = None
    sell_id: str | None = None


class OffMarketTrades(Struct):
    trades: list[OffMarketTradeRow]


@endpoints.add("GET /api/settings", USERS + OPERATOR)
async def get_settings(session: WebSession, query: SettingsQuery) -> Settings:
    """Show the subscriber's users, PAGs, limits and kill switches; to the operator, each one's."""
    answer = await session.client.query(as_object(query))
    return msgspec.convert(answer, Settings)


@endpoints.add("PUT /api/pags", ADMINISTRATORS)
async def set_pags(session: WebSession, body: SetPags) -> Done:
    """Set the Priority Allocation Groups, first to last."""
    return await _send(session, body)


@endpoints.add("PUT /api/routing", ADMINISTRATORS)
async def set_routing(session: WebSession, body: SetRouting) -> Done:
    """Say whether a user's orders pass through ATX."""
    return await _send(session, body)


@endpoints.add("PUT /api/limits", ADMINISTRATORS)
async def set_limits(session: WebSession, body: SetLimits) -> Done:
    """Set the limits on a user, or on the whole subscriber."""
    return await _send(session, body)


@endpoints.add("POST /api/cancel-all", USERS)
async def cancel_all(session: WebSession, body: CancelAll) -> Done:
    """Cancel everything of your own or, as an administrator, of the subscriber or one user."""
    return await _send(session, body)


@endpoints.add("POST /api/kill", ADMINISTRATORS)
async def kill(session: WebSession, body: Kill) -> Done:
    """Cancel everything of a user or the subscriber, and bar entry until released."""
    return await _send(session, body)


@endpoints.add("POST /api/release", ADMINISTRATORS)
async def release(session: WebSession, body: Release) -> Done:
    """Release a kill switch."""
    return await _send(session, body)


@endpoints.add("GET /api/off-market", ADMINISTRATORS)
async def list_off_market_trades(session: WebSession, query: OnDate) -> OffMarketTrades:
    """List the subscriber's off-market trades on a day; by default, today.

    They come from its users' own fills, so the console needs no key to the sealed reports.
    """
    return await History(session.trader).over_fills(query.day, _off_market_trades)


async def _off_market_trades(fills: AsyncIterator[Fill]) -> OffMarketTrades:
    trades: dict[str, OffMarketTradeRow] = {}
    async for fill in fills:
        if fill.off_market:
            trade = OffMarketTradeRow(
                fill.at, fill.symbol, fill.trade_id, fill.quantity, fill.price
            )
            trade = trades.setdefault(fill.trade_id, trade)
            if fill.side == "buy":
                trade.buyer, trade.buy_id = fill.user, fill.id
            elif fill.side:
                trade.seller, trade.sell_id = fill.user, fill.id
            if len(trades) > 10 * MAX_FILLS:
                raise Refused("limit_exceeded", "the day has too many; open its sealed reports")
    return OffMarketTrades(sorted(trades.values(), key=lambda trade: trade.at))


async def _send(session: WebSession, request: Administration) -> Done:
    await session.trader.send(as_object(request))
    return Done(request.id)
