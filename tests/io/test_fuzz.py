"""Whatever is done to a file, reading it gives a problem or an `InputError`."""

import contextlib
import gzip
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from saving import npy, workbook

import patchtour as pt
from patchtour.io import cells, read_all, read_tour
from patchtour.io.cells.scanning import scan
from patchtour.io.sources.sheet import GAP
from tests.io.jobs import test_lists, test_orders, test_rate_bands
from tests.io.matrix import test_square_table
from tests.io.standard import test_benchmark_files

SEEDS = range(200)
PIECES = [
    *',;\t "\n\r|-.:#[]',
    *["", "0", "1", "2", "-1", "X", "inf", "-inf", "nan", "1e308", "1e-320", "1e999", "9" * 19, "9" * 400],
    *["1.250", "1,250", "1:30", "5 min", "2 h", "°C", "²", "٣", "\0", "\ufeff", "\n\n", ",,,", "EOF", "?"],
    *["Total", "Max", "from", "to", "start", "end", "job", "M1", "Code", "Unit", "Product", "Red"],
]
OPTIONS = [
    *[{}] * 20,
    *({"kind": kind} for kind in ("furnace", "changeovers", "flowshop")),
    *({"blank": blank} for blank in ("zero", "forbidden", "mirror")),
    *({"labels": labels} for labels in ("both", "rows", "columns", "none")),
    *({"rows": rows} for rows in ("to", "machines")),
    *({"columns": columns} for columns in ("1", "1,2", "1,2,3", "3,3", "start,end", "A,B,C,D")),
    *[{"decimal": ","}, {"separator": " "}, {"first": 2}, {"last": "Red"}, {"jobs": ["Red", "Blue", "Red"]}],
]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = re.split(rng.choice([r"([,;\s])", r"([,;\s])", r"(\n)", r"(.)"]), text)
        at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(7):
            case 0 | 1 | 2:
                parts[at] = rng.choice(PIECES)
            case 3:
                parts.insert(at, parts[other])
            case 4:
                del parts[at : at + rng.choice([1, 2, 4, 1000])]
            case 5:
                parts[at], parts[other] = parts[other], parts[at]
            case 6:
                piece = rng.choice(PIECES)
                parts = [piece if part == parts[at] else part for part in parts]
        text = "".join(parts)
    return text


def problems(path, _, rng):
    return read_all(path, **rng.choice(OPTIONS) | rng.choice(OPTIONS))


def orders(path, saved, rng):
    options = rng.choice([{}, {}, {"by": 2}, {"by": "Product"}, {"first": "Green"}, {"last": "Blue"}])
    return pt.read(saved(test_orders.TABLE, "other.csv"), jobs=path, **options)


def rates(path, saved, _):
    return pt.read(saved(test_rate_bands.JOBS, "other.csv"), rates=path)


PARSERS = {
    "squares": (
        problems,
        [*test_square_table.LAYOUTS.values(), *test_square_table.TRIANGLES, test_square_table.BARE],
    ),
    "furnaces": (problems, list(test_lists.FURNACES.values())),
    "pairs": (problems, list(test_lists.PAIRS.values())),
    "shops": (problems, list(test_lists.SHOPS.values())),
    "orders": (orders, [text for text, _ in test_orders.LAYOUTS.values()]),
    "rates": (rates, test_rate_bands.LAYOUTS),
    "tsplib": (problems, [test_benchmark_files.POINTS, test_benchmark_files.explicit("LOWER_ROW")]),
    "tours": (lambda path, *_: read_tour(path), test_benchmark_files.TOURS),
    "shop benchmarks": (problems, list(test_benchmark_files.SHOPS.values())),
}


@pytest.mark.parametrize("parser", PARSERS)
def test_damaged_text(saved, parser):
    reader, samples = PARSERS[parser]
    read = 0
    for rng in map(random.Random, SEEDS):
        with contextlib.suppress(pt.InputError):
            reader(saved(damaged(rng.choice(samples), rng)), saved, rng)
            read += 1
    assert 0 < read < len(SEEDS)


def test_damaged_bytes(saved):
    text = ",Weiß,Grün\nWeiß,0,1\nGrün,2,0\n"
    samples = [text.encode(name) for name in ("utf-8", "utf-16", "cp1252")]
    samples += [gzip.compress(samples[0], mtime=0), npy(np.eye(3)), workbook({"S": [[0, 1], [2, 0]]})]
    read = 0
    for rng in map(random.Random, SEEDS):
        data = bytearray(rng.choice(samples))
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 1, 4, 1000])] = rng.randbytes(rng.choice([1, 1, 1, 4]))
        with contextlib.suppress(pt.InputError):
            read += len(read_all(saved(data)))
    assert 0 < read < len(SEEDS)


@settings(max_examples=20)
@given(st.randoms(use_true_random=True), st.sampled_from([3, 8, 20]))
def test_many_cells_at_once_are_read_as_each_is_alone(rng, longest):
    alphabet = "0123456789" * rng.choice([1, 4]) + "..,,-+e  '_x:"
    row = ["".join(rng.choices(alphabet, k=rng.randint(0, longest))) for _ in range(1000)]
    values, kinds = scan([GAP.join(row)], len(row))
    for cell, value, kind in zip(row, values[0].tolist(), kinds[0].tolist(), strict=True):
        alone = cells.parse(cell)
        assert (repr(value + 0.0), kind) == (repr(alone[0] + 0.0), alone[1]), cell
