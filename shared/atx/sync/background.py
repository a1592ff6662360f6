"""The thread whose event loop runs every blocking client.

It is never the caller's own loop. So a call works inside a notebook, which has a loop running, and
a connection stays alive between calls.
"""

import asyncio
import os
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

from atx.errors import AtxError

Value = TypeVar("Value")


class Background:
    _making = threading.Lock()
    _shared: "Background | None" = None

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="atx.sync", daemon=True)
        self._process = os.getpid()
        self._thread.start()

    @classmethod
    def shared(cls) -> "Background":
        """Return this process's background thread. A fork has no copy of it, so it gets its own."""
        with cls._making:
            if cls._shared is None or cls._shared._process != os.getpid():
                cls._shared = cls()
            return cls._shared

    def start(self, work: Coroutine[Any, Any, Value]) -> Future[Value]:
        if self._process != os.getpid():
            work.close()
            raise AtxError("a client does not survive a fork: make a new one in this process")
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def run(self, work: Coroutine[Any, Any, Value]) -> Value:
        if threading.current_thread() is self._thread:
            work.close()
            raise AtxError("a future's callback must not call a blocking client: use a queue")
        running = self.start(work)
        try:
            return running.result()
        finally:
            running.cancel()  # after Ctrl-C
