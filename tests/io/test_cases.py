"""The files with known answers, as they are and saved again in every form."""

import csv
import io
import re
import sys

import numpy as np
import pytest
from saving import Dialect, npy, numbers_of, workbook
from slow import orders

import patchtour as pt

COLOURS = ("Weiß", "Crème", "Gelb", "Grün", "Türkis", "Schwarz")
RATES = {"heating": 3, "cooling": 1}
FURNACES = [({}, 910), ({"open": True}, 310), ({"initial": 20}, 2450), ({"initial": 20, "final": 20}, 2990)]
SAME_COLOURS = ["", "-excel-de", "-shuffled-columns", "-extra-rows", "-misspelt"]
SAME_COLOURS = [*(f"colours{name}.csv" for name in SAME_COLOURS), "colours-long.tsv"]
SAME_COSTS = [*SAME_COLOURS, "products-numeric-names.csv", "numbered-header.csv"]


def best(problem):
    count = len(problem)
    legs = problem._table(np.arange(count), np.arange(count))
    every = np.array(list(orders(count, problem.first, problem.last)))
    if problem.kind == "changeovers" and not problem.cyclic:  # Too many to cost one by one.
        every = every[[legs[every[:, :-1], every[:, 1:]].sum(axis=1).argmin()]]
    return min(map(problem.cost, every[every[:, 0] == 0] if problem.cyclic else every))


@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        *(
            (n, RATES | more, cost)
            for n in ("furnace.csv", "furnace-as-typed.csv")
            for more, cost in FURNACES
        ),
        *((name, more, cost) for name in SAME_COSTS for more, cost in [({}, 90), ({"open": True}, 50)]),
        ("colours-one-blank.csv", {"blank": "zero"}, 80),
        ("colours-one-blank.csv", {"blank": "forbidden"}, 90),
        ("triangle.csv", {}, 60),
        ("names-as-text.csv", {}, 9),
        ("half-units.tsp", {}, 19),
        ("lower-row.tsp", {}, 21),
        ("theorem8.csv", {}, 4),
    ],
)
def test_each_file_gives_its_answer(cases, name, options, cost):
    assert best(pt.read(cases / name, **options)) == cost


@pytest.mark.parametrize("name", SAME_COLOURS)
def test_names_are_intact(cases, name):
    assert pt.read(cases / name).names == COLOURS


def test_names_that_look_like_code_stay_as_typed(cases):
    assert pt.read(cases / "names-as-text.csv").names == ("=1+1", "<b>x</b>", "[red]y", "@z")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("furnace-as-typed.csv", ["Start Temp (°C)", "End Temp (°C)", '"1,020" was read as 1020']),
        ("colours-misspelt.csv", ["by position", "Tür- kis", "Schwartz"]),
        ("triangle.csv", ["mirrored"]),
    ],
)
def test_guesses_are_said(cases, name, words):
    notices = " ".join(pt.read(cases / name).notices)
    assert all(word in notices for word in words), notices


@pytest.mark.parametrize("name", ["colours.csv", "furnace.csv", "colours-long.tsv", "theorem8.csv"])
def test_a_clean_file_has_no_notice(cases, name):
    assert pt.read(cases / name).notices == ()


@pytest.mark.parametrize(
    ("name", "message"),
    [("colours-one-blank.csv", '"Gelb" to "Grün".*--blank'), ("truncated.atsp", "1,000,000,000.*limit")],
)
def test_refusals(cases, name, message):
    with pytest.raises(pt.InputError, match=message):
        pt.read(cases / name)


def test_orders_against_a_table(cases):
    problem = pt.read(cases / "products-numeric-names.csv", jobs=cases / "orders.csv", open=True)
    assert (best(problem), problem.cost(range(8))) == (35, 222.5)


def test_orders_and_table_in_one_workbook(cases):
    week = cases / "week.xlsx"
    assert best(pt.read(week, sheet="Setups", jobs=week, jobs_sheet="Orders", open=True)) == 35
    assert best(pt.read(week, jobs=week, open=True)) == 35


