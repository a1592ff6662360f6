"""Numbers as people write them: 1,234.50 or 1 234,50, with a $ or without."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from atx.errors import quoted
from atx_study.importing.options import DecimalMark

_DECORATION = re.compile(r"^\+|^(?:CA?|US)?\$\s*|\s*\$$|^(?:CAD|USD)\s*|\s*(?:CAD|USD)$")
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'\N{RIGHT SINGLE QUOTATION MARK}](?=\d{3}(?!\d))")
_FORM = r"(?=.*\d)(\d{0,30}|[1-9]\d{0,2}([%s]\d{3}){1,9})([%s]\d{0,30})?([eE][-+]?\d{1,2})?"
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(_FORM % (",", "."), re.ASCII),
    "comma": re.compile(_FORM % (".", ","), re.ASCII),
}
_SMALLEST = Decimal("0.0001")
_FLOAT_NOISE = Decimal("1e-14")


class Numbers:
    """Reads one file's. Each method raises ValueError with the rest of a sentence."""

    def __init__(
        self, given: DecimalMark | None, separator: str, cells: Callable[[], Iterable[str]]
    ) -> None:
        self._given, self._separator, self._cells = given, separator, cells

    def decimal(self, text: str) -> Decimal:
        value = self._choose(text, _readings(text))
        if value >= 10**20:
            raise ValueError(f"is too large: {quoted(text)}")
        rounded = value.quantize(_SMALLEST)
        # A float saved in full, such as 50.099999999999994, is the price that it stood for.
        return rounded if abs(rounded - value) <= value * _FLOAT_NOISE else value

    def whole(self, text: str) -> int:
        readings = {mark: value for mark, value in _readings(text).items() if value == int(value)}
        if not readings or (self._given and self._given not in readings):
            raise ValueError(f"must be a whole number, not {quoted(text)}")
        return int(self._choose(text, readings))

    def _choose(self, text: str, readings: dict[DecimalMark, Decimal]) -> Decimal:
        mark = self._given
        if mark is None and len(values := set(readings.values())) == 1:
            return values.pop()
        if not readings or (mark and mark not in readings):
            raise ValueError(f"must be a number from 0, not {quoted(text)}")
        if (mark := mark or self._mark_in_file) is None:
            raise ValueError(
                f"is {quoted(text)}, which could be {readings['point']} or {readings['comma']}; "
                "give --decimal point or --decimal comma"
            )
        return readings[mark]

    @cached_property
    def _mark_in_file(self) -> DecimalMark | None:
        for cell in self._cells():
            if len(marks := list(_readings(cell))) == 1:
                return marks[0]
        return "point" if self._separator == "," else None


def _readings(text: str) -> dict[DecimalMark, Decimal]:
    """Its value under each decimal mark that makes sense of it."""
    bare = _GROUP_SPACE.sub("", _DECORATION.sub("", text))
    as_python = {"point": bare.replace(",", ""), "comma": bare.replace(".", "").replace(",", ".")}
    return {mark: Decimal(as_python[mark]) for mark, form in _FORMS.items() if form.fullmatch(bare)}
