"""Random problems, written in random layouts and dialects, read back the same."""

import csv
import math
import random
import re

import numpy as np
import pytest
from saving import Dialect, numbers_of

import patchtour as pt

SEEDS = range(150)
WORDS = ["Weiß", "Crème", "Sky blue", "Red, gloss", "Navy; matt", '3" pipe', "A/B", "Grün", "O'Neil", "7 Up"]
WORDS += ["=1+1", "Black", "Total Care", "End cap", "To go", "5 kg bag", "M8 bolt", "Mint", "No. 5", "Äpfel"]
TITLES = [(), (), (["Plan"],), (["Line 2, week 14"], []), (["Plant", "North"], ["Revision", 3], [])]
FOOTERS = [(), (), ([], ["All figures as of May 2025"]), (["Checked by planning"],)]


def dialect(rng):
    separator, decimal = rng.choice([",.", ",.", ";,", ";.", "\t.", "\t,", "|.", ",,"])
    return Dialect(
        separator,
        decimal,
        thousands=rng.choice(["", "", "", " ", "," if decimal == "." else "."]),
        encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        newline=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        padding=rng.choice(["", "", " "]),
        title=rng.choice(TITLES),
        footer=rng.choice(FOOTERS),
        indent=rng.choice([0, 0, 1, 3]),
        trailing=rng.choice([0, 0, 2]),
        spaced=rng.random() < 0.1,
        packed=rng.random() < 0.1,
        book=rng.choice([""] * 40 + ["xlsx", "xls", "ods"]),
        as_text=rng.random() < 0.3,
    )


def numbers(rng, rows, columns):
    top, places = rng.choice([9, 99, 2000, 10**6]), rng.choice([0, 0, 1, 2, 4])
    draws = [[rng.uniform(1, top) for _ in range(columns)] for _ in range(rows)]
    return [[round(draw, places or None) for draw in row] for row in draws]


def names(rng, count):
    codes = rng.sample(range(100, 999), count)
    return rng.choice([rng.sample(WORDS, count), [f"P-{code}" for code in codes], list(map(str, codes))])


def square(rng):
    count = rng.randint(3, 9)
    costs, jobs = numbers(rng, count, count), names(rng, count)
    idle = rng.choice([0, None, "X", "-", 99999999])
    shown = [[idle if i == j else cost for j, cost in enumerate(row)] for i, row in enumerate(costs)]
    for job in range(count):
        costs[job][job] = 0
    if count > 3 and rng.random() < 0.3:
        costs[1][3], shown[1][3] = math.inf, "X"
    if rng.random() < 0.2:
        return shown, costs, None
    order = rng.sample(range(count), count) if rng.random() < 0.5 else range(count)
    header = [rng.choice([None, "From / To", "Product"]), *(jobs[j].upper() for j in order)]
    return (
        [header, *([job, *(row[j] for j in order)] for job, row in zip(jobs, shown, strict=True))],
        costs,
        jobs,
    )


def pairs(rng):
    count = rng.randint(2, 6)
    costs, jobs = numbers(rng, count, count), names(rng, count)
    for job in range(count):
        costs[job][job] = 0
    rows = [[jobs[i], jobs[j], costs[i][j]] for i in range(count) for j in range(count) if i != j]
    header = rng.choice([["from", "to", "cost"], ["From product", "To product", "Minutes"]])
    return shuffled(rng, [header, *rows]), costs, jobs


def furnace(rng):
    count = rng.randint(1, 12)
    temperatures, jobs = numbers(rng, count, 2), names(rng, count)
    ends = rng.choice([["start", "end"], ["Start temp (°C)", "End temp (°C)"], ["T_in", "T_out"]])
    rows = [[job, *row, rng.randint(1, 900), "ok"] for job, row in zip(jobs, temperatures, strict=True)]
    width = rng.randint(3, 5)
    return (
        shuffled(rng, [row[:width] for row in [["Batch", *ends, "Weight (kg)", "Status"], *rows]]),
        temperatures,
        jobs,
    )


def shop(rng):
    count, machines = rng.randint(1, 8), rng.randint(2, 6)
    times, jobs = numbers(rng, count, machines), names(rng, count)
    word = rng.choice(["M", "Machine ", "Station "])
    header = ["Job", *(f"{word}{k + 1}" for k in range(machines))]
    return [header, *([job, *row] for job, row in zip(jobs, times, strict=True))], times, jobs


def shuffled(rng, table):
    order = rng.sample(range(len(table[0])), len(table[0]))
    return [[row[column] for column in order] for row in table]


@pytest.mark.parametrize("kind", [square, pairs, furnace, shop])
def test_what_is_written_is_read_back(read, kind):
    for seed in SEEDS:
        rng = random.Random(seed)
        (table, values, jobs), form = kind(rng), dialect(rng)
        data = form.save(table)
        try:
            problem = read(data)
            doubtful = any("--decimal" in notice for notice in problem.notices)
        except pt.InputError as error:
            if "--decimal" not in str(error):
                raise AssertionError((seed, table, form)) from error
            doubtful = True
        # Only a number such as 1.250 may need help, and then the reader must have asked for it.
        if doubtful:
            assert form.thousands in (".", ",") or re.search(r"\.\d{3}\b", str(values)), (seed, table, form)
            problem = read(data, decimal=form.decimal)
        assert numbers_of(problem) == values, (seed, table, form)
        assert problem.names == (jobs and tuple(jobs)), (seed, table, form)


@pytest.mark.parametrize("style", ["%d", "%6d", "%.3f", "%.6e", "%.17g", "%.18e", "%-12.4f"])
@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_what_numpy_saves_is_read_as_numpy_reads_it(tmp_path, style, separator):
    path, rng = tmp_path / "costs.txt", np.random.default_rng(0)
    for count in 2, 3, 4, 5, 40:
        np.savetxt(path, rng.uniform(-99, 999, (count, count)), style, separator)
        expected = np.loadtxt(path, delimiter=separator.strip() or None)
        np.fill_diagonal(expected, 0)
        assert pt.read(path).costs.tolist() == expected.tolist()


def test_a_plain_square_of_small_numbers_is_never_taken_for_anything_else(read):
    rng = np.random.default_rng(0)
    for _ in range(300):
        count = rng.integers(2, 7)
        costs = rng.integers(0, rng.choice([2, 4, 9]), (count, count))
        costs = costs + costs.T * rng.integers(2)
        np.fill_diagonal(costs, np.diagonal(costs) * rng.integers(2))
        separator = rng.choice([",", " "])
        problem = read("\n".join(separator.join(map(str, row)) for row in costs))
        np.fill_diagonal(costs, 0)
        assert numbers_of(problem) == costs.tolist(), costs
