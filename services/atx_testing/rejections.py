"""The rejections that a test has asked for. Each is a file, which the validator uses up."""

from pathlib import Path
from time import monotonic_ns

import msgspec
from msgspec import Struct

from atx_host.folder import DataFolder


class Rejection(Struct):
    symbol: str | None
    reason: str
    after: int
    """The venue's time when the test asked. Only a later match is rejected."""


class RiggedRejections:
    def __init__(self, data: Path) -> None:
        self._folder, self._path = DataFolder(data), data / "rejections"

    def add(self, rejection: Rejection) -> None:
        self._folder.write(
            self._path / f"{monotonic_ns():020}.json", msgspec.json.encode(rejection)
        )

    def take(self, symbol: str, at: int) -> str | None:
        """Use up the earliest rejection that fits a match, and return its reason, or None."""
        for file in sorted(self._path.glob("*.json")):
            rejection = msgspec.json.decode(file.read_bytes(), type=Rejection)
            if rejection.symbol in (None, symbol) and at > rejection.after:
                file.unlink()
                return rejection.reason
        return None
