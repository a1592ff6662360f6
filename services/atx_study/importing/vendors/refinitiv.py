"""Refinitiv's (now LSEG's) tick history: time and sales, and market depth.

Quotes and trades share a file, and `Type` tells them apart. A quote's row has only what changed. A
RIC names a symbol and its market, as RY.TO does. Times are in UTC unless they say otherwise.
"""

import re
from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from atx.errors import quoted
from atx.inbound import remembering
from atx.times import TORONTO
from atx_study.importing.events import QUOTE, UNCHANGED, Event, Levels
from atx_study.importing.layouts import CONSOLIDATED, FileLayout, plain
from atx_study.importing.market_rows import MarketRows
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import MISSING, BadRow, name
from atx_study.importing.sessions import is_us_market
from atx_study.importing.table import CsvTable
from atx_study.importing.vendor import ROUND_LOT, UTC, Vendor, unless_round

_NAME = "refinitiv"
_MARKETS = {"TO": "XTSE", "V": "XTSX", "N": "XNYS", "OQ": "XNAS", "A": "XASE", "P": "ARCX"}
_MARKETS |= dict.fromkeys(("", "O", "K"), CONSOLIDATED)
_TYPES = ("quote", "trade", "correction", "auction", "mktcondition", "settlementprice", "otcquote")
_type_of = remembering(plain)
_SUFFIX = re.compile(r"([A-Z0-9]+?)(?:([a-z])|_([a-z]+))")
_TAPE_QUALIFIER = re.compile(r"([^;\[]*)\[(?:LSTSALCOND|GV\d_TEXT)\]")

_ANY = {"time": "datetime timeg timel", "symbol": "ric"}
_DATE = {"date": "dateg datel"}
_QUOTE = {"bid": "bidprice", "bid_size": "", "offer": "askprice", "offer_size": "asksize"}
_TRADE = {"price": "", "size": "volume"}
_NO_HALTS = "Halts are not read from this vendor's files; give them in a file of halts."
_UPDATES = "A quote's row leaves what it does not state as it was."


def _has_lots(sizes: Sequence[Decimal]) -> bool:
    """Guess whether sizes count lots. The file does not state the unit, which is the exchange's."""
    return unless_round(sizes) and median(sizes) < ROUND_LOT


class Refinitiv(MarketRows):
    vendor = Vendor(
        title="Refinitiv tick history",
        zone=UTC,
        has_lots=_has_lots,
        layouts=(
            FileLayout(
                "time and sales",
                _ANY | _QUOTE,
                _DATE | _TRADE | {"type": "", "sale_condition": "qualifiers"},
                _NAME,
                marks=("ric bidprice",),
                assumed=(_UPDATES, _NO_HALTS),
            ),
            FileLayout(
                "trades",
                _ANY | _TRADE,
                _DATE | {"type": "", "sale_condition": "qualifiers"},
                _NAME,
                marks=("ric price volume -bidprice",),
            ),
            FileLayout(
                "market depth",
                _ANY
                | {"bid": "l1bidprice", "bid_size": "l1bidsize"}
                | {"offer": "l1askprice", "offer_size": "l1asksize"},
                _DATE,
                _NAME,
                marks=("ric l1bidprice",),
                depth="l{}bidprice l{}bidsize l{}askprice l{}asksize",
                top=1,
                assumed=(_NO_HALTS,),
            ),
        ),
    )

    def __init__(self, table: CsvTable, options: ImportOptions) -> None:
        super().__init__(table, options)
        if plain(table.headings[table.columns.get("time", 0)]) == "timel" and not options.zone:
            self.row.moments.zone = TORONTO

    def events(self, moment: int) -> list[Event]:
        if self.table.layout.depth:
            return self.quote(moment)
        kind = _type_of(self.row.text("type"))
        if "type" not in self.table.columns:
            kind = "trade" if self.row.text("price") else "quote"
        if kind == "trade" and "price" in self.table.columns:
            return self.sale()
        if kind == "quote" and "bid" in self.table.columns:
            lot = self.lot(moment)
            bids, offers = self._change("bid", lot), self._change("offer", lot)
            return [(QUOTE, self.market(), self.symbol(), (bids, offers, "update"))]
        if kind == "correction":
            self.assume("A trade that was later corrected stays as it was first reported.")
        if kind not in _TYPES and (
            self.row.text("price") or self.row.text("bid") or self.row.text("offer")
        ):
            raise BadRow(
                f"this row has a price, but {quoted(self.row.text('type'))} is not a known `Type`"
            )
        return self.left_out("rows of other types, such as auctions and corrections")

    def read_symbol(self) -> str:
        return self.row.symbol(_symbol_of)

    def read_market(self) -> str:
        market = self.row.read("symbol", _market_of)
        self.is_us |= is_us_market(market)
        self.assume("A RIC's ending names its market, and the rest of it is the symbol.")
        return market

    def is_us_row(self) -> bool:
        return is_us_market(self.market())

    def codes(self, text: str) -> list[str]:
        """Pick the tape's conditions out of a US trade's qualifiers."""
        return super().codes("".join(_TAPE_QUALIFIER.findall(text)))

    def sale(self) -> list[Event]:
        if not self.is_us_row():
            self.assume("Outside the US, a trade's qualifiers are not read.")
            return self.regular_sale()
        return super().sale()

    def _change(self, side: str, lot: int) -> Levels:
        price = size = UNCHANGED
        if self.row.text(side).lower() not in MISSING:
            price, note = self.quoted_price(side, side == "bid")
            self.notes[note] += bool(note)
        if self.row.text(f"{side}_size").lower() not in MISSING:
            size = self.quoted_size(f"{side}_size", lot)
        return ((price, size),)


def _symbol_of(ric: str) -> str:
    """Return a RIC's symbol: BBDb.TO is BBD.B, and REI_u.TO is REI.UN."""
    root = ric.rpartition(".")[0] or ric
    if not (found := _SUFFIX.fullmatch(root)):
        return root
    suffix = found[2] or {"u": "UN"}.get(found[3]) or re.sub("^p", "PR.", found[3]).rstrip(".")
    return f"{found[1]}.{suffix}"


def _market_of(ric: str) -> str:
    ending = ric.rpartition(".")[2].upper() if "." in ric else ""
    return _MARKETS.get(ending) or name(ending if len(ending) > 1 else f"RIC-{ending}")
