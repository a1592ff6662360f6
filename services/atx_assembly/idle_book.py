"""The `book` service, which deployments may still start although the validator does its work."""

import asyncio
import logging

from atx.health import PartStatus
from atx.journal import batch

log = logging.getLogger(__name__)


class IdleBook:
    async def run(self) -> None:
        log.info("the validator hosts the Book, so this service is idle and may be removed")
        await asyncio.Event().wait()

    async def drain(self) -> None:
        """Do nothing, since this service takes nothing in."""

    def status(self) -> PartStatus:
        return PartStatus(batch.BOOK, is_ready=True)
