"""What only workbooks do: several sheets, stored times, merged, hidden and faulty cells."""

import datetime
import io
import tracemalloc

import pytest
import xlsxwriter
from saving import workbook

TABLE = [[None, "A", "B", "C"], ["A", 0, 1, 2], ["B", 3, 0, 4], ["C", 5, 6, 0]]
COSTS = [row[1:] for row in TABLE[1:]]


def edited(edit):
    """The table as a workbook, after a change to its sheet."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(TABLE):
            sheet.write_row(at, 0, row)
        edit(book, sheet)
    return data.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_the_only_sheet_with_a_table_is_found(read, kind):
    problem = read(workbook({"Cover": [["Line 2"], ["Revision", 3]], "Empty": [], "Setups": TABLE}, kind))
    assert problem.costs.tolist() == COSTS
    assert 'sheet "Setups" was read' in problem.notices[0]


def test_two_tables_need_a_choice_even_if_one_is_faulty(read, refusal):
    book = workbook({"Old": TABLE, "New": [*TABLE[:3], ["C", 5, "ask", 0]]})
    assert '"Old", "New". Choose one with --sheet' in refusal(book)
    assert read(book, sheet="old").costs.tolist() == read(book, sheet=1).costs.tolist() == COSTS
    assert 'Did you mean "New"' in refusal(book, sheet="Neww")


def test_stored_times_are_minutes(read):
    long, short = datetime.timedelta(hours=26, minutes=5), datetime.time(1, 30)
    assert read(workbook({"S": [[None, "A", "B"], ["A", 0, long], ["B", short, 0]]})).costs.tolist() == [
        [0, 1565],
        [90, 0],
    ]


def test_a_stored_fraction_is_in_no_doubt(read):
    problem = read(workbook({"S": [["job", "start", "end"], ["A", 1.125, 900], ["B", 850, 700]]}))
    assert (problem.start.tolist(), problem.notices) == ([1.125, 850], ())


def test_a_date_is_no_cost(refusal):
    assert "2025-05-01" in refusal(workbook({"S": [*TABLE[:3], ["C", 5, datetime.date(2025, 5, 1), 0]]}))


def test_a_formula_gives_its_saved_result(read):
    assert read(edited(lambda _, sheet: sheet.write_formula("D2", "=1+6", None, 7))).costs[0, 2] == 7


@pytest.mark.parametrize("options", [{}, {"blank": "zero"}])
def test_a_failed_formula_is_not_an_empty_cell(refusal, options):
    book = edited(lambda _, sheet: sheet.write_formula("D2", "=NA()", None, "#N/A"))
    assert '"#N/A"' in refusal(book, **options)


def test_a_merged_cost_holds_for_all_its_cells(read):
    book = edited(lambda book, sheet: sheet.merge_range("C2:D2", 9, book.add_format()))
    assert read(book).costs[0].tolist() == [0, 9, 9]


def test_hidden_rows_count_with_a_notice(read):
    problem = read(edited(lambda _, sheet: sheet.set_row(2, options={"hidden": True})))
    assert problem.costs.tolist() == COSTS
    assert "hidden" in problem.notices[0]


def test_a_hidden_sheet_is_passed_over(read):
    def archive(book, _):
        old = book.add_worksheet("Archive")
        old.write_column(0, 0, [5])
        old.set_row(0, options={"hidden": True})
        old.hide()

    problem = read(edited(archive))
    assert (problem.costs.tolist(), problem.notices) == (COSTS, ())


def test_text_that_was_pasted_into_one_column(read):
    assert read(workbook({"S": [["job,start,end"], ["A,1,2"], ["B,3,4"]]})).end.tolist() == [2, 4]


def test_a_stray_cell_far_away_costs_no_memory(read):
    book = edited(lambda _, sheet: sheet.write("XFD1048576", "x"))
    tracemalloc.start()
    problem, (_, peak) = read(book), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert problem.costs.tolist() == COSTS
    assert peak < 50e6


def test_what_is_no_workbook(refusal):
    assert "damaged" in refusal(workbook({"S": TABLE})[:-100])
    assert "Save it as" in refusal("<html><table><tr><td>1,2</td></tr></table></html>")
