"""R1: tells the quote service when the Exchange's prices come to imply another board lot."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from atx.journal.entry import Entry
from atx.journal.market import LastSale, LotMoved
from atx.journal.matches import Validated
from atx.journal.outcomes import Trade
from atx.journal.rulings import Ruling
from atx.prices import board_lot
from atx.rules.trading import Listing, Trading

Report = Callable[[Entry], None]


def note_trade(trading: Trading, trade: Validated | Trade, report: Report) -> None:
    """Report a trade whose price implies another board lot. Call it before recording the trade."""
    last_sale = trading.listings[trade.symbol].last_sale
    if trade.sets_last_sale and board_lot(trade.price) != board_lot(last_sale):
        counts = (trade.sales, trade.closes, trade.actions)
        report(LotMoved(trade.at, trade.symbol, trade.price, None, *counts))


@contextmanager
def watching_lots(
    trading: Trading, cause: LastSale | Ruling, report: Report, is_overtaken: bool = False
) -> Iterator[None]:
    """Report if the `with` block moves the last sale or previous close to another board lot.

    If the operator's new price has overtaken a sale, the quote service took the two in the other
    order, and so is told in any case.
    """
    listing = trading.listings.get(cause.symbol) or Listing()
    lot, next_lot = board_lot(listing.previous_close), board_lot(listing.last_sale)
    yield
    has_new_lot = is_overtaken or board_lot(listing.previous_close) != lot
    if has_new_lot or board_lot(listing.last_sale) != next_lot:
        close = listing.previous_close if has_new_lot else None
        counts = (listing.sales, trading.closes, listing.actions)
        report(LotMoved(cause.at, cause.symbol, listing.last_sale, close, *counts))
