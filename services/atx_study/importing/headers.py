"""Finds a table's header, and which layout it has. Where that is in doubt, it asks."""

import csv
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import count
from typing import Any, NamedTuple

from atx.errors import FileError, quoted
from atx_study.importing import layouts
from atx_study.importing.layouts import MIXED, QUOTES, REQUESTS, SALES, FileLayout, plain
from atx_study.importing.options import ImportOptions
from atx_study.importing.sources import Source

SEPARATORS = ",;\t|"
MAX_TITLE_LINES = 100

_SET_IF = {
    "date": "if every row is of one day, use --set date=YYYY-MM-DD",
    "symbol": "if every row is of one symbol, use --set symbol=SYMBOL",
    "market": "if every row is from one market, or is the best of them all, use --set market=NAME",
    "subscriber": "if one dealer sent them all, use --set subscriber=NAME",
    "type": "if they are all orders or all intents, use --set type=order or --set type=intent",
    "limit": "if they are all market orders, use --set limit=market",
}
"""Advice on giving a field with no column one value. For other fields, none would be right."""
_CHOOSE_IF = {
    "quotes": "every row is a whole quote",
    "sales": "every row is a trade",
    "mixed": "its trades fill the price and its quotes do not",
}


class NoHeader(FileError):
    """Nothing in the table looks like a header."""


class Header(NamedTuple):
    line: int
    separator: str
    headings: list[str]
    layout: FileLayout
    places: dict[str, list[int]]
    """The columns that could be each field."""


