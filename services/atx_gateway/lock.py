"""Lets one connection at a time have a session, among all the gateways.

The holder answers on the session's subject. Safety never rests on that: the store's fence does it.
"""

import asyncio
from collections.abc import Awaitable, Callable

from atx.connection import NoResponders
from atx.errors import AtxError, NoAnswer
from atx.runtime.bus import Bus
from atx_gateway.store import session_id

SUBJECTS = "atx.service.session."
HANDOVER_S = 1.0  # a holder that has just lost its connection lets go within this
SILENCE_S = 1.5
POLL_S = 0.05


class AlreadyLoggedOn(AtxError):
    """Another connection holds the session. It is left alone, and this one is dropped silently."""


async def is_held(bus: Bus, session: str) -> bool:
    try:
        await bus.request(SUBJECTS + session_id(session), b"", SILENCE_S)
    except NoResponders:
        if not bus.is_connected:
            raise
    except NoAnswer:
        pass  # its gateway is frozen or cut off
    else:
        return True
    return False


async def hold(bus: Bus, session: str, load: Callable[[], Awaitable[None]]) -> Callable[[], None]:
    """Wait until the session is free, `load` it, and hold it. Returns the way to let it go.

    It asks again after loading. So of two that come at once, either one sees the other here, or
    both have loaded the same, and the fence lets only one of them write.
    """
    loop = asyncio.get_running_loop()
    deadline = loop.time() + HANDOVER_S
    while await is_held(bus, session):
        if loop.time() > deadline:
            raise AlreadyLoggedOn("already logged on")
        await asyncio.sleep(POLL_S)
    await load()
    if await is_held(bus, session):
        raise AlreadyLoggedOn("already logged on")

    def answer(subject: str, reply: str, body: bytes, headers: bytes) -> None:
        if reply:
            bus.publish(reply, b"held")

    return await bus.listen(SUBJECTS + session_id(session), answer)
