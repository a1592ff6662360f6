"""`atx replay`."""

import sys
from collections import defaultdict
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any

import msgspec

from atx import sealing, subjects
from atx.errors import AtxError, FileError
from atx.messages import OffMarketTrade, Refusal
from atx.scenario import read_scenario
from atx.times import DAY, MILLISECOND
from atx.venue import load_venue
from atx_cli.hosting.folder import DataFolder
from atx_cli.replay.recorded import OWN_LINES, RecordedDay
from atx_cli.replay.venue import InProcessVenue

_encode = msgspec.json.Encoder().encode


def replay(
    scenario: Path,
    /,
    *,
    venue: Path,
    validation_delay: Decimal = Decimal(0),
    audit: bool = False,
    keys_from: Path | None = None,
) -> None:
    """Run a scenario through the services' logic, and print what the venue would publish.

    Parameters
    ----------
    scenario
        JSON Lines of {"at", "subject", "body"}, in time order.
    venue
        The venue file.
    validation_delay
        The milliseconds that a match takes to reach the Exchange.
    audit
        Add the regulator's view, on the subject atx.audit.
    keys_from
        A data folder whose keys seal the off-market reports. Without it, nobody can open them.
    """
    if not validation_delay.is_finite() or not 0 <= validation_delay * MILLISECOND <= DAY:
        raise AtxError("--validation-delay must be from 0 to 86,400,000 milliseconds")
    keys: dict[str, str] = defaultdict(lambda: sealing.public_key(sealing.new_key()))
    keys.update(DataFolder(keys_from).credentials().public_keys() if keys_from else {})
    write = sys.stdout.buffer.write

    def publish(subject: str, message: Any) -> None:
        if isinstance(message, OffMarketTrade):
            message = sealing.seal(message, keys[subject.removeprefix(subjects.OFF_MARKET)])
        write(_encode({"subject": subject, "body": message}) + b"\n")

    settings, lines = load_venue(venue), read_scenario(scenario)
    first = list(islice(lines, 1))
    if not first:
        print(f"{scenario}: the scenario has no lines", file=sys.stderr)
    running: InProcessVenue | RecordedDay
    if not first or not first[0].subject.startswith(OWN_LINES):
        running = InProcessVenue(settings, publish, int(validation_delay * MILLISECOND), audit)
    elif validation_delay:
        raise AtxError("an exported day marks where each match was judged, so it takes no delay")
    else:
        running = RecordedDay(settings, publish, audit)
    for line in chain(first, lines):
        try:
            admission = running.send(line.at, line.subject, line.body)
        except AtxError as error:
            raise FileError(f"{scenario}:{line.number}: {error}") from None
        for receipt in admission.receipts:
            if isinstance(receipt, Refusal) and _is_unreported(line.subject, receipt):
                print(
                    f"{scenario}:{line.number}: {receipt.reason}: {receipt.text}", file=sys.stderr
                )
    running.finish()


def _is_unreported(subject: str, refusal: Refusal) -> bool:
    return not subject.startswith(subjects.INTAKE) or refusal.reason == "rate_limited"
