"""What the demo's board counts and shows."""

from datetime import datetime
from decimal import Decimal

from rich.console import Console

from atx.messages import Accepted, Cbbo, Filled, Invited, Trade
from atx_cli.demo.board import TAPE_LINES, Board

AT = datetime.fromisoformat("2026-06-15T10:00:00-04:00")


def quoted_board():
    board = Board(["RY", "TD"])
    board.quotes["RY"] = Cbbo(AT, "RY", Decimal("50.00"), 1500, Decimal("50.04"), 900)
    return board


def trade(price, quantity=1000, venue="ATX", symbol="RY"):
    return Trade(1, AT, symbol, "T1", venue, quantity, Decimal(price), 7, 79, True)


def shown(board):
    console = Console(width=80, color_system=None)
    with console.capture() as capture:
        console.print(board)
    return [" ".join(line.split()) for line in capture.get().splitlines()]


def test_improvement_is_the_lesser_gain_of_an_atx_trade_within_the_cbbo():
    board = quoted_board()

    for price in ("50.01", "50.03"):
        assert board.record(trade(price)).endswith("; CBBO 50.00 to 50.04, price improvement 0.01")
    for other in (trade("50.02", venue="XTSE"), trade("50.05"), trade("80.00", symbol="TD")):
        assert "improvement" not in board.record(other)

    assert board.totals() == "4 trades in ATX, 4,000 shares, $20.00 of price improvement"


def test_it_shows_the_quotes_and_the_latest_trades_first():
    board = quoted_board()
    board.footer = "Ctrl-C stops it"
    for _ in range(TAPE_LINES):
        board.record(trade("50.04", 100, "XTSE"))
    board.record(trade("50.01"))

    lines = shown(board)

    assert {"RY 1,500 50.00 50.04 900 1,000 $10.00", "TD $0.00"} <= set(lines)
    assert [line for line in lines if line.startswith("10:00")] == [
        "10:00:00.000 RY ATX 1,000 50.01 7 79 0.01",
        *["10:00:00.000 RY XTSE 100 50.04 7 79"] * (TAPE_LINES - 1),
    ]
    assert lines[-2:] == [board.totals(), "Ctrl-C stops it"]


def test_a_block_is_told_by_its_invitation_and_the_fill_of_its_firm_up():
    def told(kind, id, *fields, **more):
        report = kind(1, 0, AT, "ALPHA.amy", id, "RY", 0, 20_000, 20_000, *fields, **more)
        return board.record_block("ALPHA.amy", report)

    board, price = quoted_board(), Decimal("50.02")
    steps = [
        told(Invited, "c", "i1", AT, "buy", price, "CL", Decimal(0), 0),
        told(Accepted, "f", "intent", "buy", "CL", "day", firm_up="i1"),
        told(Accepted, "other", "intent", "buy", "CL", "day"),
        told(Filled, "other", price, "T1", 79, "ATX"),
        told(Filled, "f", price, "T2", 79, "ATX"),
    ]

    invited = "10:00:00.000 RY ALPHA.amy is invited: its conditional to buy 20,000 is met"
    traded = "10:00:00.000 RY ALPHA.amy firms up, and trades a block of 20,000 at 50.02"
    assert steps == [invited, None, None, None, traded]
    assert {invited, traded} <= set(shown(board))
