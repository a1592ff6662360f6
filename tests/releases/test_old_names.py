"""Each old name in atx/aliases.py works, and warns at the line that uses it."""

import ast
import inspect
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest

from atx.aliases import ARGUMENTS, ATTRIBUTES, MODULES, NAMES
from tests.releases.surface import members_of
from tests.support.venues import CHECKOUT

PROGRAM = """\
from atx_gateway.desk import Desk
from atx_book.market import Market
from atx.runtime.appender import PendingEntries, PendingReceipts
from atx_matcher.cib import BookSide
market = Market("RY", 100, floor=None)
pending = PendingEntries(**dict.fromkeys({*PendingEntries._fields, "ticket"} - {"receipts_due"}, 7))
due = object.__new__(PendingReceipts)
due.parcels = 3
print(Desk.__name__, pending.ticket, due.appends, BookSide.rehearse.__name__)
"""

BOOK_PROGRAM = """\
from atx.journal.book import Routed, RoutedCancel
from atx.journal.controls import ListSymbol, Session
from atx.journal.outcomes import Applied
from atx.journal.requests import NewOrder
from atx_book import Book
def routed(at, id, side, quantity):
    order = NewOrder(at, "A.amy", id, "RY", side, quantity, 500_000, "CL")
    return Routed(at, order, 7, quantity, "unmatched", 0, quantity)
book = Book(0)
book.apply([Applied(1, ListSymbol(1, "RY")), Applied(1, Session(1, "regular"))])
results = book.apply([routed(2, "b", "buy", 300), routed(3, "s", "sell", 100)])
results += Book.restore(0, book.snapshot()).apply([RoutedCancel(4, "A.amy", "b", "RY", "c")])
for result in results:
    print(type(result).__name__, getattr(result, "quantity", getattr(result, "bid_size", None)))
"""


def test_a_program_that_runs_the_book_by_itself_prints_what_it_did_under_0_1_0():
    command = [sys.executable, "-c", BOOK_PROGRAM]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)

    traded = ["BookFilled 100", "BookFilled 100", "Trade 100", "BookQuote 200"]
    cancelled = ["BookEnded 200", "BookQuote 0"]
    assert done.stdout.splitlines() == ["BookQuote 300", *traded, *cancelled], done.stderr


def test_a_program_with_old_names_runs_and_is_told_which_lines_to_change(tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    done = subprocess.run([sys.executable, program], capture_output=True, text=True, timeout=60)

    assert done.stdout == "DealerSession 7 3 index\n", done.stderr
    told = [line.removeprefix(f"{program}:") for line in done.stderr.splitlines()[::2]]
    assert [line.replace(" DeprecationWarning:", "") for line in told] == [
        "1: atx_gateway.desk is now atx_gateway.dealer",
        "1: atx_gateway.dealer.Desk is now atx_gateway.dealer.DealerSession",
        "5: the argument `floor` of Market.__init__ is now `book`",
        "6: the argument `ticket` of PendingEntries.__new__ is now `receipts_due`",
        "8: PendingReceipts.parcels is now PendingReceipts.appends",
        "9: PendingEntries.ticket is now PendingEntries.receipts_due",
        "9: BookSide.rehearse is now BookSide.index",
    ]


def test_an_old_keyword_and_its_new_one_cannot_both_be_given():
    with pytest.raises(TypeError, match="got both `floor` and `book`"):
        resolve_name("atx_book.market:Market")("RY", 100, floor=None, book=None)


def test_each_old_name_leads_to_something():
    for new in MODULES.values():
        import_module(new)
    for module, names in NAMES.items():
        for old in names:
            with pytest.warns(DeprecationWarning, match=f"{module}.{old} is now"):
                getattr(import_module(module), old)
    for kind, names in ATTRIBUTES.items():
        assert {*names, *names.values()} <= set(members_of(resolve_name(kind))), kind
    for function, names in ARGUMENTS.items():
        assert hasattr(resolve_name(function), "__wrapped__"), function
        assert set(names.values()) <= set(inspect.signature(resolve_name(function)).parameters)


def test_each_package_installs_the_hook_before_its_modules_load():
    for file in CHECKOUT.glob("services/*/__init__.py"):
        body = ast.parse(file.read_text()).body
        assert [text for text in map(ast.unparse, body[1:]) if "atx" in text][:1] == [
            "import atx"
        ], file