def cells_of(lines: Iterator[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def has_text(line: str) -> bool:
    return bool(line.strip(f'{SEPARATORS} "\r\n'))


class HeaderFinder:
    def __init__(
        self, source: Source, options: ImportOptions, vendors: Sequence[FileLayout]
    ) -> None:
        self._source, self._options, self._vendors = source, options, vendors

    def find(self, start: list[str]) -> Header:
        """Find the header in the first lines. Raises FileError unless just one layout fits it."""
        candidates = []
        for line, separator, headings in self._splits(start):
            names = [plain(heading) for heading in headings]
            marked = [layout for layout in self._vendors if _is_marked(layout, names)]
            fitting = [
                Header(line, separator, headings, layout, self._places(names, layout))
                for layout in marked or layouts.LAYOUTS
            ]
            if marked:
                return self._checked(self._chosen(fitting))
            candidates += fitting
            if any(len(header.places) > 2 and not self._missing(header) for header in fitting):
                break
        best = max(candidates, key=lambda h: (len(h.places), -len(self._missing(h))), default=None)
        if best is None or len(best.places) < 2:
            first = next(filter(has_text, start), None)
            found = f"it starts with {quoted(first.strip())}" if first else "it is empty"
            raise NoHeader(
                f"{self._source.name}:1: no header of quotes, sales or requests is here; {found}. "
                "--map FIELD=COLUMN names columns of your own"
            )
        return self._checked(self._chosen(self._rivals(best)))

    def _splits(self, start: list[str]) -> Iterator[tuple[int, str, list[str]]]:
        for line, text in enumerate(start[:MAX_TITLE_LINES], 1):
            for separator in filter(text.__contains__, SEPARATORS):
                try:
                    cells = next(cells_of(iter([text]), separator))
                except csv.Error:
                    continue
                yield line, separator, [cell.strip() for cell in cells]

    def _rivals(self, best: Header) -> list[Header]:
        """The plain layouts that a header with both quotes and prices of trades could have."""
        if best.layout not in (QUOTES, SALES):
            return [best]
        names = [plain(heading) for heading in best.headings]
        quotes, sales, mixed = (
            best._replace(layout=layout, places=self._places(names, layout))
            for layout in (QUOTES, SALES, MIXED)
        )
        if not {"price", "size"} <= sales.places.keys():
            return [best]
        if set(layouts.QUOTE_FIELDS) <= quotes.places.keys():
            # The quotes keep the column of prices, so that a trade among them is noticed.
            watched = quotes.places | {"price": sales.places["price"]}
            return [quotes._replace(places=watched), sales, mixed]
        if "sales" in self._options.layouts:
            return [sales]
        if any("bid" in name for name in names):
            raise FileError(
                f"{self._where(best)}: this header has bids as well as a price and a size. If it "
                "holds quotes, name their four columns with --map bid=COLUMN, and likewise "
                "bid_size, offer and offer_size. Only if every row is a trade, give --layout sales"
            )
        return [best]

    def _chosen(self, fitting: list[Header]) -> Header:
        named = [header for header in fitting if header.layout.choice in self._options.layouts]
        if len(left := named or fitting) == 1:
            return left[0]
        where, choices = self._where(left[0]), [header.layout.choice for header in left]
        if len(set(choices)) == 1:
            kinds = " and ".join(header.layout.name for header in left)
            raise FileError(
                f"{where}: this header has the columns of both {kinds} from {choices[0]}; "
                "import the vendor's own files, not a join of them"
            )
        ways = "; ".join(
            f"--layout {choice} if {_CHOOSE_IF.get(choice, 'it came from that vendor')}"
            for choice in dict.fromkeys(choices)
        )
        raise FileError(f"{where}: this header fits more than one layout. Give {ways}")

    def _missing(self, header: Header) -> list[str]:
        given = {*header.places, *self._options.constants, *self._source.constants}
        return [field for field in header.layout.required if field not in given]

    def _places(self, names: list[str], layout: FileLayout) -> dict[str, list[int]]:
        """Find the columns that could be each of the layout's fields.

        A mapped heading comes first, then the field's own name, and then its other names. A
        vendor's headings come before the field's own name, and in their order.
        """
        mapped = {field: plain(name) for field, name in self._options.columns.items()}
        taken = {name for field, name in mapped.items() if field in layout.fields}
        places = {}
        for field, others in (layout.fields | _deeper_fields(layout, names)).items():
            own, spellings = {plain(field)}, others.split()
            ranked = [*({s} for s in spellings), own] if layout.vendor else [own, set(spellings)]
            first = {mapped[field]} if field in mapped else set()
            for wanted in [first] + [rank - taken for rank in ranked]:
                if found := [place for place, name in enumerate(names) if name in wanted]:
                    places[field] = found
                    break
        if "time" not in places and "date" in places:  # one column may hold both
            places["time"] = places.pop("date")
        return places

    def _checked(self, header: Header) -> Header:
        where, layout = self._where(header), header.layout
        if layout.refusal:
            raise FileError(f"{where}: {layout.refusal}")
        self._check_market(header)
        if missing := self._missing(header):
            raise FileError(f"{where}: {self._what_is_missing(header, missing)}")
        for field, places in header.places.items():
            if len(places) > 1:
                both = " and ".join(quoted(header.headings[place]) for place in places[:2])
                raise FileError(
                    f"{where}: {both} could each be `{field}`; rename one, or use --map"
                )
        # A misspelt heading would silently drop that condition from every intent.
        absent = {plain(f): f for f in REQUESTS.optional if f not in header.places}
        for heading in unused_headings(header) if layout is REQUESTS else ():
            if close := get_close_matches(plain(heading), absent, 1, 0.8):
                raise FileError(
                    f"{where}: is the column {quoted(heading)} meant as `{absent[close[0]]}`? "
                    "If so, use --map; if not, rename it"
                )
        return header

    def _check_market(self, header: Header) -> None:
        """Refuse to read quotes that name a market for each side as one market's.

        Such quotes are the best of all markets.
        """
        if "bid" not in header.places or "market" not in header.layout.required:
            return
        sided = [n for n, heading in enumerate(header.headings) if _is_market_of_side(heading)]
        place = header.places.get("market", [None])[0]
        if len(sided) > 1 and (place in sided or "market" in self._missing(header)):
            raise FileError(
                f"{self._where(header)}: these quotes name a market for each side, so each row is "
                f"the best of all markets. Give --set market={layouts.CONSOLIDATED}, and map no "
                "column to `market`"
            )

    def _what_is_missing(self, header: Header, missing: list[str]) -> str:
        layout = header.layout
        if not layout.vendor and not _is_surely(header):
            needs = "; ".join(
                f"{kind.name} need {', '.join(kind.required)}" for kind in layouts.LAYOUTS
            )
            return (
                f"this header fits no layout. Say what its columns are with --map FIELD=COLUMN: "
                f"{needs}"
            )
        ways = ["If a column holds that, name it with --map FIELD=COLUMN"]
        ways += [_SET_IF[field] for field in missing if field in _SET_IF]
        what = f"rows from {layout.vendor}" if layout.vendor else layout.name
        return f"these {what} have no column for {', '.join(missing)}. {'; '.join(ways)}"

    def _where(self, header: Header) -> str:
        return f"{self._source.name}:{header.line - 1 + self._source.first_line}"


def unused_headings(header: Header) -> list[str]:
    used = {places[0] for places in header.places.values()}
    return [name for place, name in enumerate(header.headings) if name and place not in used]


def _is_marked(layout: FileLayout, names: list[str]) -> bool:
    return any(
        all((word.lstrip("-") in names) != word.startswith("-") for word in mark.split())
        for mark in layout.marks
    )


def _is_surely(header: Header) -> bool:
    """Whether the columns that were found could belong to no other kind of file."""
    found = header.places.keys()
    if header.layout is REQUESTS:
        return "subscriber" in found and "side" in found
    if header.layout is SALES:  # a list of orders has a price and a size too
        others = {plain(heading) for heading in unused_headings(header)}
        return {"price", "size"} <= found and others.isdisjoint({"side", "action", "type"})
    return {"bid", "offer"} <= found


def _is_market_of_side(heading: str) -> bool:
    name = plain(heading)
    return any(side in name for side in ("bid", "ask", "offer", "ofr")) and name.endswith(
        ("ex", "exch", "exchange", "venue", "market", "mic")
    )


def _deeper_fields(layout: FileLayout, names: list[str]) -> dict[str, str]:
    """The fields of the levels below the best, such as `bid_1`, as far as the header has them."""
    fields: dict[str, str] = {}
    for level in count(1):
        headings = [form.format(layout.top + level) for form in layout.depth.split()]
        if not (headings and set(headings) <= set(names)):
            break
        fields |= zip((f"{f}_{level}" for f in layouts.QUOTE_FIELDS), headings, strict=True)
    return fields
