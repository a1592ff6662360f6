"""Text files as they are read and written, and baskets that are wrong."""

import gzip
import lzma
from itertools import chain

import pytest

from atx import textfile
from atx.baskets import read_basket
from atx.errors import FileError
from atx.textfile import check_distinct, read_blocks, read_lines, writing

HEADINGS = "symbol,side,quantity,limit"


@pytest.fixture
def basket(tmp_path):
    def read(*lines, kind="order"):
        (path := tmp_path / "basket.csv").write_text("\n".join(lines))
        return read_basket(path, {"type": kind, "account": "CL"}, "b", {"RY", "TD"}).rows

    return read


@pytest.mark.parametrize(("suffix", "packing"), [("gz", gzip), ("xz", lzma)])
def test_a_file_is_packed_by_its_name_and_unpacked_by_its_contents(tmp_path, suffix, packing):
    with writing(path := tmp_path / f"day.{suffix}") as file:
        file.write(text := "Montréal\nToronto\n".encode())

    packed, path = path.read_bytes(), path.rename(tmp_path / "day")
    assert packing.decompress(packed) == text
    assert list(read_lines(path)) == ["Montréal\n", "Toronto\n"]
    path.write_bytes(packed[:-10])
    with pytest.raises(FileError, match="the file is damaged or cut short"):
        list(read_lines(path))


@pytest.mark.parametrize("read", [read_lines, lambda path: chain.from_iterable(read_blocks(path))])
def test_an_endless_line_is_refused_by_number_after_the_lines_before_it(tmp_path, read):
    (path := tmp_path / "long").write_text("a\nb\n" + "x" * (textfile.MAX_LINE_CHARACTERS + 1))
    lines = read(path)

    assert [next(lines).strip(), next(lines).strip()] == ["a", "b"]
    with pytest.raises(FileError, match="long:3: the line is longer than 4 MiB"):
        next(lines)


def test_writing_to_a_link_keeps_the_link(tmp_path):
    (link := tmp_path / "link").symlink_to(target := tmp_path / "target")
    with writing(link) as file:
        file.write(b"new")
    assert link.is_symlink() and target.read_bytes() == b"new"


def test_a_broken_pipe_is_passed_on_and_leaves_no_draft(tmp_path):
    with pytest.raises(BrokenPipeError), writing(tmp_path / "out"):
        raise BrokenPipeError
    assert list(tmp_path.iterdir()) == []


def test_a_file_may_not_be_named_twice_even_through_a_link(tmp_path):
    (link := tmp_path / "link").symlink_to(target := tmp_path / "target")
    with pytest.raises(FileError, match="link is named twice"):
        check_distinct(target, None, link)


def test_a_basket_that_is_wrong_as_a_whole_is_refused(basket):
    with pytest.raises(FileError, match="has no column `kind`, so give --kind"):
        basket(HEADINGS, "RY,buy,100,50", kind=None)
    with pytest.raises(FileError, match="each row needs a symbol, a side, a quantity and a limit"):
        basket("RY,buy,100", "TD,100,80")
    with pytest.raises(FileError, match=r"basket\.csv:2: field larger than"):
        basket(HEADINGS, '"' + "x" * 200_000)


def test_the_columns_are_guessed_from_the_first_row_that_is_whole(basket):
    short, whole = basket("RY,buy,100", "TD,sell,200,80.00")

    assert short.fault == "`limit` is missing; write `market` for none"
    assert not whole.fault
    assert {"symbol": "TD", "side": "sell", "quantity": 200}.items() <= whole.request.items()


def test_a_row_needs_a_kind_and_an_id_that_is_new_for_its_symbol(basket):
    rows = ("RY,b,100,50,a,order", "TD,b,100,80,a,order", "RY,s,100,51,a,order", "RY,b,100,50,c,x")

    assert [row.fault for row in basket(f"{HEADINGS},id,kind", *rows)] == [
        *("", ""),
        *("an earlier row has its id", "`kind` must be intent or order"),
    ]


def test_a_flag_is_yes_or_no_as_a_spreadsheet_spells_it(basket):
    flags = ("Yes", "TRUE", "1", "n", "FALSE", "0", "maybe")

    *rows, wrong = basket(f"{HEADINGS},anonymous", *(f"RY,buy,100,50,{flag}" for flag in flags))

    assert [row.request["anonymous"] for row in rows] == [True] * 3 + [False] * 3
    assert "must be yes or no, not 'maybe'" in wrong.fault
