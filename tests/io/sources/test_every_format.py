"""What a cell holds beyond its value means the same in every workbook format."""

import io
import re
from datetime import timedelta

import pytest
from workbooks import FORMATS, Error, Formatted, Page

import patchtour as pt
from patchtour.report import outputs

pytestmark = pytest.mark.parametrize("kind", FORMATS)
NAMES = ["White", "Sand", "Olive", "Black"]
COSTS = [[0, 2, 9, 4], [7, 0, 3, 8], [6, 5, 0, 1], [3, 9, 6, 0]]


def table(costs=COSTS, **changed):
    rows = [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, costs, strict=True))]
    for place, cell in changed.items():
        rows[int(place[1]) - 1][ord(place[0]) - ord("A")] = cell
    return rows


def test_another_library_reads_the_test_files_as_we_do(kind, read):
    from python_calamine import CalamineWorkbook

    data = Page(table(C2=2.5)).save(kind)
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert read(data).costs.tolist() == [row[1:] for row in theirs[1:]]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#REF!"])
@pytest.mark.parametrize("blank", [None, "zero", "forbidden", "mirror"])
def test_an_error_is_never_an_empty_cell(kind, refusal, error, blank):
    message = refusal(Page(table(D3=Error(error))).save(kind), blank=blank)
    assert "D3" in message
    assert error in message


def test_an_order_whose_product_is_an_error_is_not_dropped(kind, saved, refusal):
    orders = Page([["Product", "Order"], ["White", "A"], [Error(), "B"], ["Sand", "C"]]).save(kind)
    assert "A3" in refusal(Page(table()).save(kind), jobs=saved(orders, "orders"))


def test_a_merged_cell_covers_all_its_places(kind, read):
    rows = table(B3="X", C3=None, D3=None, E3=None)
    assert pt.solve(read(Page(rows, [(2, 1, 2, 4)]).save(kind), blank="zero")).status == "infeasible"
    assert read(Page(table(C2=5, D2=None), [(1, 2, 1, 3)]).save(kind)).costs[0].tolist() == [0, 5, 5, 4]


def test_durations_of_over_a_day_and_negative_ones(kind, read):
    rows = table([[timedelta(hours=5 * cost) for cost in row] for row in COSTS], C2=timedelta(minutes=-30))
    problem = read(Page(rows).save(kind))
    assert problem.costs[0].tolist() == [0, -30, 2700, 1200]
    assert problem.source.unit == "min"


def test_hidden_rows_get_a_notice(kind, read):
    assert any("hidden" in notice for notice in read(Page(table(), hidden_rows=(2,)).save(kind)).notices)
    assert read(Page(table()).save(kind)).notices == ()


def test_working_below_the_table_is_left_out(kind, read):
    rows = [*table(), [None], ["My plan", "Minutes"], ["White", 0], ["Sand", 2], ["Total", 2]]
    assert read(Page(rows).save(kind)).costs.tolist() == COSTS


def test_a_far_cell_takes_no_room(kind, read):
    rows = [*table(), *[[None]] * 30_000, [*[None] * 250, "x"]]
    assert read(Page(rows).save(kind)).costs.tolist() == COSTS


def test_the_plan_shows_cells_as_the_sheet_did(kind, saved, tmp_path, cases):
    rows = [
        ["Order", "Product", "Scrap", "Run"],
        [Formatted(41, "000000"), "White", Formatted(0.15, "0%"), Formatted(26 / 24, "[h]:mm")],
        [Formatted(42, "000000"), "Black", Formatted(0.02, "0%"), Formatted(1 / 8, "[h]:mm")],
    ]
    orders = cases / "misread" / "formats.ods" if kind == "ods" else saved(Page(rows).save(kind), "orders")
    problem = pt.read(cases / "misread" / "paint.csv", jobs=orders, open=True)
    summary = pt.plan(problem, pt.solve(problem))
    for suffix in "csv", "html", "xlsx":
        outputs.write(tmp_path / f"plan.{suffix}", summary)
    again = pt.read(
        cases / "misread" / "paint.csv", jobs=tmp_path / "plan.xlsx", jobs_sheet="Plan", open=True
    )
    outputs.write(tmp_path / "again.csv", pt.plan(again, pt.solve(again)))
    for name in "plan.csv", "again.csv":
        assert "000041,White,15%,26:00," in (tmp_path / name).read_text()
    cells = re.findall(r"<td[^>]*>\s*(.*?)\s*</td>", (tmp_path / "plan.html").read_text("utf-8"))
    assert "000041|White|15%|26:00" in "|".join(cells)
