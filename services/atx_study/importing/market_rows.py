"""Turns rows of market data into events, as their vendor's description says."""

import re
from contextlib import suppress
from datetime import time
from decimal import Decimal
from functools import lru_cache
from itertools import count, islice, takewhile
from math import ceil, floor
from typing import ClassVar, get_args

from atx import prices
from atx.inbound import remembering
from atx.terms import MAX_QUANTITY, SymbolState
from atx.times import time_on
from atx_study.importing.events import QUOTE, SALE, STATUS, Event, Levels, Meaning
from atx_study.importing.layouts import MIXED, QUOTE_FIELDS
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import MAX_REMEMBERED, MISSING, BadRow, Row, name, one_of, within
from atx_study.importing.table import START_LINES, CsvTable
from atx_study.importing.vendor import PLAIN, ROUND_LOT, SHARES_SINCE, Vendor

LARGEST_BOARD_LOT = prices.board_lot(1)

_SHARES_SINCE_NS = time_on(SHARES_SINCE, time()) * 1000
_STATE = one_of(
    dict.fromkeys(get_args(SymbolState), "")
    | {"halted": "halt paused suspended", "trading": "resume resumed open"}
)
_GRAVEST_FIRST: tuple[Meaning, ...] = ("no quote", "halt", "delay", "resume", "not firm", "firm")
_NOTES = {
    "not firm": "quotes whose condition is not firm, taken as empty",
    "halt": "quotes that mark a halt, which lasts until their market quotes again",
    "delay": "quotes that mark one market's halt, which stops ATX only if that is the Exchange",
    "no quote": "price bands and indications, left out",
}

Level = tuple[tuple[int, int] | None, str]
"""A price and its shares, if there are any; and what the summary should note."""


