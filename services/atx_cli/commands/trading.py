"""A user's commands: send, change and look at intents and orders."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import msgspec
from cyclopts import Parameter

from atx import Client
from atx.messages import Rejected
from atx.terms import AccountType, Duration, SelfTradeMode, Settlement, Side
from atx_cli.showing import Format, describe_report, show_rows
from atx_cli.sign_in import ANYONE, PATIENCE_S, SignIn

QUIET_S = 0.3
LIVE_COLUMNS = "owner id symbol side quantity filled leaves limit min_spread min_volume duration"


@Parameter(name="*")
@dataclass(kw_only=True, frozen=True)
class Terms:
    account: AccountType = "CL"
    """The account type."""
    id: str | None = None
    """Its id; by default a new one."""
    duration: Duration = "day"
    """How long it lives."""
    expires: str | None = None
    """With --duration gtd: a time or a date."""
    anonymous: bool = False
    """Trade as broker 1."""
    jitney: int | None = None
    """The other dealer's broker number."""
    settlement: Settlement = "regular"
    """The settlement terms."""
    stp_key: str | None = None
    """Never trade with the subscriber's own interest that has the same key."""
    stp_mode: SelfTradeMode | None = None
    """What happens in place of such a trade."""


USUAL = Terms()


async def intent(
    side: Side,
    quantity: int,
    symbol: str,
    /,
    *,
    limit: str,
    min_spread: str = "0",
    min_volume: int = 0,
    min_fill: int | None = None,
    terms: Terms = USUAL,
    sign_in: SignIn = ANYONE,
) -> None:
    """Rest a hidden intent: atx intent buy 20000 RY --limit 50.10.

    Parameters
    ----------
    limit
        The worst price that it may match at.
    min_spread
        Match only while the CBBO's spread is at least this.
    min_volume
        Match only while the CBBO has this many shares on the intent's side.
    min_fill
        Take no smaller match, but for its last remainder.
    """
    conditions: dict[str, Any] = {"min_spread": min_spread, "min_volume": min_volume}
    options = {**conditions, "min_fill": min_fill, **asdict(terms)}
    await _send(sign_in, lambda me: me.intent(symbol, side, quantity, limit=limit, **options))


async def order(
    side: Side,
    quantity: int,
    symbol: str,
    /,
    *,
    limit: str | None = None,
    terms: Terms = USUAL,
    sign_in: SignIn = ANYONE,
) -> None:
    """Send an order through ATX to the Book: atx order sell 300 RY.

    Parameters
    ----------
    limit
        Without one, it is a market order.
    """
    await _send(sign_in, lambda me: me.order(symbol, side, quantity, limit=limit, **asdict(terms)))


async def replace(
    target: str,
    symbol: str,
    /,
    *,
    quantity: int | None = None,
    limit: str | None = None,
    min_spread: str | None = None,
    min_volume: int | None = None,
    min_fill: int | None = None,
    duration: Duration | None = None,
    expires: str | None = None,
    sign_in: SignIn = ANYONE,
) -> None:
    """Change an intent or an order: atx replace ID RY --limit 50.12."""
    changes: dict[str, Any] = {"quantity": quantity, "limit": limit, "min_spread": min_spread}
    changes |= {"min_volume": min_volume, "min_fill": min_fill}
    changes |= {"duration": duration, "expires": expires}
    await _send(sign_in, lambda me: me.replace(symbol, target, **changes))


async def cancel(
    target: str, symbol: str, /, *, owner: str | None = None, sign_in: SignIn = ANYONE
) -> None:
    """Cancel an intent or an order: atx cancel ID RY.

    Parameters
    ----------
    owner
        For an administrator: the user who entered it.
    """
    await _send(sign_in, lambda me: me.cancel(symbol, target, owner=owner))


async def intents(
    symbol: str | None = None, /, *, format: Format = "table", sign_in: SignIn = ANYONE
) -> None:
    """List your live intents or, for an administrator, the subscriber's."""
    async with sign_in.client(Client) as me:
        show_rows(LIVE_COLUMNS.split(), msgspec.to_builtins(await me.intents(symbol)), format)


async def explain(
    target: str, symbol: str, /, *, owner: str | None = None, sign_in: SignIn = ANYONE
) -> None:
    """Say why an intent is not matching: atx explain ID RY."""
    async with sign_in.client(Client) as me:
        why = await me.explain(symbol, target, owner=owner)
    verdict = "is eligible, and waits for the other side" if why.eligible else "cannot match now"
    print(f"{why.id}, to {why.side} {why.leaves:,} {why.symbol}, {verdict}:")
    for condition in why.conditions:
        print(f"  {'ok ' if condition.met else 'NO '} {condition.text}")


async def _send(sign_in: SignIn, request: Callable[[Client], Awaitable[str]]) -> None:
    """Show the request's reports until they pause, and fail if it was rejected."""
    async with sign_in.client(Client) as me:
        id = await request(me)
        shown = []
        with suppress(TimeoutError):
            async with asyncio.timeout(PATIENCE_S / 5) as deadline:
                async for report in me.reports():
                    if id in (report.id, getattr(report, "request_id", None)):
                        print(describe_report(report), flush=True)
                        shown.append(report)
                        deadline.reschedule(asyncio.get_running_loop().time() + QUIET_S)
    if not shown:
        print(f"{id} was received; `atx reports` will show its outcome")
    if any(isinstance(report, Rejected) for report in shown):
        raise SystemExit(1)
