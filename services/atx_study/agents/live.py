"""Runs agents against a live venue, each signed in as its user."""

import asyncio
import secrets
from collections.abc import Callable, Iterable, Mapping
from contextlib import AsyncExitStack, suppress
from copy import copy
from functools import partial
from typing import Any

from atx import AtxError, Client, NoAnswer, Stream, times
from atx.messages import Receipt, Refusal
from atx_study.agents.agent import Agent
from atx_study.agents.context import UNSTORED, AgentContext, Timer
from atx_study.agents.parameters import checked

Urls = str | Mapping[str, str] | Callable[[str], str]


async def run_live(
    agents: Agent | Iterable[Agent],
    urls: Urls,
    *,
    seed: int = 1,
    seconds: float | None = None,
    stop: asyncio.Event | None = None,
) -> None:
    """Run agents against a live venue, until they have all stopped or the time is up.

    The latencies are then the network's own, and the agents' are not added to them. It returns
    once each request has its receipt. What the agents have entered stays live.

    Args:
        agents: One agent, or several.
        urls: What `atx credentials` prints for the agents' user. For several users, it is a dict
            by account, or a function of the account such as `DataFolder(path).url`.
        seed: Seeds the agents' random numbers.
        seconds: Stop after this long.
        stop: Stop when this is set.

    Raises:
        SignInRefused, ConnectionFailed: A user cannot sign in, or is cut off for good.
        AtxError: An agent is not valid, or a URL is another user's.
        Exception: Whatever an agent raises.
    """
    # A venue takes an id only once, so each run has ids of its own.
    contexts = AgentContext.for_each(checked(agents), seed, f"{secrets.token_hex(4)}-")
    async with AsyncExitStack() as stack:
        clients: dict[str, Client] = {}
        for user in dict.fromkeys(context.agent.user for context in contexts):
            clients[user] = await stack.enter_async_context(Client(_url_of(urls, user)))
            if clients[user].account != user:
                raise AtxError(f"the URL for {user} signs in as {clients[user].account}")
        if contexts:
            await LiveRun(contexts, clients).run(stack, seconds, stop or asyncio.Event())


class LiveRun:
    def __init__(self, contexts: list[AgentContext], clients: dict[str, Client]) -> None:
        self._contexts, self._clients = contexts, clients
        self._loop = asyncio.get_running_loop()
        self._ended: asyncio.Future[None] = self._loop.create_future()
        self._alarms: dict[Timer, asyncio.TimerHandle] = {}
        self._receipts: set[asyncio.Future[Receipt]] = set()

    async def run(self, stack: AsyncExitStack, seconds: float | None, stop: asyncio.Event) -> None:
        feeds = await self._start(stack)
        tasks = [asyncio.create_task(self._follow(stream, contexts)) for stream, contexts in feeds]
        tasks.append(asyncio.create_task(self._end_at(stop)))
        try:
            await asyncio.wait([self._ended], timeout=seconds)
        finally:
            self._end()
            for alarm in self._alarms.values():
                alarm.cancel()
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
        self._ended.result()
        for context in self._contexts:
            context.stop(times.now())
            self._send_off(context)
        if self._receipts:
            await asyncio.wait(self._receipts)

    async def _start(self, stack: AsyncExitStack) -> list[tuple[Stream[Any], list[AgentContext]]]:
        """Start the agents, and return each stream with the contexts that listen to it.

        It subscribes before it asks how things stand, so that no change falls between.
        """
        public = next(iter(self._clients.values()))
        streams: list[Stream[Any]] = [public.notices(), public.cbbo(), public.tape()]
        feeds = [(await stack.enter_async_context(stream), self._contexts) for stream in streams]
        for user, client in self._clients.items():
            feeds.append(
                (client.reports(), [each for each in self._contexts if each.agent.user == user])
            )
        venue, symbols = await public.venue(), await public.symbols()
        for context in self._contexts:
            self._call(context, context.start, venue, symbols)
        return feeds

    async def _follow(self, stream: Stream[Any], contexts: list[AgentContext]) -> None:
        try:
            async for message in stream:
                for context in contexts:
                    self._call(context, context.deliver, copy(message))
        except Exception as error:
            self._end(error)

    async def _end_at(self, stop: asyncio.Event) -> None:
        await stop.wait()
        self._end()

    def _call(self, context: AgentContext, method: Callable[..., None], *arguments: object) -> None:
        """Call a context's method, then send its requests and set its timers.

        An error ends the run from here, because the event loop would only log it.
        """
        if self._ended.done():
            return
        try:
            method(max(times.now(), context.now), *arguments)
            self._send_off(context)
        except Exception as error:
            self._end(error)
        for timer in context.timers:
            delay_s = (timer.due - times.now()) / times.SECOND
            self._alarms[timer] = self._loop.call_later(delay_s, self._fire, context, timer)
        context.timers.clear()
        if not context.is_running and all(
            each.now and not each.is_running for each in self._contexts
        ):
            self._end()

    def _fire(self, context: AgentContext, timer: Timer) -> None:
        del self._alarms[timer]
        context.now = max(
            context.now, timer.due
        )  # the loop's clock may be a little ahead of the wall's
        self._call(context, context.fire, timer)

    def _send_off(self, context: AgentContext) -> None:
        requests, context.requests = context.requests, []
        for request in requests:
            receipt = self._clients[context.agent.user].submit(request)
            self._receipts.add(receipt)
            receipt.add_done_callback(partial(self._take_receipt, context, request))

    def _take_receipt(
        self, context: AgentContext, request: dict[str, Any], coming: asyncio.Future[Receipt]
    ) -> None:
        self._receipts.discard(coming)
        try:
            receipt = coming.result()
        except NoAnswer:
            # It may be stored, and only the venue can say. With the same id, a retry is safe.
            context.requests.append(request)
            self._call(context, lambda now: None)
        except AtxError as error:
            self._end(error)
        else:
            if isinstance(receipt, Refusal) and receipt.reason in UNSTORED:
                self._call(context, context.refuse, request, receipt)

    def _end(self, error: Exception | None = None) -> None:
        with suppress(asyncio.InvalidStateError):  # the first cause is the one that counts
            if error is None:
                self._ended.set_result(None)
            else:
                self._ended.set_exception(error)


def _url_of(urls: Urls, user: str) -> str:
    if isinstance(urls, str):
        return urls
    if callable(urls):
        return urls(user)
    if user not in urls:
        raise AtxError(f"`urls` has none for {user}")
    return urls[user]
