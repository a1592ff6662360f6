"""The part of `Client` that has the venue cancel on disconnect."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress

import msgspec

from atx.client.participant import Participant
from atx.errors import AtxError
from atx.terms import LIFELINE_TIMEOUT_MS

KEEP_ALIVES_PER_TIMEOUT = 5
PARTING_S = 2


class LifelineHolder(Participant):
    """The methods of `Client` that concern lifelines."""

    _lifeline = ""
    _adopted: tuple[str, ...] = ()
    _keeping_alive: asyncio.Task[None] | None = None

    async def cancel_on_disconnect(
        self, timeout_ms: int = LIFELINE_TIMEOUT_MS, *, adopt: str | None = None
    ) -> str:
        """Have the venue cancel what this client enters from now on, if it closes or falls silent.

        The client keeps a lifeline alive, and puts each intent and order on it that names no other.
        Those that are `gtc` or `gtd` are never cancelled in this way.

        Args:
            timeout_ms: How long a silence the venue allows, from 1,000 to 60,000.
            adopt: Another lifeline to keep alive and to drop with this one, such as a slack one
                that earlier intents and orders are on.

        Returns:
            The lifeline's name.

        Raises:
            Refused: The timeout is out of range, or the user has too many lifelines.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        lifeline = self._lifeline or self.new_id()
        await self.keep_alive(lifeline, timeout_ms=timeout_ms)
        if adopt:
            await self.keep_alive(adopt, timeout_ms=timeout_ms)
            self._adopted += (adopt,)
        if self._keeping_alive is not None:
            self._keeping_alive.cancel()
        self._lifeline = lifeline
        self._keeping_alive = asyncio.create_task(self._keep_alive_for_ever(timeout_ms))
        return lifeline

    async def keep_alive(
        self, lifeline: str, *, timeout_ms: int = LIFELINE_TIMEOUT_MS, id: str | None = None
    ) -> str:
        """Give one sign of life for a lifeline of your own. `cancel_on_disconnect` needs none.

        Args:
            lifeline: Its name.
            timeout_ms: How long a silence the venue allows from now on.
            id: An id of your own for the request. The default is a new one.

        Returns:
            The request's id, once the venue has heard it.

        Raises:
            Refused: A field is invalid, or the user has too many lifelines.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("keep_alive", id, lifeline=lifeline, timeout_ms=timeout_ms)

    async def drop_lifeline(self, lifeline: str, *, id: str | None = None) -> str:
        """Cancel at once what the loss of a lifeline would.

        Args:
            lifeline: Its name.
            id: An id of your own for the request. The default is a new one.

        Returns:
            The request's id, once the request is stored for good.

        Raises:
            Refused: A field is invalid.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await self._request("drop_lifeline", id, lifeline=lifeline)

    def _prepared(self, message: Mapping[str, object]) -> Mapping[str, object]:
        is_entry = self._lifeline and message.get("type") in ("intent", "order")
        if is_entry and not message.get("lifeline"):
            return {**message, "lifeline": self._lifeline}
        return message

    async def _let_go(self) -> None:
        """Stop the keep-alives, and drop this client's lifelines.

        If the venue does not hear this, the silence that follows has the same effect.
        """
        keeping_alive, self._keeping_alive = self._keeping_alive, None
        if keeping_alive is not None:
            keeping_alive.cancel()
            with suppress(AtxError, TimeoutError):
                async with asyncio.timeout(PARTING_S if self.is_connected else 0):
                    await asyncio.gather(*map(self.drop_lifeline, (self._lifeline, *self._adopted)))

    async def _keep_alive_for_ever(self, timeout_ms: int) -> None:
        """Send keep-alives for this client's lifelines until the connection closes.

        They ask for no receipt, so that they never wait behind a request that is held up.
        """
        connection = self._asker.connection
        request = {"type": "keep_alive", "id": self._lifeline, "timeout_ms": timeout_ms}
        names = self._lifeline, *self._adopted
        body = msgspec.json.encode([request | {"lifeline": name} for name in names])
        while not connection.is_closed:
            connection.publish(self._subject(), body)
            await asyncio.sleep(timeout_ms / KEEP_ALIVES_PER_TIMEOUT / 1000)
