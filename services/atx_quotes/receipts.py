"""A quote's receipt promises that it is in force, so it waits for the CBBO to be in the journal."""

import asyncio
from collections import deque
from collections.abc import Sequence
from typing import cast

import msgspec

from atx.gate import Admission
from atx.health import PartStatus
from atx.journal.entry import Entry
from atx.rules.trading import Trading
from atx.runtime.appender import PendingEntries
from atx.runtime.bus import Bus, persistently
from atx.runtime.worker import Worker
from atx.waiting import Signal
from atx_quotes.consolidator import Consolidator

CONSOLIDATED = "atx.service.consolidated."
ANSWER_S = 0.5


class QuoteReceipts:
    """Holds back the receipts of one shard's market data until the quote service has used it."""

    def __init__(self, worker: Worker[Entry]) -> None:
        self._worker = worker

    async def run(self) -> None:
        """Do nothing, since the worker is run separately."""

    def objection(self) -> str | None:
        return None if self._worker.is_ready else "the quote service is catching up"

    async def take(self, seq: int, group: list[PendingEntries]) -> None:
        _refuse(await unlisted_after(self._worker, seq, _symbols_in(group)), group)


class RemoteQuoteReceipts:
    """Like `QuoteReceipts`, for a shard that another process consolidates."""

    def __init__(self, bus: Bus, shard: int) -> None:
        self._bus, self._subject = bus, f"{CONSOLIDATED}{shard}"

    async def run(self) -> None:
        """It has nothing to do between batches."""

    def objection(self) -> str | None:
        return None  # if that process is down, the edge finds the shard stuck

    async def take(self, seq: int, group: list[PendingEntries]) -> None:
        question = msgspec.json.encode([seq, sorted(_symbols_in(group))])
        answer = await persistently(lambda: self._bus.request(self._subject, question, ANSWER_S))
        _refuse(msgspec.json.decode(answer, type=set[str]), group)


class ReceiptServer:
    """Answers `RemoteQuoteReceipts` for this process's shards. A standby can answer too."""

    def __init__(self, bus: Bus, workers: Sequence[Worker[Entry]]) -> None:
        self._bus, self._workers = bus, workers
        self._status = PartStatus("receipts", is_ready=True)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for worker in self._workers:
                tasks.create_task(self._serve(worker))

    async def drain(self) -> None:
        """Do nothing, since the edge repeats any question that goes unanswered."""

    def status(self) -> PartStatus:
        self._status.is_active = any(worker.lease.is_held for worker in self._workers)
        return self._status

    async def _serve(self, worker: Worker[Entry]) -> None:
        asked, newest = Signal(), deque[tuple[str, bytes]](maxlen=1)  # the edge asks one at a time

        def hear(subject: str, reply: str, body: bytes, headers: bytes) -> None:
            if worker.is_ready:
                newest.append((reply, body))
                asked.notify()

        stop = await self._bus.listen(f"{CONSOLIDATED}{worker.shard}", hear)
        try:
            while True:
                await asked.until(lambda: newest)
                reply, body = newest.pop()
                seq, symbols = msgspec.json.decode(body, type=tuple[int, set[str]])
                unlisted = await unlisted_after(worker, seq, symbols)
                self._bus.publish(reply, msgspec.json.encode(sorted(unlisted)))
        finally:
            stop()


async def unlisted_after(worker: Worker[Entry], seq: int, symbols: set[str]) -> set[str]:
    """Those of the symbols that are not listed, once that message has had its whole effect."""
    await worker.settled(seq)
    trading = cast(Consolidator, worker.logic).trading
    return {symbol for symbol in symbols if not trading.is_listed(symbol)}


def _symbols_in(group: list[PendingEntries]) -> set[str]:
    return {getattr(entry, "symbol", "") for pending in group for entry in pending.entries} - {""}


def _refuse(unlisted: set[str], group: list[PendingEntries]) -> None:
    for pending in group if unlisted else ():
        for entry, place in zip(pending.entries, pending.places, strict=False):
            if (symbol := getattr(entry, "symbol", "")) in unlisted:
                _refuse_symbol(symbol, pending.receipts_due.admission, place)


def _refuse_symbol(symbol: str, admission: Admission, place: int) -> None:
    admission.refuse(place, "unknown_symbol", f"{symbol} is not listed on this venue")


def refuse_unlisted(trading: Trading, admission: Admission, entry: object, place: int) -> None:
    """Refuse an entry for an unlisted symbol, after it is stored: only the shard knows listings."""
    symbol = getattr(entry, "symbol", None)
    if symbol is not None and not trading.is_listed(symbol):
        _refuse_symbol(symbol, admission, place)
