"""Takes the operator's messages in a venue that runs in one process, where nothing has to wait."""

import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from atx import subjects
from atx.errors import Refused
from atx.gate import Admission
from atx.messages import Received, Refusal
from atx_intake.rulings import RULINGS, Registry, rule


def take_in_turn(
    parts: list[tuple[Any, bytes]], registry: Registry, send: Callable[[bytes], Admission]
) -> Admission:
    """Carry out each object before the next. `send` takes any that is not a ruling."""
    admission = Admission(subjects.OPERATOR)
    for message, part in parts:
        if not isinstance(message, RULINGS):
            admission.receipts += send(part).receipts
            continue
        try:
            _run_to_end(rule(message, registry))
            admission.receipts.append(Received(message.id))
        except Refused as refused:
            admission.receipts.append(Refusal(refused.reason, refused.text, message.id))
    return admission


def _run_to_end(steps: Coroutine[None, None, None]) -> None:
    """Run a coroutine that never waits, without an event loop.

    The generator hooks are off meanwhile, so a running loop does not close what the steps leave.
    """
    hooks = sys.get_asyncgen_hooks()
    sys.set_asyncgen_hooks(None, None)
    try:
        with suppress(StopIteration):
            steps.send(None)
            raise RuntimeError("a ruling had to wait in a venue that has no I/O")
    finally:
        sys.set_asyncgen_hooks(*hooks)
