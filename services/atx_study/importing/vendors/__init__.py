"""The vendors whose files need no flag. To add one, describe it in a module, and list it here."""

from atx_study.importing.market_rows import MarketRows
from atx_study.importing.vendors import alpaca, databento, lobster, polygon, refinitiv, taq, wrds

_VENDORS = (
    taq.DailyTaq,
    wrds.WrdsDaily,
    wrds.WrdsMonthly,
    lobster.Lobster,
    databento.Databento,
    polygon.Polygon,
    alpaca.Alpaca,
    refinitiv.Refinitiv,
)

LAYOUTS = [layout for reader in _VENDORS for layout in reader.vendor.layouts]
READERS: dict[str, type[MarketRows]] = {"": MarketRows} | {
    reader.vendor.layouts[0].vendor: reader for reader in _VENDORS
}
CHOICES = ["quotes", "sales", "mixed", *filter(None, READERS)]
"""What `--layout` takes."""
OWN_CLOCKS = (taq.NAME, lobster.NAME)
"""The vendors whose zone is sure. Only they write times so, so no program has changed it."""
