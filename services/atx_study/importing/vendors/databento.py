"""Databento's schemas, as its documentation describes them. DBN is first turned into its CSV.

A row is an event, with the book's best levels: after it, or before it if it is a trade. Its own
price and size are an order's unless its action is T. Times are in UTC, and sizes in shares. Prices
are in dollars or in billionths, where the largest 64-bit number means none.
"""

from decimal import Decimal
from functools import cached_property

from atx.errors import FileError
from atx.prices import DOLLAR, MAX_PRICE
from atx.times import DAY
from atx_study.importing.events import STATUS, Event
from atx_study.importing.layouts import CONSOLIDATED, FileLayout
from atx_study.importing.market_rows import MarketRows
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import one_of
from atx_study.importing.table import CsvTable
from atx_study.importing.vendor import UTC, Vendor

_NAME = "databento"
_NO_PRICE = 9 * 10**18
_HALTING = ("8", "9", "10")  # a status's action: halt, pause, suspend
_IS_TRADE = one_of({True: "t", False: "a c m r f n"})
_PUBLISHERS = {
    "GLBX": (1,),
    "XNAS": (2, 46, 47, 52, 66, 81),
    "XBOS": (3, 75, 86, 88),
    "XPSX": (4, 76, 87, 89),
    "BATS": (5, 71),
    "BATY": (6, 72),
    "EDGA": (7, 73),
    "EDGX": (8, 74),
    "XNYS": (9, 44, 45, 53, 67, 92),
    "XCIS": (10, 13, 14, 40, 49, 63, 91),
    "XASE": (11, 78),
    "XCHI": (12, 39, 48, 62),
    "MEMX": (15, 77),
    "EPRL": (16, 42, 51, 65),
    "FINN": (17, 54, 68, 82),
    "FINC": (18, 56, 70, 83),
    "FINY": (19, 55, 69),
    "IEXG": (38, 41, 50, 64),
    "ARCX": (43, 79),
    "LTSE": (80,),
    "EQUS": (59, 60, 90, 93, 94, 95, 96),
}
_RESPELT = str.maketrans({" ": ".", "+": ".WS", "=": ".U", "^": ".RT", "#": ".WI"})

_ANY = {"time": "tsrecv tsevent", "symbol": "rawsymbol", "market": "publisherid"}
_TRADE = {"action": "", "price": "", "size": ""}
_BOOK = {"bid": "bidpx00", "bid_size": "bidsz00", "offer": "askpx00", "offer_size": "asksz00"}
_OPTIONAL = {"sequence": "", "instrument": "instrumentid"}
_BOOK_OPTIONAL = _OPTIONAL | {"bid_publisher": "bidpb00"}


def _marks(mark: str) -> tuple[str, ...]:
    return f"tsrecv {mark}", f"tsevent {mark}"


class Databento(MarketRows):
    vendor = Vendor(
        title="Databento",
        is_us=True,
        zone=UTC,
        markets={str(id): market for market, ids in _PUBLISHERS.items() for id in ids},
        layouts=(
            FileLayout(
                "book and trades",  # mbp-1, mbp-10, cmbp-1, tbbo and tcbbo
                _ANY | _BOOK | _TRADE,
                _BOOK_OPTIONAL,
                _NAME,
                marks=_marks("bidpx00 action"),
                depth="bidpx{:02} bidsz{:02} askpx{:02} asksz{:02}",
                assumed=("Each row is a quote. One whose action is T is then also a sale.",),
            ),
            FileLayout(
                "book",  # bbo and cbbo, whose price is of some earlier trade
                _ANY | _BOOK,
                _BOOK_OPTIONAL,
                _NAME,
                marks=_marks("bidpx00 -action"),
                depth="bidpx{:02} bidsz{:02} askpx{:02} asksz{:02}",
                assumed=("Each row is a quote, and none is a sale.",),
            ),
            FileLayout(
                "trades",
                _ANY | {"price": "", "size": ""},
                _OPTIONAL | {"action": ""},
                _NAME,
                marks=_marks("price size publisherid -bidpx00 -orderid"),
            ),
            FileLayout(
                "status",
                _ANY | {"action": "", "is_trading": ""},
                _OPTIONAL,
                _NAME,
                marks=_marks("istrading"),
            ),
            FileLayout(
                "orders or bars",
                {},
                {},
                _NAME,
                marks=(*_marks("orderid"), "tsevent open close"),
                refusal="this is Databento's mbo or ohlcv, which has no quotes. Ask it for mbp-10, "
                "or for mbp-1",
            ),
        ),
    )

    def __init__(self, table: CsvTable, options: ImportOptions) -> None:
        super().__init__(table, options)
        self._instruments: dict[tuple[int, str], str] = {}
        self._has_book = "bid" in table.columns
        self._has_only_trades = self._has_book
        self._quoting = CONSOLIDATED if "bid_publisher" in table.columns else ""
        self.assume(f"A row's time is its `{table.headings[table.columns.get('time', 0)]}`.")
        if self._quoting:
            self.assume(
                f"The book is the best of several markets, on the one market {CONSOLIDATED}."
            )

    def sequence(self) -> int:
        """Return the row's place among those of one instant.

        A trade's book goes before the change that shares its number, whichever file it is in.
        """
        return 2 * super().sequence() + (self.row.text("action").upper() not in ("T", ""))

    def events(self, moment: int) -> list[Event]:
        row = self.row
        if "symbol" not in self.table.columns:
            self._check_one_instrument(moment)
        if "is_trading" in self.table.columns:
            if row.code("action") in _HALTING or row.text("is_trading").upper() == "Y":
                state = "halted" if row.code("action") in _HALTING else "trading"
                return [(STATUS, "", self.symbol(), (state, True))]
            return self.left_out("rows that neither start nor end a halt")
        has_action = "action" in self.table.columns
        is_trade = row.read("action", _IS_TRADE) if has_action else not self._has_book
        if not self._has_book:
            return self.sale() if is_trade else self.left_out("rows that are not trades")
        self._has_only_trades &= is_trade
        return self.quote(moment, self._quoting) + (self.sale() if is_trade else [])

    def assumptions(self) -> list[str]:
        sampled = "It has a quote only at each trade, as tbbo does, so the CBBO is stale between."
        return super().assumptions() + [sampled] * self._has_only_trades

    def read_symbol(self) -> str:
        return self.row.symbol(lambda text: ".".join(text.translate(_RESPELT).split("..")))

    def read_market(self) -> str:
        market = super().read_market()
        return f"PUBLISHER-{market}" if market.isdecimal() else market

    def dollars(self, text: str) -> Decimal:
        number = super().dollars(text)
        if not self._is_in_billionths:
            return number
        return Decimal(0) if number >= _NO_PRICE else number.scaleb(-9)

    @cached_property
    def _is_in_billionths(self) -> bool:
        if is_so := max(self.sample("bid", "offer", "price"), default=0) > MAX_PRICE // DOLLAR:
            self.assume("Prices are in billionths of a dollar.")
        return is_so

    def _check_one_instrument(self, moment: int) -> None:
        """Raise FileError if a file with no column of symbols holds several instruments.

        An instrument's number may change from day to day, and from publisher to publisher.
        """
        key, instrument = (moment // 1000 // DAY, self.market()), self.row.text("instrument")
        if self._instruments.setdefault(key, instrument) != instrument:
            raise FileError(
                f"{self.table.name} has several instruments, so no one symbol is right for it; "
                "save it from Databento with map_symbols"
            )
