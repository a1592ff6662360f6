"""Encodes a service's state in a copy of its process, so that the service need not stand still."""

import asyncio
import gc
import os
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

NICENESS = 10
PATIENCE_S = 120


async def in_place(work: Callable[[], bytes]) -> bytes:
    return work()


async def in_fork(work: Callable[[], bytes]) -> bytes:
    """Run the work in a forked copy of this process, and return its result.

    The work sees memory as it is when this is awaited, whatever changes afterwards. Raises OSError
    if the copy cannot be made, fails or hangs.
    """
    source, sink = os.pipe()
    with os.fdopen(source, "rb", buffering=0) as pipe:
        try:
            with warnings.catch_warnings(action="ignore"):  # it takes no lock that a thread holds
                child = os.fork()
            if not child:
                _work_and_exit(work, sink)
        finally:
            os.close(sink)
        try:
            data = await _read_all(pipe.fileno())
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            _, status = await asyncio.shield(asyncio.to_thread(os.waitpid, child, 0))
    if status:
        raise OSError(f"its process ended with status {os.waitstatus_to_exitcode(status)}")
    return data


def _work_and_exit(work: Callable[[], bytes], sink: int) -> NoReturn:
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        # NATS must see the service's connection close when the service dies.
        _close_all_but(sink)
        with suppress(OSError):
            os.nice(NICENESS)
        with os.fdopen(sink, "wb") as pipe:
            pipe.write(work())
        status = 0
    finally:
        os._exit(status)


def _close_all_but(kept: int) -> None:
    """Close every other file descriptor. It lists the open ones, as the limit can be a billion."""
    for number in {int(path.name) for path in Path("/dev/fd").iterdir()} - {kept}:
        with suppress(OSError):  # the listing's own is closed already
            os.close(number)


async def _read_all(source: int) -> bytes:
    loop, parts = asyncio.get_running_loop(), list[bytes]()
    ended: asyncio.Future[None] = loop.create_future()

    def read() -> None:
        if part := os.read(source, 1 << 20):
            parts.append(part)
        elif not ended.done():
            ended.set_result(None)

    loop.add_reader(source, read)
    try:
        await asyncio.wait_for(ended, PATIENCE_S)
    except TimeoutError:
        raise OSError(f"its process had not finished after {PATIENCE_S} s") from None
    finally:
        loop.remove_reader(source)
    return b"".join(parts)