class MarketRows:
    """Reads the plain layouts. A vendor's subclass changes what its description cannot say."""

    vendor: ClassVar[Vendor] = PLAIN

    def __init__(self, table: CsvTable, options: ImportOptions) -> None:
        self.table, self.options, self.notes = table, options, table.notes
        self.row = Row(table, options, self.vendor.zone)
        self._assumed = dict.fromkeys(table.layout.assumed)
        self.is_us = self.vendor.is_us
        self.symbol = self.row.remembered(self.read_symbol, "symbol", "suffix")
        self.market = self.row.remembered(self.read_market, "market", "symbol")
        self._levels: dict[tuple[str, str, int, bool], Level] = {}
        suffixes = [
            "",
            *takewhile(lambda n: f"bid{n}" in table.columns, map("_{}".format, count(1))),
        ]
        self._bids = [(f"bid{n}", f"bid_size{n}") for n in suffixes]
        self._offers = [(f"offer{n}", f"offer_size{n}") for n in suffixes]
        if len(suffixes) > 1:
            self.assume(
                f"Of its {len(suffixes)} levels, each side keeps those down to the first of "
                f"{LARGEST_BOARD_LOT:,} shares, since odd lots do not count."
            )
        self._codes = lru_cache(1024)(self.codes)
        self._meaning = lru_cache(1024)(self._read_meaning)
        self._sale_price = remembering(self._read_sale_price)
        self._sale_size = remembering(self._read_sale_size)
        self._lot = lru_cache(3)(self._choose_lot)

    def assume(self, text: str) -> None:
        self._assumed[text] = None

    def assumptions(self) -> list[str]:
        """What the summary says was assumed, once the rows are read."""
        return list(self._assumed)

    def take(self, cells: list[str]) -> bool:
        """Move on to this row, and say whether it holds data."""
        self.row.take(cells)
        return True

    def moment(self) -> int:
        return self.row.moment()

    def sequence(self) -> int:
        """The row's sequence number, which orders the rows of one instant."""
        return self.row.sequence()

    def events(self, moment: int) -> list[Event]:
        fields, text = self.table.layout.required, self.row.text
        if "state" in fields:
            return [(STATUS, "", self.symbol(), (self.row.read("state", _STATE), False))]
        if "bid" not in fields:
            return self.sale()
        if "price" not in self.table.columns:
            return self.quote(moment)
        is_sale = text("price").lower() not in MISSING
        is_quote = not is_sale or any(text(f).lower() not in MISSING for f in QUOTE_FIELDS)
        if self.table.layout is not MIXED:
            if not is_quote:
                raise BadRow("this row is a trade, and would empty the quote; give --layout mixed")
            return self.quote(moment)
        return (self.quote(moment) if is_quote else []) + (self.sale() if is_sale else [])

    def read_symbol(self) -> str:
        return self.row.symbol()

    def read_market(self) -> str:
        return self.vendor.markets.get(self.row.code("market")) or self.row.read("market", name)

    def dollars(self, text: str) -> Decimal:
        """Read a price, as 0 if it stands for none."""
        return self.row.numbers.decimal(text)

    def codes(self, text: str) -> list[str]:
        """Split a cell of conditions."""
        return [] if text.lower() in MISSING else re.findall(self.vendor.code, text.upper())

    def meaning(self) -> Meaning:
        return self._meaning(self.row.text("quote_condition"))

    def is_void(self) -> bool:
        """Whether the row's sale was later corrected or cancelled, or is the news of that."""
        return bool(self.row.number("correction", self.row.whole))

    def quote(self, moment: int, market: str = "") -> list[Event]:
        meaning = self.meaning()
        if meaning in _NOTES:
            self.notes[_NOTES[meaning]] += 1
            quote: tuple[Levels, Levels, Meaning] = ((), (), meaning)
        else:
            lot = self.lot(moment)
            quote = self._side(self._bids, lot, True), self._side(self._offers, lot, False), meaning
        if meaning == "no quote":
            return []
        return [(QUOTE, market or self.market(), self.symbol(), quote)]

    def sale(self) -> list[Event]:
        row = self.row
        if self.is_void():
            return self.left_out("sales that are marked as corrected or cancelled")
        if not self.vendor.irregular_sales.isdisjoint(self._codes(row.text("sale_condition"))):
            return self.left_out("sales that are late, on special terms or only an official price")
        return self.regular_sale()

    def regular_sale(self) -> list[Event]:
        row = self.row
        price, note = row.number("price", self._sale_price) or (0, "")
        if not (price and (size := row.number("size", self._sale_size))):
            return self.left_out("sales with no price, no size or a fraction of a share")
        if note:
            self.notes[note] += 1
        return [(SALE, self.market(), self.symbol(), (price, size))]

    def left_out(self, what: str) -> list[Event]:
        self.notes[f"{what}, left out"] += 1
        return []

    def lot(self, moment: int) -> int:
        """The shares in one unit of a quote's size."""
        return self._lot(moment < _SHARES_SINCE_NS if self.is_us_row() else None)

    def is_us_row(self) -> bool:
        return self.is_us

    def quoted_price(self, field: str, is_bid: bool) -> tuple[int, str]:
        """The price, rounded outward to a tick; and a note if that changed it."""
        exact = self.row.number(field, self._exact_price) or 0
        price = prices.round_down(floor(exact)) if is_bid else prices.round_up(ceil(exact))
        if price == exact:
            return price, ""
        if self.vendor is PLAIN and exact >= prices.DOLLAR:  # likelier a slip than a US quote
            self.row.read(field, self.row.tick_price)
        return price, "quoted prices between two ticks, rounded outward"

    def quoted_size(self, field: str, lot: int) -> int:
        def shares(text: str) -> int:
            try:
                size = self.row.whole(text) * lot
            except ValueError:  # older TAQ quotes have half lots
                if lot == 1 or (exact := self.row.numbers.decimal(text) * lot) % 1:
                    raise
                size = int(exact)
            return within(size, 0, MAX_QUANTITY)

        return self.row.read(field, shares)

    def sample(self, *fields: str) -> list[Decimal]:
        """The numbers above 0 that these columns start with."""
        found = []
        for text in islice(self.table.values(*fields), START_LINES):
            try:
                found.append(self.row.numbers.decimal(text))
            except ValueError:  # it is empty, or its row will be refused
                continue
        return [number for number in found if number]

    def _side(self, fields: list[tuple[str, str]], lot: int, is_bid: bool) -> Levels:
        levels, text, known = [], self.row.text, self._levels
        for price, size in fields:
            if (found := known.get(key := (text(price), text(size), lot, is_bid))) is None:
                if len(known) >= MAX_REMEMBERED:
                    known.clear()
                found = known[key] = self._level(price, size, lot, is_bid)
            level, note = found
            if note:
                self.notes[note] += 1
            if level:
                levels.append(level)
                if level[1] >= LARGEST_BOARD_LOT:
                    break
        return tuple(levels)

    def _level(self, price_field: str, size_field: str, lot: int, is_bid: bool) -> Level:
        price, note = self.quoted_price(price_field, is_bid)
        if price:
            size = self.quoted_size(size_field, lot)
            return ((price, size) if size else None), note
        stray = self.row.number(size_field, self.row.numbers.decimal)
        if stray and not note:
            note = "quotes with a size but no price, taken as none on that side"
        return None, note

    def _choose_lot(self, is_before_shares: bool | None) -> int:
        """Decide how many shares one unit of a quote's size is, and note the assumption.

        `is_before_shares` is None outside the US, where the date says nothing.
        """
        if lot := self.options.lot_multiplier:
            self.assume(f"Quote sizes are in lots of {lot:,}, as --lot-multiplier says.")
        elif not (has_lots := self.vendor.has_lots):
            self.assume("Quote sizes are in shares.")
        elif is_before_shares is False:
            self.assume(f"Quote sizes are in shares from {SHARES_SINCE}.")
        elif has_lots(self.sample("bid_size", "offer_size")):
            lot = ROUND_LOT
            when = f" before {SHARES_SINCE}" if is_before_shares else ", since most are under that"
            self.assume(f"Quote sizes are in lots of {lot}{when}.")
        else:
            self.assume("Quote sizes are in shares, since the first rows' do not look like lots.")
        return lot or 1

    def _read_meaning(self, text: str) -> Meaning:
        vendor = self.vendor
        found = {vendor.quote_conditions.get(c, vendor.unknown_condition) for c in self.codes(text)}
        return min(found, key=_GRAVEST_FIRST.index, default="firm")

    def _read_sale_price(self, text: str) -> tuple[int, str]:
        exact = self._exact_price(text)
        return round(exact), "sale prices rounded to four decimals" if exact % 1 else ""

    def _read_sale_size(self, text: str) -> int:
        try:
            size = self.row.whole(text)
        except ValueError:
            with suppress(ValueError):
                if self.row.numbers.decimal(text) % 1:
                    return 0
            raise
        return within(size, 0, MAX_QUANTITY)

    def _exact_price(self, text: str) -> Decimal:
        """Read a price in units of $0.0001, keeping any fraction of a unit."""
        prices.parse_amount(ceil(dollars := self.dollars(text)))
        return dollars * prices.DOLLAR
