"""Files that were once misread or refused, and what the commands say about a reading."""

import json
import signal
import subprocess
import sys
import time
import zipfile

import openpyxl
import pytest

import patchtour as pt
from patchtour.io.sources.workbooks.ods import Ods

TABLE = "--changeovers co.csv"
XY = "--changeovers xy.csv"
START = '--start "2027-01-04 06:00"'


@pytest.fixture(autouse=True)
def _among_the_cases(folder, monkeypatch):
    monkeypatch.chdir(folder / "reading")


def result_of(run, line):
    outcome = run(f"{line} --json")
    assert outcome.status == 0, outcome.err
    return outcome.results[0]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("solve key-pairs.csv --jobs key-orders.csv --open --by task_no", {"cost": 50}),
        ("solve blank-row.csv --attributes Die,Film,Guide --blank-attribute value --open", {"cost": 6}),
        ("solve unlike-keys.json", {"cost": 90}),
        ('solve percent.csv --attributes "Product name" --open', {"cost": 3}),
        (f"schedule kilos.csv {TABLE} --catalogue kilos-catalogue.csv", {"cost": 30, "makespan": 180}),
        (f"schedule subscripts.csv {TABLE} --run t_j --release a_j", {"cost": 30, "makespan": 170}),
        (
            f'schedule piece-time.csv {TABLE} --read-as "Tiempo por pieza=Minutes per piece"',
            {"makespan": 130},
        ),
        (f"schedule kilos.csv {TABLE} --lines flag-lines.csv", {"cost": 40, "lateness": 0}),
        (f"schedule id-orders.csv {TABLE} --lines id-rates.csv", {"cost": 10}),
        ("schedule setup-column.csv --attributes Mould", {"cost": 65}),
        ("schedule plain.csv --lines setup-of-line.csv", {"cost": 15}),
        (f"schedule short-years.csv {TABLE} {START} --dates ymd", {"lateness": 0}),
        (f"schedule day-month.csv {TABLE} {START} --dates dmy", {"lateness": 0}),
        (f"schedule due-shown-as-time.ods {XY} {START}", {"lateness": 610}),
        (f"schedule strict-hair.xlsx {XY} {START}", {"lateness": 0}),
        (f"schedule strict-duration.xlsx {XY}", {"cost": 10, "makespan": 370}),
        (f"schedule lower-case-references.xlsx {XY}", {"cost": 10, "makespan": 370}),
        (f"schedule empty-formula.xls {XY}", {"cost": 10, "lateness": 0}),
    ],
)
def test_the_right_answer(run, line, expected):
    result = result_of(run, line)
    assert result["status"] == "optimal"
    assert {name: result[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("solve key-pairs.csv --jobs key-orders.csv --open", "--by"),
        ("solve blank-row.csv --attributes Die,Film,Guide --open", "--blank-attribute"),
        (
            f"schedule speed-without-unit.csv {TABLE} --run Quantity",
            '--read-as "Performance=Pieces per hour"',
        ),
        (f"schedule piece-time.csv {TABLE}", "=Minutes per piece"),
        (f"schedule entered.csv {TABLE} {START} --strict", "Entered on"),
        (f"schedule release-never.csv {TABLE} {START}", 'line 2, column "Release"'),
        (f"schedule short-years.csv {TABLE} {START}", "--dates"),
        (f"schedule day-month.csv {TABLE} {START}", "--dates"),
        (f'schedule plain.csv {TABLE} {START} --shifts "Mon-Fri 9:00-5:00"', "17:00"),
        (f'schedule endless.csv {TABLE} {START} --shifts "Mon-Fri 08:00-16:00"', 'order "J1"'),
        (f"schedule sheet-offset.xls {XY}", "damaged"),
        ("schedule setup-column.csv --attributes Mould --now Other", "--catalogue"),
    ],
)
def test_a_refusal_names_the_remedy(run, line, remedy):
    outcome = run(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert remedy in outcome.err


@pytest.mark.parametrize(
    ("line", "names"),
    [
        (f"schedule customer-first.csv {TABLE}", ["4500101", "4500102", "4500103"]),
        (f"schedule hash-formula.ods {XY}", ["#4100", "#4101", "#4102"]),
        (f"schedule escaped-emoji.xlsx {XY} -o plan.csv", ["A 😀", "B"]),
        (f"schedule plain.csv {TABLE} --lines emoji-lines.csv -o plan.xlsx", ["A1", "A2"]),
    ],
)
def test_the_names_of_the_orders(run, line, names):
    assert sorted(result_of(run, line)["order"]) == names


def test_tracing_arrows_hide_no_text():
    week = pt.read("detective.ods", changeovers="xy.csv", lines="xy-lines.csv")
    assert week.run[1].tolist() == [float("inf"), 60]


def test_an_empty_paragraph_is_an_empty_line():
    with zipfile.ZipFile("hash-formula.ods") as old, zipfile.ZipFile("lines.ods", "w") as new:
        for name in old.namelist():
            lines = b"<text:p>Or</text:p><text:p/><text:p>der</text:p>"
            new.writestr(name, old.read(name).replace(b"<text:p>Order</text:p>", lines))
    with zipfile.ZipFile("lines.ods") as archive:
        book = Ods(archive)
    assert book.read(next(iter(book.sheets))).values[0] == "Or\n\nder"


def test_a_far_date_changes_no_other_date(folder):
    text = (folder / "reading" / "one-never.csv").read_text()
    rows = [row.rpartition(",")[0] + "," if row.startswith("J2") else row for row in text.splitlines()]
    (folder / "reading" / "none.csv").write_text("\n".join(rows))
    far, none = (
        pt.read(name, changeovers="co.csv", start="2027-01-04 06:00")
        for name in ("one-never.csv", "none.csv")
    )
    assert far.due.tolist() == none.due.tolist()


def test_hours_that_end_as_they_begin_last_a_day(run):
    assert (
        "Shifts: Mon 06:00-06:00" in run(f'schedule plain.csv {TABLE} {START} --shifts "Mon 06:00-06:00"').out
    )


def test_what_is_left_out_stands_beside_the_headline_of_every_output(run, folder):
    line = f"schedule entered.csv {TABLE} {START}"
    said = 'Not taken into account: column "Entered on" of entered.csv.'
    assert f"Every order is on time.\n{said}" in run(f"{line} -o plan.html -o plan.xlsx -o plan.json").out
    here = folder / "reading"
    assert "Not taken into account: column &#34;Entered on" in (here / "plan.html").read_text("utf-8")
    assert (
        "Entered on"
        in dict(openpyxl.load_workbook(here / "plan.xlsx")["Summary"].values)["Not taken into account"]
    )
    assert json.loads((here / "plan.json").read_text())["ignored"] == ['column "Entered on" of entered.csv']
    assert said in run("verify entered.csv plan.json").out
    assert result_of(run, f'{line} --strict --ignore "Entered on"')["ignored"] == []


def test_a_column_that_the_rules_use_is_not_called_unused(run):
    outcome = run("schedule setup-column.csv --attributes Mould --strict")
    assert outcome.status == 0
    assert "Not used" not in outcome.err


@pytest.mark.parametrize(
    ("orders", "table", "column"),
    [
        ("A,Red,6000,2027-01-04\nB,Blue,90000,2027-01-05", "0,5\nBlue,5,0", "Minutes"),
        ("A,Red,60,2021-01-04\nB,Blue,90,2021-01-05", "0,5\nBlue,5,0", "Due"),
        ("A,Red,60,2027-01-04\nB,Blue,90,2027-01-05", "0,0\nBlue,0,0", "costs anything"),
    ],
)
def test_what_goes_against_common_sense_is_warned_of(run, folder, orders, table, column):
    (folder / "reading" / "odd.csv").write_text(f"Order,Product,Minutes,Due\n{orders}\n")
    (folder / "reading" / "table.csv").write_text(f",Red,Blue\nRed,{table}\n")
    line = f"schedule odd.csv --changeovers table.csv {START}"
    (warning,) = result_of(run, line)["warnings"]
    assert column in warning
    assert warning in " ".join(run(line).out.split())


def test_inspect_shows_the_reading_and_solves_nothing(run):
    line = f"inspect entered.csv {TABLE} {START}"
    shown = result_of(run, line)
    (orders,) = [sheet for sheet in shown["sheets"] if sheet["role"] == "orders"]
    columns = {column["heading"]: column for column in orders["columns"]}
    assert "cost" not in shown
    assert columns["Order"]["values"] == ["A1", "A2", "A3"]
    assert columns["Entered on"]["use"] == "not taken into account"
    assert "--release" in columns["Entered on"]["advice"]
    (orders,) = [
        s for s in result_of(run, f'{line} --release "Entered on"')["sheets"] if s["role"] == "orders"
    ]
    assert [column["evidence"] for column in orders["columns"] if column["heading"] == "Entered on"] == [
        "option"
    ]
    assert "Entered on" in run(line).out


def test_the_command_line_wins_over_the_settings(run, folder):
    (folder / "reading" / "settings.csv").write_text(
        "Setting,Value\nStart,2027-01-04 06:00\nRelease,Entered on\nObjective,makespan\n"
    )
    line = f"schedule entered.csv {TABLE} --settings settings.csv"
    assert result_of(run, line)["makespan"] > 4000
    assert result_of(run, f"{line} --release none")["makespan"] == 200


@pytest.mark.parametrize(
    "setting", ["Changeovers,co.csv", "Output,plan.xlsx", "Scheduler,tcp://x", "Lines,a.csv"]
)
def test_a_setting_names_no_file_output_or_address(run, folder, setting):
    (folder / "reading" / "settings.csv").write_text(f"Setting,Value\n{setting}\n")
    outcome = run(f"schedule plain.csv {TABLE} --settings settings.csv")
    assert outcome.status == 2
    assert "settings.csv, line 2" in outcome.err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process with no signal")
def test_a_signal_to_end_while_a_workbook_is_written_leaves_no_file(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("empty")
    rows = "".join(f"J{job},{job % 977},{job % 631}\n" for job in range(60_000))
    (tmp_path / "jobs.csv").write_text(f"Job,Start,End\n{rows}")
    command = [sys.executable, "-m", "patchtour", "solve", "jobs.csv", "-o", "plan.xlsx"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        # The draft and the folder for the workbook's parts are both there once the writing is under way.
        while len(list(tmp_path.iterdir())) < 3 and process.poll() is None:
            time.sleep(0.005)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["jobs.csv"]


def test_columns_numbered_from_zero_are_not_taken_for_products_that_count_from_one(tmp_path):
    (tmp_path / "setups.csv").write_text("0,1,2,3\n0,5,6,7\n8,0,9,4\n3,2,0,1\n11,12,13,0\n")

    def read(*products, **options):
        rows = "".join(f"A{at},{product},30\n" for at, product in enumerate(products))
        (tmp_path / "orders.csv").write_text(f"Order,Product,Minutes\n{rows}")
        return pt.read(tmp_path / "orders.csv", changeovers=tmp_path / "setups.csv", **options)

    with pytest.raises(pt.InputError, match="numbers its columns from 0"):
        read(1, 2)
    assert read(1, 2, labels="columns").schedule([0, 1]).changeover == 9
    assert read(0, 2).schedule([0, 1]).changeover == 6
