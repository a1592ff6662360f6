"""A subscriber's user: sends intents and orders, and follows its reports."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import TypedDict, Unpack

import msgspec

from atx import subjects
from atx.client.administrator import Administrator
from atx.client.gapless import NumberedFeed
from atx.client.lifeline import LifelineHolder
from atx.client.participant import Price
from atx.client.streams import Stream
from atx.errors import AtxError
from atx.messages import Accepted, Invited, Rejected, Report
from atx.messages.answers import Explanation, Live, Target
from atx.terms import (
    AccountType,
    Duration,
    RegulationId,
    SelfTradeMode,
    Settlement,
    Side,
    subscriber_of,
)


class Options(TypedDict, total=False):
    duration: Duration
    expires: datetime | date | str | None
    anonymous: bool
    jitney: int | None
    settlement: Settlement
    stp_key: str | None
    stp_mode: SelfTradeMode | None
    regulation_id: RegulationId
    short_marking_exempt: bool
    client_account: str | None
    client_lei: str | None
    lifeline: str | None


class FirmUpChanges(Options, total=False):
    quantity: int
    limit: Price
    min_spread: Price
    min_volume: int
    min_fill: int | None
    meets_conditionals: bool | None
    account: AccountType


class Changes(TypedDict, total=False):
    quantity: int | None
    limit: Price | None
    min_spread: Price | None
    min_volume: int | None
    min_fill: int | None
    duration: Duration | None
    expires: datetime | date | str | None
    if_quantity: int | None


class Client(Administrator, LifelineHolder):
    """A subscriber's user, which signs in as `<subscriber>.<user>`.

    Each request returns its id once it is stored for good, and its outcome comes as a report. So a
    request that the matcher rejects, say because the market is closed, raises nothing. The
    arguments are those of `Observer`.
    """

    _reports: Stream[Report] | None = None

    async def intent(
        self,
        symbol: str,
        side: Side,
        quantity: int,
        *,
        limit: Price,
        min_spread: Price = 0,
        min_volume: int = 0,
        min_fill: int | None = None,
        conditional: bool | None = None,
        meets_conditionals: bool | None = None,
        firm_up: str | None = None,
        account: AccountType = "CL",
        id: str | None = None,
        **options: Unpack[Options],
    ) -> str:
        """Enter an intent, which rests unseen until an order or another intent matches it.

        Args:
            symbol: The security, in any letter case.
            side: `buy`, `sell`, `short` or `short_exempt`.
            quantity: The number of shares.
            limit: The worst price at which it may trade.
            min_spread: It trades only while the CBBO's spread is at least this many dollars.
            min_volume: It trades only while the CBBO shows this many shares on its own side.
            min_fill: The fewest shares in one match, except in one that takes all that is left.
            conditional: It never trades, and ends with an `Invited` report when a contra is found.
            meets_conditionals: Let this firm intent cause invitations, and meet their firm-ups.
            firm_up: The invitation that it answers. The method `firm_up` fills this in.
            account: The type of account that it trades for.
            id: An id of your own, by which a replace or a cancel names it. The default is a new
                one.
            **options: The other terms, each as the message reference describes it.

        Returns:
            The intent's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or the user is over its rate limit.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "account": account}
        conditions = {"min_spread": min_spread, "min_volume": min_volume, "min_fill": min_fill}
        pairing = {"conditional": conditional, "meets_conditionals": meets_conditionals}
        return await self._request(
            "intent", id, limit=limit, firm_up=firm_up, **terms, **conditions, **pairing, **options
        )

    async def firm_up(
        self, invited: Invited, *, id: str | None = None, **changes: Unpack[FirmUpChanges]
    ) -> str:
        """Answer an invitation with a firm intent, on the terms that its report states.

        Args:
            invited: The invitation's report.
            id: An id of your own for the firm-up. The default is a new one.
            **changes: Any other arguments of `intent`, such as a lower `quantity`. No report
                states the regulator's markers, so give those again.

        Returns:
            The firm-up's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or the user is over its rate limit.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("intent", id, **{**invited.firm_up_terms(), **changes})

    async def order(
        self,
        symbol: str,
        side: Side,
        quantity: int,
        *,
        limit: Price | None = None,
        account: AccountType = "CL",
        id: str | None = None,
        **options: Unpack[Options],
    ) -> str:
        """Send an order through ATX. What no intent fills goes on to the Book.

        Args:
            symbol: The security, in any letter case.
            side: `buy`, `sell`, `short` or `short_exempt`.
            quantity: The number of shares.
            limit: The worst price at which it may trade. Without one, it is a market order.
            account: The type of account that it trades for.
            id: An id of your own, by which a replace or a cancel names it. The default is a new
                one.
            **options: The other terms, each as the message reference describes it.

        Returns:
            The order's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or the user is over its rate limit.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "account": account}
        return await self._request("order", id, limit=limit, **terms, **options)

    async def replace(
        self, symbol: str, target: str, *, id: str | None = None, **changes: Unpack[Changes]
    ) -> str:
        """Change an intent or an order.

        Args:
            symbol: The target's symbol.
            target: The id that the intent or order was entered with.
            id: An id of your own for the request. The default is a new one.
            **changes: The new terms. `quantity` is the new total, counting what is filled. With
                `if_quantity`, it is rejected as `too_late` unless that is still the total.

        Returns:
            The request's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or the user is over its rate limit.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("replace", id, symbol=symbol, target=target, **changes)

    async def cancel(
        self, symbol: str, target: str, *, owner: str | None = None, id: str | None = None
    ) -> str:
        """Cancel an intent or an order.

        Args:
            symbol: The target's symbol.
            target: The id that the intent or order was entered with.
            owner: For an administrator, the user who entered the target.
            id: An id of your own for the request. The default is a new one.

        Returns:
            The request's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or a trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("cancel", id, symbol=symbol, target=target, owner=owner)

    async def cancel_all(
        self, symbol: str | None = None, *, owner: str | None = None, id: str | None = None
    ) -> str:
        """Cancel all this user's intents and orders or, for an administrator, the subscriber's.

        Args:
            symbol: Only those in this symbol.
            owner: For an administrator, only this user's.
            id: An id of your own for the request. The default is a new one.

        Returns:
            The request's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid, or a trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("cancel_all", id, symbol=symbol, owner=owner)

    async def outcome(self, request: Mapping[str, object], wait_s: float = 2) -> Report | None:
        """Send an intent, an order, a replace or a cancel, and wait for the report on it.

        Args:
            request: The request as the message reference has it, with its `id`.
            wait_s: How long to wait for the report once the request is stored.

        Returns:
            The report that decided it, which may be `Rejected`. It is None if the request is stored
            but was not decided in time, as when an external Book is slow.

        Raises:
            Refused, NoAnswer, ConnectionFailed: As for `send`.
        """
        subscriber, _, me = self.account.partition(".")
        whose = me if request.get("owner") in (None, me) else "*"
        subject = f"{subjects.REPORTS}{subscriber}.{whose}"
        about = request["id"], str(request["symbol"]).upper()
        async with Stream[Report](self._asker.connection, subject, Report) as reports:
            await self.send(request)
            with suppress(TimeoutError):
                async with asyncio.timeout(wait_s):
                    async for report in reports:
                        is_own = isinstance(report, Accepted | Rejected) and report.user == me
                        id = report.id if is_own else getattr(report, "request_id", None)
                        if (id, report.symbol) == about:
                            return report
        return None

    def reports(self, *, after: Mapping[int, int] | None = None) -> Stream[Report]:
        """Follow this user's reports. Each comes once and in order on its shard.

        Plain `reports()` is always the same stream, which starts at the sign-in and goes on where
        it was left, through any reconnect.

        Args:
            after: The last `seq` that you have from each shard, for a new stream that starts there.
                `{}` starts from the very first report.

        Returns:
            A stream of reports.

        Raises:
            ConnectionFailed: The client is not connected.
        """
        if after is None and self._reports is not None:
            return self._reports
        feed = NumberedFeed("reports", subjects.REPORTS + self.account, Report)
        return self._by_shard(feed, after)

    async def intents(self, symbol: str | None = None, *, owner: str | None = None) -> list[Live]:
        """List this user's live intents or, for an administrator, the subscriber's.

        Args:
            symbol: Only those in this symbol.
            owner: For an administrator, only this user's.

        Returns:
            Each intent's terms, and how much of it is filled.

        Raises:
            Refused: A trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "intents", "symbol": symbol, "owner": owner}, Live)

    async def orders(self, symbol: str | None = None, *, owner: str | None = None) -> list[Live]:
        """List the orders that rest in the built-in Book, for the same users as `intents`.

        Args:
            symbol: Only those in this symbol.
            owner: For an administrator, only this user's.

        Returns:
            Each order's terms, and how much of it is filled.

        Raises:
            Refused: A trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "orders", "symbol": symbol, "owner": owner}, Live)

    async def explain(self, symbol: str, target: str, *, owner: str | None = None) -> Explanation:
        """Ask why an intent is or is not eligible to match now.

        Args:
            symbol: The intent's symbol.
            target: The id that the intent was entered with.
            owner: For an administrator, the user who entered the target.

        Returns:
            The intent, with each condition and whether it is met.

        Raises:
            Refused: There is no such live intent, or a trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        query = {"type": "explain", "symbol": symbol, "target": target, "owner": owner}
        return msgspec.json.decode(await self._asker.ask(query), type=Explanation)

    async def explanations(self, targets: Sequence[Target]) -> list[Explanation]:
        """Ask the same as `explain` of many intents at once.

        Args:
            targets: Up to 1,000 intents.

        Returns:
            An explanation for each that is live. The others are left out.

        Raises:
            Refused: There are too many, or a trader named another `owner`.
            NoAnswer, ConnectionFailed: As for `query`.
        """
        return await self._list({"type": "explanations", "targets": targets}, Explanation)

    async def close(self) -> None:
        """End the reports and close the connection.

        What the user has entered stays live, unless `cancel_on_disconnect` was called.
        """
        await self._let_go()
        if self._reports is not None:
            self._reports.close()
        await super().close()

    async def _start(self) -> None:
        await super()._start()
        self._reports = self.reports()
        await self._reports.open()

    def _subject(self) -> str:
        if subscriber_of(self.account) in subjects.RESERVED_NAMES or "." not in self.account:
            raise AtxError(f"{self.account} cannot trade: sign in as <subscriber>.<user>")
        return subjects.INTAKE + self.account
