"""Finds out whether a venue is stopped, for the commands that need it to be."""

import asyncio

from atx.health import jobs
from atx.runtime.bus import Bus
from atx.runtime.deployment import Deployment
from atx.runtime.lease import is_held
from atx.runtime.stops import stopped_name


async def running_job(bus: Bus, deployment: Deployment) -> str | None:
    """Return a job that some process holds, even one stopped with an alarm, or else None."""
    for job in jobs(deployment.venue, deployment.retired_shards):
        if any(await asyncio.gather(is_held(bus, job), is_held(bus, stopped_name(job)))):
            return job
    return None
