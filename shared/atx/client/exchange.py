"""An external Book: takes the routed orders, and says what became of them."""

from collections.abc import Mapping

from atx import subjects
from atx.client.gapless import NumberedFeed
from atx.client.participant import Participant, Price
from atx.client.streams import Stream
from atx.errors import AtxError
from atx.messages import Rejected, RoutedCancel, RoutedOrder, RoutedReplace

Routed = RoutedOrder | RoutedCancel | RoutedReplace


class ExternalBook(Participant):
    """Signs in as `exchange`. Each answer takes the message about the order that it concerns."""

    def orders(self, *, after: Mapping[int, int] | None = None) -> Stream[Routed]:
        """Without gaps: from now, or from after a `seq` on each shard."""
        return self._by_shard(NumberedFeed("routed", subjects.EXCHANGE_ORDERS, Routed), after)

    def refusals(self, *, after: Mapping[int, int] | None = None) -> Stream[Rejected]:
        """Those of this Book's answers that the venue could not accept."""
        subject = subjects.REPORTS + subjects.EXCHANGE
        return self._by_shard(NumberedFeed("reports", subject, Rejected), after)

    async def fill(
        self,
        order: Routed,
        quantity: int,
        price: Price,
        *,
        trade_id: str | None = None,
        contra_broker: int | None = None,
        id: str | None = None,
    ) -> str:
        sale = {"price": price, "trade_id": trade_id, "contra_broker": contra_broker}
        return await self._request("filled", id, **_about(order), quantity=quantity, **sale)

    async def cancel(self, order: Routed, *, id: str | None = None) -> str:
        return await self._request("cancelled", id, **_about(order))

    async def expire(self, order: Routed, *, id: str | None = None) -> str:
        return await self._request("expired", id, **_about(order))

    async def confirm(self, replace: RoutedReplace, *, id: str | None = None) -> str:
        return await self._request("replaced", id, **_about(replace), request_id=replace.id)

    async def refuse(
        self,
        request: RoutedCancel | RoutedReplace,
        text: str | None = None,
        *,
        id: str | None = None,
    ) -> str:
        about = _about(request)
        return await self._request("rejected", id, **about, request_id=request.id, text=text)

    def _subject(self) -> str:
        if self.account != subjects.EXCHANGE:
            raise AtxError(f"{self.account} is no Book: sign in as exchange")
        return subjects.EXCHANGE_REPORTS


def _about(message: Routed) -> dict[str, str]:
    return {
        "subscriber": message.subscriber,
        "user": message.user,
        "symbol": message.symbol,
        "target": message.id if isinstance(message, RoutedOrder) else message.target,
    }
