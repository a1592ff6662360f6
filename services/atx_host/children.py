"""A child process that is started again when it dies, and never outlives its parent."""

import asyncio
import ctypes
import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

FIRST_PAUSE_S = 0.05
LONGEST_PAUSE_S = 2.0
SETTLED_S = 1.0
STOP_S = 5.0
_PR_SET_PDEATHSIG = 1
_FOR_ONE_SERVICE = (
    "ATX_SHARD",
    "ATX_PARTITION",
    "ATX_METRICS_PORT",
    "ATX_FIX_PORT",
    "ATX_STAMP_PORT",
)
"""Variables that a child does not inherit. They are meant for an `atx serve` run by hand.

A child takes these settings from its parent's flags.
"""

log = logging.getLogger(__name__)
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


def _die_with_parent(parent: int) -> None:
    if _libc is not None:
        _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        hear: Callable[["Child", str], None],
        keep_open: Sequence[int] = (),
        restarts: bool = True,
    ) -> None:
        self.name = name
        self.deaths = 0
        self.last_words: deque[str] = deque(maxlen=3)
        self._command, self._hear, self._keep_open = command, hear, keep_open
        self._process: asyncio.subprocess.Process | None = None
        self._restarts, self._is_stopping = restarts, False
        self._keeper = asyncio.create_task(self._keep_alive())

    def send_signal(self, number: signal.Signals) -> None:
        if self._process is not None and self._process.returncode is None:
            with suppress(ProcessLookupError):
                self._process.send_signal(number)

    async def stop(self) -> None:
        self._is_stopping = True
        # SIGCONT goes first, since asyncio warns if a child is signalled just as it exits.
        self.send_signal(signal.SIGCONT)
        self.send_signal(signal.SIGTERM)
        while not (await asyncio.wait([self._keeper], timeout=STOP_S))[0]:
            self.send_signal(signal.SIGKILL)

    async def _keep_alive(self) -> None:
        loop, pause_s = asyncio.get_running_loop(), FIRST_PAUSE_S
        while not self._is_stopping:
            started = loop.time()
            status = await self._run_once()
            self._is_stopping |= not self._restarts
            if not self._is_stopping:
                self.deaths += 1
                log.warning("%s ended with status %d; starting it again", self.name, status)
                had_settled = loop.time() - started > SETTLED_S or status < 0
                pause_s = FIRST_PAUSE_S if had_settled else min(pause_s * 2, LONGEST_PAUSE_S)
                await asyncio.sleep(pause_s)

    async def _run_once(self) -> int:
        parent = os.getpid()
        process = self._process = await asyncio.create_subprocess_exec(
            *self._command,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            limit=1 << 22,
            env={name: value for name, value in os.environ.items() if name not in _FOR_ONE_SERVICE},
            pass_fds=self._keep_open,
            process_group=0,  # Ctrl-C reaches the parent alone, which stops them in order
            preexec_fn=lambda: _die_with_parent(parent),
        )
        if self._is_stopping:
            process.kill()
        assert process.stdout is not None
        async for raw in process.stdout:
            self.last_words.append(line := raw.decode(errors="replace").rstrip())
            self._hear(self, line)
        return await process.wait()
