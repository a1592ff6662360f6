"""`atx up --simulate`: markets, dealers and if need be a Book, for any venue file."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

from msgspec import structs

from atx import AtxError, Client, ExternalBook, Operator, subjects
from atx.errors import causes
from atx.venue import Symbol, Venue
from atx_host.guests import with_guests
from atx_host.host import Host
from atx_study.simulated_book import SimulatedBook
from atx_study.traffic import Traffic

DEALERS: list[list[dict[str, object]]] = [
    [{"id": "trader"}],
    [{"id": "trader"}],
    [{"id": "trader"}, {"id": "maker", "via_atx": False}],
]
LOOK_S = 1.0
SYMBOLS_PER_LOOK = 200
"""Each this many symbols add `LOOK_S` to the pause between two requests for the list."""
READY_S = 30

log = logging.getLogger(__name__)


def with_dealers(text: str) -> str:
    return with_guests(text, "SIM", DEALERS)


class LiveSimulation:
    """Simulates markets and dealers on a running venue.

    The host's plan must amend the venue file with `with_dealers`.
    """

    def __init__(self, host: Host, leaves_book: bool) -> None:
        self._host = host
        self._plays_book = host.venue.venue.book == "external" and not leaves_book
        self._book_is_ready, self._is_quoting = asyncio.Event(), asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[list[str]]:
        """Run the simulation. Once there are quotes, yield the notes to show the person."""
        dealers = [subscriber.id for subscriber in self._host.venue.subscribers[-len(DEALERS) :]]
        notes = [f"The markets are simulated, and so are the dealers {', '.join(dealers)}."]
        async with Operator(self._host.folder.url(subjects.OPERATOR)) as operator:
            if (await operator.venue()).session != "regular":
                await operator.session("regular")
                notes.append("The session is opened for the simulation.")
            if not await operator.symbols():
                notes.append("No symbol is listed. Add one to the venue file, and it will trade.")
        if self._plays_book:
            notes.append("The external Book is simulated too. To connect yours, add --own-book.")
        async with asyncio.TaskGroup() as group:
            jobs = [self._trade, self._answer_as_book] if self._plays_book else [self._trade]
            tasks = [group.create_task(_keep_running(job)) for job in jobs]
            with suppress(TimeoutError):  # the log has said why
                await asyncio.wait_for(self._is_quoting.wait(), READY_S)
            yield notes
            for task in tasks:
                task.cancel()

    async def _answer_as_book(self) -> None:
        async with ExternalBook(self._host.folder.url(subjects.EXCHANGE)) as book:
            await SimulatedBook(book).run(self._book_is_ready)

    async def _trade(self) -> None:
        """Run the traffic until the venue file or the list of symbols changes."""
        if self._plays_book:
            await self._book_is_ready.wait()
        url, venue = self._host.folder.url, self._host.venue
        theirs = [subscriber.id for subscriber in venue.subscribers[: -len(DEALERS)]]
        async with AsyncExitStack() as stack:
            operator = await stack.enter_async_context(Operator(url(subjects.OPERATOR)))
            symbols = await _listed(operator)
            traffic = Traffic(structs.replace(venue, symbols=symbols), url, leave=theirs)
            await self._withdraw(venue)
            tasks = await stack.enter_async_context(asyncio.TaskGroup())
            if symbols:
                stack.callback(tasks.create_task(traffic.run()).cancel)
                while traffic.steps < 2:  # the first step quotes the symbols
                    await asyncio.sleep(LOOK_S / 20)
            self._is_quoting.set()
            while self._host.venue is venue and await _listed(operator) == symbols:
                await asyncio.sleep(LOOK_S * (1 + len(symbols) // SYMBOLS_PER_LOOK))

    async def _withdraw(self, venue: Venue) -> None:
        """Cancel what an earlier run left resting, whose old prices would cross the new quotes."""
        for subscriber in venue.subscribers[-len(DEALERS) :]:
            for user in subscriber.users:
                async with Client(self._host.folder.url(f"{subscriber.id}.{user.id}")) as dealer:
                    await dealer.cancel_all()


async def _listed(operator: Operator) -> list[Symbol]:
    found = sorted(await operator.symbols(), key=lambda listed: listed.symbol)
    return [Symbol(listed.symbol, listed.previous_close, listed.board_lot) for listed in found]


async def _keep_running(job: Callable[[], Coroutine[Any, Any, None]]) -> None:
    """Run a job again whenever it ends or fails.

    Trouble in the simulation, such as a market's revoked account, must never stop the venue.
    """
    told = ""
    while True:
        try:
            await job()
        except Exception as error:
            cause = next(causes(error))
            if str(cause) != told:
                trace = None if isinstance(cause, AtxError) else cause
                log.warning("the simulation starts again: %s", cause, exc_info=trace)
            told = str(cause)
            await asyncio.sleep(LOOK_S)
