"""A small STAMP client, since no public one exists."""

import asyncio
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from typing import Self

from atx.errors import ConnectionFailed, SignInRefused
from atx_gateway.session import WireMessage
from atx_gateway.stamp.framing import TIME, StampParser, encode_fields, encode_frame

HEARTBEAT_S = 30


class StampClient:
    """A STAMP connection to the gateway, for `async with`.

    It numbers both sides from 1 at each sign-on. Reports made while it was away still come.
    """

    def __init__(
        self, host: str, port: int, account: str, password: str, tls: ssl.SSLContext | None = None
    ) -> None:
        self._address, self._account, self._password = (host, port), account, password
        self._tls, self._parser, self._numbers = tls, StampParser(), count(1)
        self._received: asyncio.Queue[WireMessage | None] = asyncio.Queue(10_000)

    async def __aenter__(self) -> Self:
        self._reader, self._writer = await asyncio.open_connection(*self._address, ssl=self._tls)
        self._reading = asyncio.create_task(self._read())
        self.send("SignOn", {"9010": self._password, "9011": HEARTBEAT_S, "9012": "Y"})
        answer = await self._received.get()
        if answer is None or answer.type != "SignOn":
            await self.__aexit__()
            raise SignInRefused(answer.fields.get("160", "") if answer else "the gateway hung up")
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.send("SignOff", {})
        await asyncio.wait([self._reading], timeout=2)
        self._reading.cancel()
        self._writer.close()
        with suppress(OSError):
            await self._writer.wait_closed()

    def send(self, business_class: str, fields: Mapping[str, object]) -> None:
        control = [("17", "ATX"), ("54", self._account), ("50", str(next(self._numbers)))]
        control.append(("56", TIME.write(int(time.time() * 1000))))
        business = [("6", business_class), *((tag, str(value)) for tag, value in fields.items())]
        if not self._writer.is_closing():
            self._writer.write(encode_frame(encode_fields(control), encode_fields(business)))

    async def receive(self) -> WireMessage:
        """The next message that is not a heartbeat."""
        if (message := await self._received.get()) is None:
            self._received.put_nowait(None)
            raise ConnectionFailed("the gateway closed the connection")
        return message

    async def _read(self) -> None:
        with suppress(OSError):
            while data := await self._reader.read(1 << 16):
                self._parser.feed(data)
                while frame := self._parser.next_frame():
                    if isinstance(frame, WireMessage) and frame.type == "TestRequest":
                        self.send("Heartbeat", {"9013": frame.fields["9013"]})
                    elif isinstance(frame, WireMessage) and frame.type != "Heartbeat":
                        await self._received.put(frame)
        await self._received.put(None)
