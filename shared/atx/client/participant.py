"""An account that sends as well as listens."""

import asyncio
import secrets
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import count

from atx.client.observer import Observer
from atx.client.sender import Sender
from atx.errors import Refused
from atx.messages import Receipt, Refusal

Price = Decimal | str | int
"""A price in dollars. It is never a float, which cannot hold 0.1 exactly."""


class Participant(Observer):
    """The base of the clients that send as well as listen."""

    _sender: Sender | None = None

    def submit(self, message: Mapping[str, object]) -> asyncio.Future[Receipt]:
        """Queue one object behind all that were queued before it, and do not wait.

        It is sent again for as long as the venue is unavailable, which its id makes safe.

        Args:
            message: The object as the message reference has it.

        Returns:
            A future of its receipt, which may be a refusal. The future raises `NoAnswer` if it is
            unknown whether the object was stored.

        Raises:
            Refused: The object is too large, or too many are waiting.
            ConnectionFailed: The client is not connected.
        """
        if self._sender is None:
            connection, shards = self._asker.connection, self._asker.shards
            self._sender = Sender(connection, self._subject(), self._timeout_s, shards)
        return self._sender.submit(self._prepared(message))

    async def send(self, message: Mapping[str, object]) -> None:
        """Send one object, and wait until it is stored for good.

        Args:
            message: The object as the message reference has it.

        Raises:
            Refused: The venue refused it in its receipt, or stayed unavailable for `timeout_s`.
            NoAnswer: No receipt came in time. It may be stored, so send it again with the
                exception's `id`.
            ConnectionFailed: The client is not connected, or was closed before the receipt came.
        """
        receipt = await self.submit(message)
        if isinstance(receipt, Refusal):
            raise Refused(receipt.reason, receipt.text)

    async def send_many(self, messages: Iterable[Mapping[str, object]]) -> list[Receipt]:
        """Send many objects in order, and wait for all their receipts.

        Args:
            messages: The objects as the message reference has them.

        Returns:
            A receipt for each, in the same order. The venue's refusals are among them.

        Raises:
            Refused: An object is too large, or too many are waiting.
            NoAnswer, ConnectionFailed: As for `send`.
        """
        return await asyncio.gather(*[self.submit(message) for message in messages])

    async def close(self) -> None:
        """Close the connection. A call that still waits for its receipt gets `ConnectionFailed`."""
        if self._sender is not None:
            await self._sender.close()
        await super().close()

    def new_id(self) -> str:
        """Make up an id for a request.

        Returns:
            An id that no other connection will choose.
        """
        return next(self._ids)

    @cached_property
    def _ids(self) -> Iterator[str]:
        prefix = secrets.token_hex(5)
        return (f"{prefix}-{number}" for number in count(1))

    async def _start(self) -> None:
        self._subject()

    def _subject(self) -> str:
        """Where this account sends. Raises AtxError if it is the wrong kind of account."""
        raise NotImplementedError

    def _prepared(self, message: Mapping[str, object]) -> Mapping[str, object]:
        """The object as it is to be sent."""
        return message

    async def _send(self, type: str, **fields: object) -> None:
        await self.send({"type": type} | {k: v for k, v in fields.items() if v is not None})

    async def _request(self, type: str, id: str | None, **fields: object) -> str:
        id = self.new_id() if id is None else id
        await self._send(type, id=id, **fields)
        return id
