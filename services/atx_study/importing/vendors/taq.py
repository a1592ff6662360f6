"""NYSE's Daily TAQ files, as its client specification has described them since they had headers.

A row is one market's best bid and offer, or one trade. Its time is HHMMSS and then a fraction, in
New York. The date is in the file's name, and in a last row that starts with END.
"""

import re
from collections import deque
from pathlib import PurePath

from atx.errors import FileError, quoted
from atx_study.importing.events import Meaning
from atx_study.importing.layouts import CONSOLIDATED, FileLayout
from atx_study.importing.market_rows import MarketRows
from atx_study.importing.options import ImportOptions
from atx_study.importing.rows import BadRow
from atx_study.importing.table import CsvTable
from atx_study.importing.vendor import NEW_YORK, Vendor, always, meanings

NAME = "nyse-taq"
WHOLE_NBBO = f"Each row is the best bid and offer of all markets, on the one market {CONSOLIDATED}."
NBBO_HAS_GAPS = "This file lacks the moments when one market is best on both sides."

_STATUSES = {  # by the feed that a quote came from, since they use the letters differently
    "C": meanings(halt="A C D E F M N O P V 1 2 3", delay="I X Y Z", resume="T", no_quote="G 0 9"),
    "N": meanings(
        halt="A B C D E F G H I J K L M N O P Q R 1 2 3 A1",
        resume="S T U V W X Y Z A2",
        no_quote="0 9",
    ),
}
_ANY = {"time": "", "symbol": ""}
_MARKET = {"market": "exchange"}
_OPTIONAL = {"date": "", "sequence": "sequencenumber"}
_STATUS = {"status": "securitystatusindicator", "feed": "sourceofquote"}
_STATUS |= {"cancel": "quotecancelcorrection"}
_OFFICIAL_NAME = re.compile(r"_ALL_[A-Z_]*(\d{8})", re.IGNORECASE)
_ANY_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d-?[01]\d-?[0-3]\d)(?!\d)")


class TapeRows(MarketRows):
    """What the daily files have in common, whether they come from NYSE or from WRDS."""

    def meaning(self) -> Meaning:
        if status := self.row.text("status"):
            statuses = _STATUSES.get(self.row.text("feed").upper(), _STATUSES["C"])
            if meaning := statuses.get(status.upper()):
                return meaning
        meaning = super().meaning()
        is_cancelled = self.row.text("cancel").upper() == "B"
        return "not firm" if is_cancelled and meaning == "firm" else meaning

    def read_symbol(self) -> str:
        """Read the symbol, in which a space parts the root from its suffix."""
        return self.row.symbol(lambda text: re.sub(" +", ".", text, count=1))


class DailyTaq(TapeRows):
    vendor = Vendor(
        title="NYSE Daily TAQ",
        is_us=True,
        zone=NEW_YORK,
        has_lots=always,
        layouts=(
            FileLayout(
                "quotes",
                _ANY
                | _MARKET
                | {"bid": "bidprice", "bid_size": "", "offer": "offerprice", "offer_size": ""},
                _OPTIONAL | _STATUS | {"quote_condition": ""},
                NAME,
                marks=("bidprice offerprice quotecondition -bestbidprice",),
            ),
            FileLayout(
                "NBBO",
                _ANY
                | {"bid": "bestbidprice", "bid_size": "bestbidsize"}
                | {"offer": "bestofferprice", "offer_size": "bestoffersize"},
                _OPTIONAL | _STATUS,
                NAME,
                marks=("bestbidprice bestofferprice bestbidexchange",),
                constants={"market": CONSOLIDATED},
                assumed=(WHOLE_NBBO, NBBO_HAS_GAPS),
            ),
            FileLayout(
                "trades",
                _ANY | _MARKET | {"price": "tradeprice", "size": "tradevolume"},
                _OPTIONAL | {"sale_condition": "", "correction": "tradecorrectionindicator"},
                NAME,
                marks=("tradeprice tradevolume salecondition", "tradecorrectionindicator"),
            ),
        ),
    )

    def __init__(self, table: CsvTable, options: ImportOptions) -> None:
        super().__init__(table, options)
        self.row.moments.zone = NEW_YORK
        self._date = ""

    def take(self, cells: list[str]) -> bool:
        if not (closing_date := _closing_date(cells)):
            return super().take(cells)
        day = self.row.moments.day
        try:
            is_other_day = self._date and day(closing_date) != day(self._date)
        except ValueError as error:
            raise BadRow(f"the closing row {error}") from None
        if is_other_day:
            raise FileError(
                f"{self.table.name}: its closing row has the date {quoted(closing_date)}, but its "
                f"rows were dated {quoted(self._date)}. Keep each day in a file with NYSE's name"
            )
        self.notes["closing rows"] += 1
        return False

    def moment(self) -> int:
        return self.row.read("time", lambda _: self._moment())

    def _moment(self) -> int:
        text = self.row.code("time")
        if text.isdecimal() and len(text) in (5, 6, 8, 9, 11, 12, 14, 15):
            text = text.zfill(len(text) + -len(text) % 3)  # a spreadsheet drops the first 0
            text = f"{text[:2]}:{text[2:4]}:{text[4:6]}.{text[6:] or 0}"
        elif ":" not in text:
            raise ValueError(f"must be HHMMSS and then 3, 6 or 9 digits, not {quoted(text)}")
        if "date" in self.table.columns:
            return self.row.moments.read(text, self.row.text("date"))
        self._date = self._date or self._find_date()
        return self.row.moments.read(text, self._date)

    def _find_date(self) -> str:
        name = PurePath(self.table.name).name
        given = self.table.constants.pop("date", "")
        if official := _OFFICIAL_NAME.search(name):
            date, whence = official[1], "the file's name"
        elif given:
            date, whence = given, "--set"
        elif date := _closing_date(next(iter(deque(self.table.reread(), 1)), [""])):
            whence = "its closing row"
        elif found := _ANY_DATE.search(name):
            date, whence = found[1], "the file's name"
        else:
            raise FileError(
                f"{self.table.name}: neither its name nor a closing row has the date; "
                "give --set date=YYYY-MM-DD"
            )
        self.assume(f"The date is {self.row.moments.day(date)}, from {whence}.")
        return date


def _closing_date(cells: list[str]) -> str:
    return cells[1] if cells[0] in ("END", "end", "End") and len(cells) > 1 else ""
