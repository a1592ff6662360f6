"""The note beside a scenario or a replay's output that says which parameters made it.

Those files hold only the contract's messages, so the parameters cannot go inside them.
"""

import zlib
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from atx.textfile import writing


class _Note(Struct):
    crc32: int
    """The file's checksum, so that a note which outlives its file is not believed."""
    parameters: dict[str, Any]


def note_parameters(path: Path | None, parameters: dict[str, Any]) -> None:
    """Write the note beside a file, once that is whole. A pipe or a device gets no note."""
    if path is not None and path.is_file() and not path.is_symlink():
        with writing(_note_of(path)) as file:
            note = msgspec.json.encode(_Note(_checksum(path), parameters))
            file.write(msgspec.json.format(note) + b"\n")


def noted_parameters(path: Path) -> dict[str, Any]:
    try:
        note = msgspec.json.decode(_note_of(path).read_bytes(), type=_Note)
        return note.parameters if path.is_file() and note.crc32 == _checksum(path) else {}
    except (OSError, ValueError, RecursionError):
        return {}


def _note_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.parameters")


def _checksum(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        for block in iter(partial(file.read, 1 << 20), b""):
            crc = zlib.crc32(block, crc)
    return crc
