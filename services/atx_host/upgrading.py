"""Brings what an earlier version stored to where this one looks for it."""

from base64 import b64decode
from contextlib import suppress
from functools import partial

from atx.runtime.bus import Conflict, last_of, persistently
from atx.runtime.nats_bus import NatsBus
from atx.runtime.streams import STORE
from atx_gateway.store import SUBJECTS

OLD_SESSIONS = "atx.store.gateway."


async def move_sessions(bus: NatsBus) -> None:
    """Move the gateway's sessions out of the store, where they used to be, to their own stream.

    None is dropped until all are copied, so it is safe to cut this short.
    """
    if (last := await last_of(bus, OLD_SESSIONS + ">")) is None:
        return
    seq = 0
    while seq < last.seq:
        question = {"seq": seq + 1, "next_by_subj": OLD_SESSIONS + ">"}
        old = (await persistently(partial(bus.api, f"STREAM.MSG.GET.{STORE}", question)))["message"]
        subject, seq = SUBJECTS + old["subject"].removeprefix(OLD_SESSIONS), old["seq"]
        with suppress(Conflict):  # it has been copied, and may have been used since
            await persistently(partial(bus.append, subject, b64decode(old.get("data", "")), 0))
    await persistently(partial(bus.api, f"STREAM.PURGE.{STORE}", {"filter": OLD_SESSIONS + ">"}))
