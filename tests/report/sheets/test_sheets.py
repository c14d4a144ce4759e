"""The plan as CSV, as a workbook and as a tour, read back by other libraries."""

import csv
import datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import patchtour as pt
from patchtour.io import read_tour
from patchtour.report import outputs
from patchtour.report.files import whole_file
from patchtour.report.sheets.byte_columns import Decimals, Texts, joined
from patchtour.report.sheets.csv_plan import csv_text

AWKWARD = [
    "=1+1",
    "+A1",
    "-2+3",
    "@z",
    "<b>x</b>",
    "<r>&</r>",
    "{=1}",
    "http://a",
    'a,"b"',
    "a;=1",
    "007",
    "Grün",
]


@pytest.fixture
def write(tmp_path):
    def write(problem, suffix):
        outputs.write(tmp_path / f"plan{suffix}", pt.plan(problem, pt.solve(problem)))
        return tmp_path / f"plan{suffix}"

    return write


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "input.csv").write_text(text, encoding="utf-8")
        return pt.read(tmp_path / "input.csv", **options)

    return read


def rows(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path)["Plan"].values]
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_the_users_rows_are_kept_as_typed_in_the_new_order(read, write):
    problem = read('job,start,end,code,kg\nB,"1,020",900,007,5.5\nA,100,1000,010,\n', initial=20, final=20)
    header = [
        "Position",
        "job",
        "start",
        "end",
        "code",
        "kg",
        "Changeover",
        "Closing changeover",
        "Running total",
    ]
    assert rows(write(problem, ".csv")) == [
        header,
        ["1", "A", "100", "1000", "010", "", "80", "", "80"],
        ["2", "B", "1,020", "900", "007", "5.5", "20", "880", "980"],
    ]
    assert rows(write(problem, ".xlsx")) == [
        header,
        [1, "A", 100, 1000, "010", None, 80, None, 80],
        [2, "B", 1020, 900, "007", 5.5, 20, 880, 980],
    ]


def test_a_csv_comes_back_in_its_own_dialect(read, write):
    problem = read("Los;Start;End\nÄ;10,5;20\nB;22,25;30\n", open=True)
    assert write(problem, ".csv").read_bytes().decode().splitlines() == [
        "\ufeffPosition;Los;Start;End;Changeover;Running total",
        "1;Ä;10,5;20;0;0",
        "2;B;22,25;30;2,25;2,25",
    ]


def test_a_heading_of_the_users_is_not_repeated(read, write):
    header = rows(write(read("job,start,end,position\nA,1,2,left\nB,3,4,right\n"), ".csv"))[0]
    assert header[:5] == ["New position", "job", "start", "end", "position"]


def test_a_flow_shop_has_start_and_finish_on_each_machine(write):
    header, *body = rows(write(pt.NoWaitFlowShop([[5, 2, 1], [1, 6, 3]]), ".xlsx"))
    assert header[-6:] == [f"Machine {k} {moment}" for k in (1, 2, 3) for moment in ("start", "finish")]
    assert [row[-6:] for row in body] == [[0, 1, 1, 7, 7, 10], [3, 8, 8, 10, 10, 11]]


