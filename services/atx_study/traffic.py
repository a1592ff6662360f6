"""Simulated markets and dealers, who use a live venue as any client does."""

import asyncio
from collections.abc import Callable, Collection
from contextlib import AsyncExitStack, suppress
from random import Random

from atx import AtxError, Client, MarketFeed, NoAnswer, Refused, subjects
from atx.errors import causes
from atx.prices import board_lot, parse_price, to_decimal
from atx.terms import subscriber_of
from atx.venue import Venue
from atx_study.agents.agent import Agent
from atx_study.agents.live import run_live
from atx_study.markets import Markets, Top
from atx_study.model.conditional_trader import ConditionalTrader
from atx_study.model.dealer import Dealer
from atx_study.model.liquidity_provider import SIDES, LiquidityProvider
from atx_study.model.retail_router import RetailRouter
from atx_study.model.tape import TapeSummary

STEP_S = 0.3
"""The seconds between steps. At each step, one symbol's price moves."""
REQUESTS_PER_SECOND = 10
BLOCK_S = 1, 4
"""How often the buyer and the seller of blocks look, so that the buyer is mostly waiting."""
MAX_DEALERS = 16
MAX_SYMBOLS = 50
"""The first so many symbols move and trade. The others get one quote."""
PERSON = "YOU"  # the subscriber that is left for whoever runs the demo


class Traffic:
    """Simulated markets and dealers for any venue file: `await Traffic(venue, url_of).run()`.

    Each market quotes each symbol. A built-in Book is kept quoted by a user who bypasses ATX, or
    failing that by a dealer. The traders who route through ATX are played by the model's agents,
    and with no such trader there are only quotes.

    Args:
        venue: The venue file's contents.
        url_of: Gives an account's URL, as `DataFolder(path).url` does.
        seed: Chooses the prices and the flow.
        leave: The subscribers and users that are left for people to use.
        speed: How many times as busy it is as the demo.

    Attributes:
        block_traders: The buyer and the seller who trade blocks, if conditionals are on.
        steps: How many times the markets have moved.
    """

    def __init__(
        self,
        venue: Venue,
        url_of: Callable[[str], str],
        seed: int = 1,
        *,
        leave: Collection[str] = (PERSON,),
        speed: float = 1,
    ) -> None:
        if not 0 < speed <= 1_000:
            raise AtxError("the traffic's speed must be above 0, and 1,000 at most")
        self._url_of, self._seed, self._speed, self.steps = url_of, seed, speed, 0
        closes = {s.symbol: parse_price(s.previous_close or 10) for s in venue.symbols}
        self._lots = {s.symbol: s.board_lot or board_lot(closes[s.symbol]) for s in venue.symbols}
        self._markets = Markets(closes, seed, self._lots)
        self._busy = list(closes)[:MAX_SYMBOLS]
        users = {n: u for n, u in venue.users().items() if not {n, subscriber_of(n)} & {*leave}}
        users = {name: user for name, user in users.items() if not user.disabled}
        dealers = [n for n, user in users.items() if user.via_atx and user.role == "trader"]
        self._dealers = dealers[:MAX_DEALERS]
        has_blocks = venue.rules.conditionals and dealers
        self.block_traders = [self._dealers[0], self._dealers[-1]] if has_blocks else []
        general = venue.venue
        is_built_in = general.book == "builtin"
        makers = [n for n, user in users.items() if not user.via_atx] or dealers[-1:]
        self._makers = makers[:1] if is_built_in else []
        markets = [m for m in general.markets if not (is_built_in and m == general.exchange)]
        self._market_accounts = [subjects.MARKET_ACCOUNT + market for market in markets]
        self._heartbeat_s = float(general.quote_timeout) / 3
        self._shown: dict[str, list[str]] = {}

    @property
    def accounts(self) -> list[str]:
        """The accounts that it signs in to."""
        return list(dict.fromkeys([*self._market_accounts, *self._dealers, *self._makers]))

    async def run(self, stop: asyncio.Event | None = None) -> None:
        """Quote and trade until stopped or cancelled. It waits out a close or a restart.

        Args:
            stop: Stop when this is set.

        Raises:
            AtxError: The venue file has no symbol, or an account cannot sign in.
        """
        if not self._busy:
            raise AtxError("simulated traffic needs a symbol in the venue file")
        stop = stop or asyncio.Event()
        async with AsyncExitStack() as stack:
            enter, url_of = stack.enter_async_context, self._url_of
            self._feeds = [await enter(MarketFeed(url_of(a))) for a in self._market_accounts]
            self._clients = [await enter(Client(url_of(user))) for user in self._makers]
            for client in self._clients:
                client.reports().close()
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(run_live(self._agents(), url_of, seed=self._seed, stop=stop))
                    tasks.create_task(self._move_markets(stop))
                    if self._heartbeat_s:
                        tasks.create_task(self._beat(stop))
            except ExceptionGroup as failures:
                raise next(causes(failures)) from None

    def _agents(self) -> list[Agent]:
        if not self._dealers:
            return []
        lots = {symbol: self._lots[symbol] for symbol in self._busy}
        tape = TapeSummary.steady(lots, REQUESTS_PER_SECOND * self._speed)
        return [
            *(Dealer(user, tape=tape, share=0.7 / len(self._dealers)) for user in self._dealers),
            RetailRouter(self._dealers[-1], tape=tape, share=0.3),
            LiquidityProvider(self._dealers[0], tape=tape, review_s=2 / self._speed),
            *(
                ConditionalTrader(
                    user, tape=tape, symbol=self._busy[0], side=side, review_s=seconds / self._speed
                )
                for user, side, seconds in zip(self.block_traders, SIDES, BLOCK_S, strict=False)
            ),
        ]

    async def _move_markets(self, stop: asyncio.Event) -> None:
        random, unquoted = Random(self._seed), list(reversed(self._lots))
        while not stop.is_set():
            with suppress(NoAnswer, Refused):  # the venue may be restarting, or a symbol delisted
                self._markets.wander(symbol := random.choice(self._busy))
                await self._quote(symbol)
                self.steps += 1
                for _ in range(min(len(unquoted), MAX_SYMBOLS)):
                    await self._quote(unquoted.pop())
            await _pause(STEP_S / self._speed, stop)

    async def _beat(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            await _pause(self._heartbeat_s, stop)
            for feed in self._feeds:
                with suppress(NoAnswer, Refused):
                    await feed.heartbeat()

    async def _quote(self, symbol: str) -> None:
        """Quote a symbol afresh on every market, and in a built-in Book.

        The Book's old orders are cancelled first, or the new quotes would cross them.
        """
        for maker in self._clients:
            for id in self._shown.pop(symbol, ()):
                await maker.cancel(symbol, id)
        for feed in self._feeds:
            bid, bid_size, offer, offer_size = self._markets.quote(symbol)
            bids, offers = [(to_decimal(bid), bid_size)], [(to_decimal(offer), offer_size)]
            await feed.quote(symbol, bids, offers)
        for maker in self._clients:
            await self._show(maker, symbol, self._markets.quote(symbol, ticks_away=2))

    async def _show(self, maker: Client, symbol: str, top: Top) -> None:
        if (await maker.venue()).session == "closed":
            return
        for side, price, size in zip(SIDES, top[::2], top[1::2], strict=True):
            self._shown.setdefault(symbol, []).append(id := maker.new_id())
            await maker.order(symbol, side, 5 * size, limit=to_decimal(price), account="ST", id=id)


async def _pause(seconds: float, stop: asyncio.Event) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(stop.wait(), seconds)
