"""A scenario: JSON Lines of what would be published live, in time order."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Raw, Struct

from atx.errors import FileError
from atx.textfile import Opener, open_binary, read_lines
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


_new_line = partial(tuple.__new__, Line)  # spares a call in Python for each line
_decode = msgspec.json.Decoder(_Json).decode
_encode = msgspec.json.Encoder().encode


def encode_line(at: int, subject: str, body: object) -> bytes:
    return _encode({"at": to_datetime(at), "subject": subject, "body": body}) + b"\n"


def read_scenario(path: Path, opener: Opener = open_binary) -> Iterator[Line]:
    """Yield a scenario's lines, except blank ones.

    It streams, so a fault shows only when reached.
    """
    return map(_new_line, parse_scenario(path, read_lines(path, opener)))


def parse_scenario(
    path: Path, texts: Iterable[str], first: int = 1, latest: int = 0
) -> Iterator[tuple[int, int, str, bytes]]:
    """Yield the fields of each `Line`.

    `first` is the number of the first text, and `latest` is the time of the line before it.
    """
    latest_text = None
    for number, text in enumerate(texts, first):
        try:
            line = _decode(text)
        except (msgspec.DecodeError, RecursionError):
            if not (text := text.strip().lstrip("\N{BYTE ORDER MARK}")):
                continue
            line = _decode_or_say_why(path, number, text)
        if line.at != latest_text:
            try:
                at = parse_time(line.at)
            except ValueError as error:
                raise FileError(f"{path}:{number}: `at` {error}") from None
            if at < latest:
                before = to_datetime(latest).isoformat()
                raise FileError(f"{path}:{number}: `at` is earlier than the line before ({before})")
            latest, latest_text = at, line.at
        yield number, latest, line.subject, bytes(line.body)


def _decode_or_say_why(path: Path, number: int, text: str) -> _Json:
    try:
        return _decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        shape = 'each line must be {"at":…,"subject":…,"body":…}'
        raise FileError(f"{path}:{number}: {shape}: {str(error)[:200]!a}") from None