def test_many_rows_add_up_exactly_and_a_late_accent_marks_the_file(write):
    count = 40_000
    start, end = np.random.default_rng(0).integers(0, 9000, (2, count)) / 10
    furnace = pt.Furnace(start, end, cyclic=False, first=1, last=0, names=["é", *range(1, count)])
    path = write(furnace, ".csv")
    _, *body = rows(path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfPosition")
    assert sorted(row[1] for row in body) == sorted(furnace.names)
    assert (
        sum(round(float(row[-2]) * 10) for row in body) / 10 == float(body[-1][-1]) == pt.solve(furnace).cost
    )


def test_names_stay_text_in_a_workbook(write):
    book = openpyxl.load_workbook(
        write(pt.Furnace(range(12), range(1, 13), names=AWKWARD, cyclic=False), ".xlsx")
    )
    cells = book["Plan"]["B"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (name, "s", None) for name in AWKWARD
    ]


def test_a_csv_cell_cannot_run_as_a_formula_and_a_negative_number_is_left_alone():
    cells = ["=1+1", " +A1", "-2+3", "@z", "a;=1", "-5", "-1.5e-3", "-", "G-1"]
    assert csv_text([cells]).split("\r\n")[:-1] == ["'=1+1", "' +A1", "'-2+3", "'@z", '"a;=1"', *cells[5:]]


@given(st.lists(st.tuples(*[st.text('a1 ,;"\r\n\té', max_size=5)] * 2), min_size=1), st.sampled_from(",;"))
def test_any_text_survives_a_csv(table, separator):
    text = csv_text(list(zip(*table, strict=True)), separator)
    assert list(map(tuple, csv.reader(text.splitlines(keepends=True), delimiter=separator))) == table


@given(
    st.lists(
        st.tuples(st.integers(-(2**60), 2**60) | st.integers(-99, 99), st.text("a é€", max_size=4)),
        min_size=1,
    ),
    st.integers(0, 18),
)
def test_columns_as_bytes_say_what_python_would(table, places):
    scaled, texts = zip(*table, strict=True)
    order = np.arange(len(table))[::-1]
    columns = Decimals(np.array(scaled), places), Texts([texts[:1], texts[1:] or ["unused"]])
    expected = "".join(f"{Decimal(n).scaleb(-places).normalize():f};{text}\n" for n, text in reversed(table))
    assert joined([column.block(order) for column in columns], ";", "\n").decode() == expected


def test_long_floats_keep_the_users_digits_and_add_up(write):
    furnace = pt.Furnace(*np.random.default_rng(0).uniform(-1, 1, (2, 50)), heating=-1, cooling=2)
    _, *body = rows(write(furnace, ".csv"))
    assert all(float(row[2]) == furnace.start[int(row[1]) - 1] for row in body)
    total = sum(float(row[4]) for row in body) + float(body[-1][5])
    assert total == pytest.approx(float(body[-1][6])) == pt.solve(furnace).cost


def test_a_workbooks_dates_stay_dates(tmp_path, write):
    due = datetime.datetime(2030, 1, 2, 6, 30)
    book = openpyxl.Workbook()
    for row in ["job", "start", "end", "due"], ["A", 1, 2, due], ["B", 2, 3.5, None]:
        book.active.append(row)
    book.save(tmp_path / "jobs.xlsx")
    problem = pt.read(tmp_path / "jobs.xlsx", open=True)
    assert rows(write(problem, ".xlsx"))[1][:5] == [1, "A", 1, 2, due]
    assert rows(write(problem, ".csv"))[1][:5] == ["1", "A", "1", "2", "2030-01-02 6:30:00"]


def test_the_summary_sheet_has_the_numbers_and_loses_no_digit(cases, write):
    problem = pt.read(cases / "products-numeric-names.csv", jobs=cases / "orders.csv", open=True)
    facts = dict(openpyxl.load_workbook(write(problem, ".xlsx"))["Summary"].values)
    assert [facts[name] for name in ("Total changeover", "As listed", "Saving", "Status")] == [
        35,
        222.5,
        187.5,
        "optimal",
    ]
    assert rows(write(pt.Changeovers([[0, 2**53], [1, 0]]), ".xlsx"))[-1][-1] == str(2**53 + 1)


def test_what_a_sheet_cannot_hold_is_refused_and_not_cut(tmp_path, write):
    with pytest.raises(pt.InputError, match="1,048,575"):
        outputs.check_fits(tmp_path / "plan.xlsx", pt.Furnace(*np.zeros((2, 2**20), int)))
    with pytest.raises(pt.InputError, match="32,767"):
        write(pt.Changeovers([[0]], names=["x" * 40_000]), ".xlsx")
    assert not list(tmp_path.iterdir())


def test_a_tour_reads_back(cases, write):
    problem = pt.read(cases / "lower-row.tsp")
    assert problem.cost(read_tour(write(problem, ".tour"))) == 21


@pytest.mark.parametrize(
    ("failure", "seen"), [(OSError(28, "No space"), pt.InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, seen):
    def fail_halfway():
        with whole_file(path) as file:
            file.write(b"half")
            raise failure

    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(seen):
        fail_halfway()
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("plan.csv", "old")]
