"""Why a worker has stopped, and how it waits until it may try again."""

import asyncio
import logging
import traceback
from math import inf
from typing import NamedTuple

from atx.errors import AtxError, ConnectionFailed, causes
from atx.logic import BadEntry
from atx.runtime.bus import Bus, last_seq_of
from atx.runtime.lease import lease_subject
from atx.runtime.stretches import StartOver

POLL_S = 0.1
RETRY_S = 5.0

log = logging.getLogger(__name__)


def stopped_name(job: str) -> str:
    """The lease name that a stopped worker answers on, so that nobody waits for its real lease."""
    return f"{job}-stopped"


class Stop(NamedTuple):
    text: str
    is_bad_entry: bool

    @classmethod
    def because(cls, failure: Exception, job: str, before: "Stop | None") -> "Stop | None":
        """Make the stop that a failure calls for, or None if the worker need only start over.

        A lost connection is raised again.
        """
        errors = list(causes(failure))
        if any(isinstance(error, ConnectionFailed) for error in errors):
            raise failure
        error = next((error for error in errors if not isinstance(error, StartOver)), None)
        if error is None:
            return None
        is_explained = isinstance(error, AtxError)
        text = str(error) if is_explained else f"it failed with {type(error).__name__}"
        stop = cls(text, isinstance(error, BadEntry))
        if stop != before:
            # An exception's own message may quote an intent, so only its frames are logged (R10).
            bug = error.__cause__ if is_explained else error
            frames = traceback.format_tb(bug.__traceback__) if bug else []
            log.error("%s has stopped: %s", job, "\n".join([text, *frames]))
        return stop

    async def wait(self, bus: Bus, job: str, openings: str, last_opening: int) -> None:
        """Wait until a new stretch is opened or, since damage may heal, until it is time to retry.

        A bad entry is never retried.
        """

        def answer(subject: str, reply: str, body: bytes, headers: bytes) -> None:
            if reply:
                bus.publish(reply, self.text.encode())

        loop = asyncio.get_running_loop()
        retry_at = inf if self.is_bad_entry else loop.time() + RETRY_S
        stop_answering = await bus.listen(lease_subject(stopped_name(job)), answer)
        try:
            while loop.time() < retry_at and await last_seq_of(bus, openings) == last_opening:
                await asyncio.sleep(POLL_S)
        finally:
            stop_answering()
