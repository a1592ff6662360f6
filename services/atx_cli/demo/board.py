"""What the demo shows: the CBBO, the tape, and how much better than the quote ATX trades."""

from collections import Counter, defaultdict, deque
from decimal import Decimal

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from atx.messages import Accepted, Cbbo, Filled, Invited, Report, Trade
from atx.terms import ATX
from atx_cli.showing import clock, describe_trade

TAPE_LINES = 8
BLOCK_LINES = 4


class Board:
    def __init__(self, symbols: list[str]) -> None:
        self._symbols = symbols
        self.footer = ""
        self.quotes: dict[str, Cbbo] = {}
        self._tape: deque[tuple[Trade, str]] = deque(maxlen=TAPE_LINES)
        self._block: deque[str] = deque(maxlen=BLOCK_LINES)
        self._firm_ups: dict[str, str] = {}
        """The id of each account's latest firm-up."""
        self._trades: Counter[str] = Counter()
        self._shares: Counter[str] = Counter()
        self._saved: defaultdict[str, Decimal] = defaultdict(Decimal)

    def record(self, trade: Trade) -> str:
        """Count the trade, and describe it in one line."""
        note, cbbo = "", self.quotes.get(trade.symbol)
        if trade.venue == ATX:
            self._trades[trade.symbol] += 1
            self._shares[trade.symbol] += trade.quantity
            if cbbo and cbbo.bid and cbbo.offer and cbbo.bid <= trade.price <= cbbo.offer:
                # What the side that gained less saved, against paying the offer or hitting the bid.
                gain = min(cbbo.offer - trade.price, trade.price - cbbo.bid)
                self._saved[trade.symbol] += gain * trade.quantity
                note = f"CBBO {cbbo.bid} to {cbbo.offer}, price improvement {gain}"
        self._tape.appendleft((trade, note))
        return describe_trade(trade) + (f"; {note}" if note else "")

    def record_block(self, account: str, report: Report) -> str | None:
        """Note and describe the step of a block trade that a dealer's own report shows, if any."""
        match report:
            case Accepted(firm_up=str()):
                self._firm_ups[account] = report.id
                return None
            case Invited():
                step = f"is invited: its conditional to {report.side} {report.quantity:,} is met"
            case Filled() if report.id == self._firm_ups.get(account):
                step = f"firms up, and trades a block of {report.quantity:,} at {report.price}"
            case _:
                return None
        self._block.append(f"{clock(report.at)} {report.symbol} {account} {step}")
        return self._block[-1]

    def totals(self) -> str:
        return (
            f"{self._trades.total():,} trades in ATX, {self._shares.total():,} shares, "
            f"${sum(self._saved.values()):,.2f} of price improvement"
        )

    def __rich__(self) -> Group:
        totals = Text(self.totals(), style="bold green")
        block = Text("\n".join(self._block), style="cyan")
        return Group(self._quotes(), self._trades_table(), block, totals, Text(self.footer))

    def _quotes(self) -> Table:
        table = _table("CBBO", "Size", "Bid", "Offer", "Size", "ATX shares", "Improvement")
        for symbol in self._symbols:
            cbbo = self.quotes.get(symbol)
            sides = (cbbo.bid_size, cbbo.bid, cbbo.offer, cbbo.offer_size) if cbbo else [None] * 4
            cells = [f"{value:,}" if value else "" for value in (*sides, self._shares[symbol])]
            table.add_row(symbol, *cells, f"${self._saved[symbol]:,.2f}")
        return table

    def _trades_table(self) -> Table:
        table = _table(
            "Tape", "Symbol", "Venue", "Shares", "Price", "Buyer", "Seller", "Improved by"
        )
        for trade, note in self._tape:
            cells = (trade.symbol, trade.venue, f"{trade.quantity:,}", trade.price)
            improved = note.rpartition(" ")[2]
            row = map(str, (clock(trade.at), *cells, trade.buyer, trade.seller, improved))
            table.add_row(*row, style="green" if trade.venue == ATX else "dim")
        return table


def _table(title: str, *columns: str) -> Table:
    table = Table(title, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, width=78)
    for column in columns:
        table.add_column(column, justify="right")
    return table
