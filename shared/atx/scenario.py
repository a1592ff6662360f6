"""A scenario: JSON Lines of what would be published live, in time order."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Raw, Struct

from atx.errors import FileError
from atx.textfile import read_lines
from atx.times import parse_time, to_datetime


class _Json(Struct, forbid_unknown_fields=True, gc=False):
    at: str
    subject: str
    body: Raw


class Line(NamedTuple):
    number: int
    at: int
    subject: str
    body: bytes


_decode = msgspec.json.Decoder(_Json).decode


def read_scenario(path: Path) -> Iterator[Line]:
    """Streams it, and so finds a fault only on reaching it. Blank lines are passed over."""
    latest, latest_text = 0, None
    for number, text in enumerate(read_lines(path), 1):
        if not (text := text.strip().lstrip("\N{BYTE ORDER MARK}")):
            continue
        try:
            line = _decode(text)
        except (msgspec.DecodeError, RecursionError) as error:
            shape = 'each line must be {"at":…,"subject":…,"body":…}'
            raise FileError(f"{path}:{number}: {shape}: {str(error)[:200]!a}") from None
        if line.at != latest_text:
            try:
                at = parse_time(line.at)
            except ValueError as error:
                raise FileError(f"{path}:{number}: `at` {error}") from None
            if at < latest:
                before = to_datetime(latest).isoformat()
                raise FileError(f"{path}:{number}: `at` is earlier than the line before ({before})")
            latest, latest_text = at, line.at
        yield Line(number, latest, line.subject, bytes(line.body))
