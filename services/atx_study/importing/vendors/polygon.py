"""The flat files, tables and stream of Polygon, which is now called Massive.

A quote is the whole NBBO, so its two exchanges only say who is best. Times are counted from
1970, and exchanges and conditions are numbers. Quote sizes were round lots before November 2025,
but files that were fetched since then may have shares for those days too.
"""

import re

from atx_study.importing.layouts import CONSOLIDATED, FileLayout
from atx_study.importing.market_rows import MarketRows
from atx_study.importing.vendor import UTC, Vendor, meanings, unless_round
from atx_study.importing.vendors.taq import WHOLE_NBBO

_NAME = "polygon"
_ANY = {"time": "siptimestamp t", "symbol": "ticker sym"}
_OWN_KEYS = ("ev", "sym", "q")
"""The keys that only Polygon's stream has. Others, such as `bp` and `ap`, are Alpaca's too."""
NOT_POLYGON = " ".join(f"-{key}" for key in (*_OWN_KEYS, "y"))
_LATE, _OFFICIAL = (5, 13, 22, 32, 33), (15, 16, 38)
_SPECIAL = (2, 7, 10, 20, 21, 29, 52, 53)
"""Sales at an average or a derived price, or on special terms."""
_SUFFIX = re.compile(r"([A-Z]+)([prw])([A-Z]?)")
_SUFFIXES = {"p": "PR", "r": "RT", "w": "WI"}


class Polygon(MarketRows):
    vendor = Vendor(
        title="Polygon",
        is_us=True,
        zone=UTC,
        has_lots=unless_round,
        code=r"(?<![\d.])\d+",
        quote_conditions=meanings(
            not_firm="14 15 18 19 20 40 89",
            halt="21 24 25 26 27 28 29 30 36 37 38 43",
            delay="22 23 31 32 33",
            resume="16",
            no_quote="35 39",
        ),
        unknown_condition="firm",  # most of the others are only flags
        irregular_sales=frozenset(map(str, _LATE + _SPECIAL + _OFFICIAL)),
        markets={str(id): letter for id, letter in enumerate("ABCDEIJKMNPTSLVWXYZHU", 1)},
        layouts=(
            FileLayout(
                "quotes",
                _ANY
                | {"bid": "bidprice bp", "bid_size": "bs"}
                | {"offer": "askprice ap", "offer_size": "asksize as"},
                {"sequence": "sequencenumber q", "quote_condition": "conditions c"},
                _NAME,
                marks=("siptimestamp bidprice", *(f"t bp ap {key}" for key in _OWN_KEYS)),
                constants={"market": CONSOLIDATED},
                assumed=(WHOLE_NBBO,),
            ),
            FileLayout(
                "trades",
                _ANY | {"market": "exchange x", "price": "p", "size": "s"},
                {"sequence": "sequencenumber q", "sale_condition": "conditions c"}
                | {"correction": ""},
                _NAME,
                marks=("siptimestamp price", *(f"t x p s {key} -y" for key in _OWN_KEYS)),
            ),
            FileLayout(
                "old ticks",
                {},
                {},
                _NAME,
                marks=("t y x p s",),
                refusal="these are the keys of Polygon's old v2 ticks, where `p` is a bid in one "
                "file and a trade's price in another. Ask it for its flat files, or use its v3",
            ),
        ),
    )

    def read_symbol(self) -> str:
        return self.row.symbol(_respelt)


def _respelt(ticker: str) -> str:
    """Respell a ticker as ATX does.

    A small letter starts a suffix: BACpB is a preferred share, and BACPB another company.
    """
    found = _SUFFIX.fullmatch(ticker)
    return f"{found[1]}.{_SUFFIXES[found[2]]}{found[3]}" if found else ticker
