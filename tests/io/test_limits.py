"""What is too large is refused before it is allocated."""

import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from saving import workbook

import patchtour as pt
from patchtour.io import limits


def refused_cheaply(path, words, **options):
    tracemalloc.start()
    try:
        with pytest.raises(pt.InputError, match=words):
            pt.read(path, **options)
        return tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


def stretched(path, size):
    """The file with a hole at its end, which takes no room on the disk."""
    with path.open("r+b") as file:
        file.truncate(size)
    return path


def test_a_file_that_is_too_long(saved):
    assert refused_cheaply(stretched(saved("1,2\n"), limits.MAX_BYTES + 1), "limit")


def test_a_text_table_that_is_too_large(saved):
    line = ",".join(["1"] * 25_000) + "\n"
    assert refused_cheaply(stretched(saved(line * 3), len(line) * 25_000), "25,000 jobs")


@pytest.mark.parametrize(
    ("size", "count", "words"), [(200, 15_000, "cut short"), (9 * 10**8, 30_000, "30,000 jobs")]
)
def test_an_array_that_is_too_large(saved, size, count, words):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "|u1", "fortran_order": False, "shape": (count, count)}
    )
    assert refused_cheaply(stretched(saved(header.getvalue()), size), words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("DIMENSION: 20001\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n", "limit"),
        ("DIMENSION: 20000\nEDGE_WEIGHT_SECTION\n1 0 0\n", "has 3 numbers"),
        ("30000 20\n1 2 3\n", "limit"),
        ("from,to,cost\n" + "".join(f"A{k},A{k + 1},1\n" for k in range(20_001)), "limit"),
        ("Job,M1,M2,M3\n" + "".join(f"A{k},1,2,3\n" for k in range(20_001)), "limit"),
        ("1,2\n" * 10_000 + "," * 10_000 + "1", "unlike the rest"),
    ],
    ids=["points", "weights", "sizes", "pairs", "shop", "one long row"],
)
def test_a_small_file_that_stands_for_a_large_table(saved, text, words):
    assert refused_cheaply(saved(text), words)


def test_too_many_orders(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ORDERS", 20_000)
    assert refused_cheaply(saved(",A,B\nA,0,1\nB,1,0\n"), "limit", jobs=saved("A\n" * 20_001, "orders.csv"))


def test_what_unpacks_to_too_much(saved, monkeypatch):
    book = workbook({"S": [[0, 1], [1, 0]]})
    monkeypatch.setattr(limits, "MAX_BYTES", len(book))
    assert refused_cheaply(saved(book), "once unpacked")
    assert refused_cheaply(saved(gzip.compress(b"1,2\n" * len(book))), "once unpacked")


def repeated_cell(rows, columns):
    packed, single = io.BytesIO(), io.BytesIO(workbook({"S": [[1]]}, "ods"))
    with zipfile.ZipFile(single) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for tag, what, count in (b"row", b"rows", rows), (b"cell", b"columns", columns):
                start = b"<table:table-" + tag
                part = part.replace(start, start + b' table:number-%s-repeated="%d"' % (what, count))
            new.writestr(name, part)
    return packed.getvalue()


def test_a_cell_that_is_repeated_over_a_whole_sheet(read, saved):
    assert len(read(repeated_cell(3, 3))) == 3
    assert refused_cheaply(saved(repeated_cell(1_000_000, 16_000)), "limit")


@pytest.mark.parametrize("cell", ["1,", "1 ", "a;", '"a",', "1\t"])
def test_a_line_of_too_many_cells(saved, cell):
    assert refused_cheaply(saved(cell * 2_000_000), "limit")


def test_a_refusal_names_its_cause(refusal):
    assert "NUL" in refusal(",A,B\nA,0,1\0\nB,1,0\n")
    assert "title" in refusal("Some words\n" * 300 + "job,start,end\nA,1,2\nB,3,4\n")
