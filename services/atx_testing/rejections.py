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
    """A match that was made by this time of the venue's is left alone."""


class RiggedRejections:
    def __init__(self, data: Path) -> None:
        self._folder, self._path = DataFolder(data), data / "rejections"

    def add(self, rejection: Rejection) -> None:
        self._folder.write(
            self._path / f"{monotonic_ns():020}.json", msgspec.json.encode(rejection)
        )

    def take(self, symbol: str, at: int) -> str | None:
        """Use up the earliest that fits a match, and give its reason."""
        for file in sorted(self._path.glob("*.json")):
            rejection = msgspec.json.decode(file.read_bytes(), type=Rejection)
            if rejection.symbol in (None, symbol) and at > rejection.after:
                file.unlink()
                return rejection.reason
        return None