FORMS = {
    "tabs": Dialect("\t"),
    "bars": Dialect("|"),
    "German Excel": Dialect(";", ",", ".", "cp1252", "\r\n"),
    "French Excel": Dialect(";", ",", "\u202f", "utf-8-sig", "\r\n"),
    "Swiss Excel": Dialect(";", ".", "'"),
    "decimal commas in quotes": Dialect(",", ","),
    "all in quotes": Dialect(thousands=",", quoting=csv.QUOTE_ALL),
    "Unicode text": Dialect("\t", encoding="utf-16", newline="\r\n"),
    "UTF-16 without a mark": Dialect(encoding="utf-16-be"),
    "old Mac": Dialect(encoding="mac_roman", newline="\r"),
    "DOS": Dialect(encoding="cp850", newline="\r\n"),
    "padded": Dialect(padding="  "),
    "a report": Dialect(title=(["Line 2, week 14"], []), footer=([], ["As of May"]), indent=2, trailing=2),
    "double spaced": Dialect(spaced=True),
    "gzip": Dialect(packed=True),
    **{kind: Dialect(book=kind, title=(["Plan"], []), indent=1) for kind in ("xlsx", "xls", "ods")},
    **{f"{kind} as text": Dialect(decimal=",", book=kind, as_text=True) for kind in ("xlsx", "xls", "ods")},
}


def table_in(path):
    def typed(cell):
        if not re.fullmatch(r" ?(0|[1-9][\d,]*)(\.\d+)? ?", cell):
            return cell or None
        return float(cell) if "." in cell else int(cell.replace(",", ""))

    tabs = path.suffix == ".tsv"
    text = path.read_text("utf-16" if tabs else "utf-8-sig")
    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text), delimiter="\t" if tabs else ",")]


@pytest.mark.parametrize("form", FORMS)
def test_every_table_is_the_same_in_each_form(cases, read, form):
    others = ["furnace.csv", "furnace-as-typed.csv", "triangle.csv", "names-as-text.csv", "theorem8.csv"]
    for name in {*SAME_COSTS, *others} - {"colours-excel-de.csv"}:
        clean, problem = pt.read(cases / name), read(FORMS[form].save(table_in(cases / name)))
        assert numbers_of(problem) == numbers_of(clean), name
        assert problem.names == clean.names or name.startswith("products"), name


@pytest.mark.parametrize("form", FORMS)
def test_orders_are_the_same_in_each_form(cases, saved, form):
    table, jobs = (
        saved(FORMS[form].save(table_in(cases / name)), name)
        for name in ("products-numeric-names.csv", "orders.csv")
    )
    problem = pt.read(table, jobs=jobs, open=True)
    assert (problem.cost(range(8)), problem.names[0]) == (222.5, "A-101")


def test_arrays(cases, read):
    costs = pt.read(cases / "colours.csv").costs
    for array in costs, np.asfortranarray(costs), costs.astype(">f4"):
        assert read(npy(array)).costs.tolist() == costs.tolist()
    jobs = numbers_of(pt.read(cases / "furnace.csv"))
    assert numbers_of(read(npy(np.array(jobs)), kind="furnace")) == jobs
    assert numbers_of(read(npy(np.array(jobs)), kind="flowshop")) == jobs


@pytest.mark.parametrize("form", ["German Excel", "gzip", "xlsx"])
def test_standard_input(cases, monkeypatch, form):
    data = FORMS[form].save(table_in(cases / "colours.csv"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert best(pt.read("-")) == 90


def test_the_saved_options_give_the_same_problem(cases, saved):
    book = saved(workbook({"Notes": [["none"]], "Line": table_in(cases / "colours.csv")}))
    problem = pt.read(book, jobs={"A": "Gelb", "B": "Grün", "C": "Gelb"}, first="Weiß")
    again = pt.read(book, **problem.source.options)
    assert (numbers_of(again), again.initial.tolist()) == (numbers_of(problem), [47.5, 40, 47.5])
