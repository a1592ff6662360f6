"""The same orders as `load`, from one FIX 4.4 session."""

import asyncio
import time
from itertools import count
from time import perf_counter
from typing import Self

from atx_gateway.fix import TIME, encode_fields, encode_frame
from benchmarks.load import PATIENCE_S, on_schedule

ACCOUNT = "FIRM2.user0"


class FixLoad:
    """It counts marks in the stream and parses nothing, to leave the cores to the venue."""

    def __init__(self, port: int, password: str, symbol: str) -> None:
        self._port, self._password, self._symbol = port, password, symbol
        self._numbers = count(1)

    async def __aenter__(self) -> Self:
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
        self._writer.write(self._frame("A", {"98": "0", "108": "300", "554": self._password}))
        await self._arrivals(b"\x0135=A\x01", 1)
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._writer.close()

    async def orders_per_second(self, orders: int) -> float:
        """Every second order fills, the last among them, and its fill comes after all else."""
        stream = b"".join(self._order(fills=n % 2 == 1) for n in range(orders))
        started = perf_counter()
        self._writer.write(stream)
        return orders / ((await self._arrivals(b"\x01150=F\x01", orders // 2))[-1] - started)

    async def latencies_ms(self, rate: int, seconds: float) -> list[float]:
        orders = [self._order(fills=True) for _ in range(int(rate * seconds))]
        arriving = asyncio.create_task(self._arrivals(b"\x01150=F\x01", len(orders)))
        due = []
        async for due_at, order in on_schedule(orders, rate):
            due.append(due_at)
            self._writer.write(order)
        return sorted((at - due_at) * 1e3 for at, due_at in zip(await arriving, due, strict=True))

    def _order(self, fills: bool) -> bytes:
        terms = {"55": self._symbol, "54": "2" if fills else "1", "38": "100", "40": "1"}
        return self._frame("D", terms)

    def _frame(self, type: str, fields: dict[str, str]) -> bytes:
        number, now = str(next(self._numbers)), TIME.write(int(time.time() * 1000))
        header = {"35": type, "34": number, "49": ACCOUNT, "52": now, "56": "ATX"}
        order = {"11": number, "60": now} if type == "D" else {}
        return encode_frame("FIX.4.4", encode_fields(list((header | order | fields).items())))

    async def _arrivals(self, mark: bytes, wanted: int) -> list[float]:
        times: list[float] = []
        rest = b""
        async with asyncio.timeout(PATIENCE_S):
            while len(times) < wanted:
                data = await self._reader.read(1 << 20)
                assert data, "the gateway hung up"
                times += [perf_counter()] * (rest + data).count(mark)
                rest = (rest + data)[1 - len(mark) :]
        return times
