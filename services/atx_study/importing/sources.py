"""Finds the tables in a file: itself, the members of a zip file, or the sheets of a workbook.

A file's first bytes tell its format, whatever its name.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from atx.errors import FileError
from atx.textfile import Opener, read_lines
from atx_study.importing import formats, workbooks

Lines = Generator[str, None, None]
_Open = Callable[[Opener], AbstractContextManager[io.BufferedReader]]

_ZIP, _OLD_WORKBOOK = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_DATA = re.compile(r"__MACOSX/|(^|/)\.|readme|symbology|\.(json|pdf|md|html?|md5sum)$", re.I)


class Source(NamedTuple):
    """One table, as the lines of a CSV file."""

    name: str
    lines: Callable[[Opener], Lines]
    can_reread: bool = True
    """Whether it can be read twice, which a pipe cannot."""
    container: Path | None = None
    """The zip file or workbook that holds it, and may hold things other than data."""
    constants: dict[str, str] = {}
    """The fields that its name gives."""
    first_line: int = 1
    """The number of its first line, which is 0 if that is a header that the file lacks."""


def sources_in(path: Path) -> list[Source]:
    def whole(opener: Opener) -> io.BufferedReader:
        return opener(path)

    if not path.is_file():
        return [Source(str(path), partial(_lines, str(path), whole, None), can_reread=False)]
    with _reading(str(path)), path.open("rb") as file:
        start = file.read(4)
        if start in _ZIP:
            with zipfile.ZipFile(file) as archive:
                members = [m.filename for m in archive.infolist() if not m.is_dir()]
                if _WORKBOOK_PARTS.isdisjoint(members):
                    return _members(path, members)
                workbooks.check_fits(archive, str(path))
        elif start != _OLD_WORKBOOK:
            return [Source(str(path), partial(_lines, str(path), whole, None))]
        file.seek(0)
        sheets = workbooks.sheet_names(file, str(path))
    names = [f"{path}[{sheet}]" if len(sheets) > 1 else str(path) for sheet in sheets]
    return [
        Source(name, partial(_lines, name, whole, sheet), container=path)
        for name, sheet in zip(names, sheets, strict=True)
    ]


def _members(path: Path, members: list[str]) -> list[Source]:
    names = {member: f"{path}/{member}" for member in members if not _NOT_DATA.search(member)}
    if not names:
        raise FileError(f"{path}: this zip file holds no table")
    return [
        Source(name, partial(_lines, name, partial(_member, path, member), None), container=path)
        for member, name in sorted(names.items())
    ]


@contextmanager
def _member(path: Path, member: str, opener: Opener) -> Iterator[io.BufferedReader]:
    with (
        _reading(f"{path}/{member}"),
        opener(path) as file,
        zipfile.ZipFile(file) as archive,
        archive.open(member) as inner,
    ):
        yield cast(io.BufferedReader, inner)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"{name}: {error.strerror or error}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise FileError(f"{name}: the zip file is damaged or cut short: {error}") from None
    except RuntimeError as error:  # it needs a password, or a method that Python lacks
        raise FileError(f"{name}: unzip it first, since it cannot be read here: {error}") from None


def _lines(name: str, open_it: _Open, sheet: str | None, opener: Opener) -> Lines:
    pieces = _as_csv(name, open_it, sheet, opener)
    yield from read_lines(Path(name), lambda _: formats.as_file(pieces))


def _as_csv(name: str, open_it: _Open, sheet: str | None, opener: Opener) -> formats.Pieces:
    with open_it(opener) as packed:
        if sheet is not None:
            yield from workbooks.from_sheet(packed, name, sheet)
            return
        with formats.unpacked(packed, name) as file:
            start = file.peek(4)[:4]
            if start == b"PAR1" and file.seekable():
                yield from formats.from_parquet(file, name)
            elif start in (b"PAR1", _OLD_WORKBOOK, *_ZIP):
                raise FileError(
                    f"{name}: a zip file, a workbook or Parquet cannot be read through a pipe or "
                    "from inside another file; unpack it first"
                )
            elif start[:3] == b"DBN" and start[3:] < b" ":
                yield from formats.from_dbn(file, name)
            else:
                yield from formats.pieces_of(file)
