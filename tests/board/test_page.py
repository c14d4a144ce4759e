"""The board in a real browser, used as a planner would."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import patchtour as pt
from benchmarks.boards import running_board, write_week
from patchtour.cli import main
from patchtour.planning.example import example_week

expect.set_options(timeout=30_000)
TABLE = "From,Red,Blue,White\nRed,0,10,40\nBlue,15,0,50\nWhite,5,5,0\n"


def press(page, words):
    page.get_by_role("button", name=words, exact=True).first.click()


def at_rest(page):
    """Waits until the page has drawn the answer to its latest step, and no search runs."""
    page.evaluate("import('/static/server.js').then((server) => server.attempt('undo', () => null))")
    expect(page.locator("#search")).to_have_text("Plan again")


def opened(page, *files):
    with page.expect_response("**/api/reading"):
        page.set_input_files("#files", files)
    expect(page.locator("#sheets h1")).to_be_visible()


def planned(page):
    page.click("#confirm")
    expect(page.locator("#plan")).to_be_visible()
    at_rest(page)


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def bar(page, name):
    return page.locator(f'[data-order="{name}"]')


def choose(page, name):
    page.locator("#orders td", has_text=name).click()


def lines(page):
    script = "lanes => lanes.map(lane => [...lane.querySelectorAll('.order')].map(bar => bar.dataset.order))"
    return page.eval_on_selector_all(".lane", script)


def drag(page, name, onto, *, drops=True):
    """To just before another order."""
    one, other = bar(page, name).bounding_box(), bar(page, onto).bounding_box()
    page.mouse.move(one["x"] + 4, one["y"] + 9)
    page.mouse.down()
    page.mouse.move(other["x"] + 2, other["y"] + 9, steps=3)
    expect(page.locator("#price[aria-busy=false]")).to_contain_text(f"{name} here")
    if drops:
        page.mouse.up()
        at_rest(page)


def downloaded(page, words, folder):
    press(page, "Download…")
    with page.expect_download() as download:
        page.get_by_role("link", name=words).click()
    press(page, "Close")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


@pytest.fixture
def week(page):
    """The example, planned."""
    press(page, "Open the example week")
    planned(page)
    expect(page.locator("#result")).to_contain_text("Proven optimal")
    return page


@pytest.fixture
def monday(page, examples):
    opened(page, examples / "monday.xlsx")
    planned(page)
    return page


# Opening.


def test_a_dropped_workbook_is_shown_before_it_is_planned(page, board, examples):
    script = """bytes => { const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(bytes)], "week.xlsx")); return data; }"""
    data = page.evaluate_handle(script, list((examples / "week.xlsx").read_bytes()))
    page.dispatch_event("body", "drop", {"dataTransfer": data})
    expect(page.get_by_role("row", name="Colour")).to_contain_text(re.compile("the product.*White"))
    expect(page.get_by_label("Start: day")).to_have_value(re.compile("2027-01-0[4-8]"))
    expect(page.locator("#reading-side")).to_contain_text(re.compile("this is a guess.*day and night"))
    assert not board.desk.current.has_plan

    page.get_by_label("Start: day").fill("2027-01-04")
    page.get_by_label("Start: time").fill("06:00")
    page.fill("#option-shifts", "Mon-Fri 06:00-14:00")
    planned(page)
    expect(page.locator("#result")).to_contain_text(
        re.compile("Every order is on time.*4 h 12 min.*Fri.*Proven")
    )
    assert len(lines(page)[0]) == 18


def test_corrections_are_remembered_for_next_week(page, tmp_path):
    header = "Order,Product,Minutes,Promised,Pallets\n"
    table = written(tmp_path, "setups.csv", TABLE)
    opened(
        page,
        table,
        written(
            tmp_path, "week 1.csv", header.replace("Promised", "Soll") + "A,Red,2,60,3\nB,Blue,1,200,4\n"
        ),
    )
    expect(page.locator("#sheets .box").first).to_contain_text(
        re.compile("Not taken into account.*Soll.*Pallets")
    )
    for column, choice, shown in (
        ("Soll", "Due", "the due time"),
        ("Pallets", "Does not matter", "does not matter"),
        ("Minutes", "Run time (h)", "the run time (hours)"),
    ):
        page.get_by_label(f"Read the column {column} as").select_option(choice)
        expect(page.get_by_role("row", name=column).locator("td").nth(1)).to_contain_text(shown)

    opened(
        page,
        table,
        written(
            tmp_path, "week 2.csv", header.replace("Promised", "Soll") + "C,White,3,100,1\nD,Red,1,900,2\n"
        ),
    )
    expect(page.locator("#reading-side")).to_contain_text("remembered")
    expect(page.get_by_label("Read the column Minutes as")).to_have_value("Run time (h)")
    planned(page)
    expect(page.locator("#result")).not_to_contain_text("Not taken into account")
    expect(page.locator("#orders")).to_contain_text("245")


def test_what_was_left_out_stays_beside_the_headline(page, tmp_path):
    orders = written(tmp_path, "orders.csv", "Order,Product,Minutes,Pallets\nA,Red,20,3\nB,Blue,10,4\n")
    opened(page, orders, written(tmp_path, "changeovers.csv", TABLE))
    planned(page)
    choose(page, "A")
    press(page, "Later →")
    expect(page.locator("#result")).to_contain_text(
        re.compile("Not taken into account.*Pallets.*Changed by hand")
    )


def test_a_refusal_points_at_its_cell(page, examples, tmp_path):
    book = openpyxl.load_workbook(examples / "week.xlsx")
    book["Orders"]["D9"] = "about an hour"
    book.save(tmp_path / "typo.xlsx")
    opened(page, tmp_path / "typo.xlsx")
    expect(page.locator(".box.broken")).to_contain_text("cell D9")
    expect(page.locator(".is-named")).to_have_text("about an hour")
    expect(page.locator("#confirm")).to_be_disabled()


def test_the_template_opens(page, tmp_path):
    with page.expect_download() as download:
        press(page, "Download the template")
    download.value.save_as(tmp_path / "plant.xlsx")
    opened(page, tmp_path / "plant.xlsx")
    expect(page.locator("#sheets")).to_contain_text("10 orders of 4 products on 2 lines")


@pytest.mark.parametrize("name", ["furnace.csv", "flowshop.csv", "paint-changeovers.csv"])
def test_other_problems_open_with_their_own_pictures(page, examples, name):
    opened(page, examples / name)
    planned(page)
    picture = page.frame_locator("#picture")
    expect(picture.locator(".verdict")).to_contain_text("Proven optimal")
    expect(picture.locator("figure svg").first).to_be_visible()
    expect(page.locator("#add-order")).to_be_hidden()


# Planning.


def test_a_search_shows_its_progress_and_stop_keeps_the_best(page, tmp_path):
    opened(page, write_week(tmp_path / "large.json", 2000, 40, 8))
    page.click("#confirm")
    expect(page.locator("#result")).to_contain_text("The best so far")
    expect(page.locator("#result dl")).not_to_have_text(page.locator("#result dl").text_content())
    press(page, "Stop")
    at_rest(page)
    expect(page.locator("#result")).to_contain_text("Not proven optimal")

    in_view = lines(page)
    assert 0 < sum(map(len, in_view)) < 500
    page.eval_on_selector("#gantt", "chart => chart.scrollLeft = chart.scrollWidth / 2")
    expect(bar(page, in_view[0][0])).to_have_count(0)
    press(page, "Fit")
    expect(page.locator(".order")).to_have_count(2000)
    page.fill("#find", "A1999")
    expect(page.locator("#selection")).to_contain_text("A1999")


def test_late_orders_have_reasons_and_a_remedy_can_be_applied(monday):
    expect(monday.locator("#late")).to_contain_text(
        re.compile("W-4105 is late by 1 h 35 min.*cannot all be on time")
    )
    expect(monday.locator(".mark.is-late")).to_have_count(2)
    monday.locator("#remedies li", has_text="overtime").first.get_by_role("button").click()
    expect(monday.locator("#result h1")).to_have_text("Every order is on time")
    at_rest(monday)
    expect(monday.locator(".placed.overtime")).to_have_count(1)
    expect(monday.locator("#changes")).to_contain_text("Late orders \N{MINUS SIGN}2")
    press(monday, "Undo")
    expect(monday.locator(".placed.overtime")).to_have_count(0)


def test_a_promise_can_be_applied(monday):
    monday.locator("#remedies li", has_text="Promise").get_by_role("button").click()
    expect(monday.locator("#result h1")).to_have_text("Every order is on time")


# Changing.


def test_a_move_is_priced_and_can_be_undone(week):
    before = lines(week)
    moved, onto = before[0][-1], before[1][0]
    drag(week, moved, onto, drops=False)
    price = week.locator("#price div").all_text_contents()
    assert any(re.match(r"(Changeover|Lateness) \+", each) for each in price)
    assert lines(week) == before
    week.mouse.up()
    at_rest(week)
    after = [before[0][:-1], [moved, *before[1]]]
    assert lines(week) == after
    assert week.locator("#changes div").all_text_contents() == price
    expect(week.locator("#moved")).to_contain_text(moved)
    expect(week.locator("#result")).not_to_contain_text("Proven")

    week.check("#show-before")
    expect(week.locator(".before")).to_have_count(10)
    press(week, "Undo")
    expect(week.locator("#result")).to_contain_text("Proven optimal")
    assert lines(week) == before
    press(week, "Redo")
    at_rest(week)
    assert lines(week) == after


def test_a_move_says_which_rule_it_breaks(week):
    drag(week, lines(week)[0][2], "A-101", drops=False)
    expect(week.locator("#price")).to_contain_text('"A-101" is locked')
    week.mouse.up()
    expect(week.locator("#result .broken")).to_contain_text("breaks 1 rule")
    press(week, "Plan again")
    expect(week.locator("#result")).to_contain_text("Proven optimal")
    assert lines(week)[0][0] == "A-101"


def test_the_keyboard_is_enough_and_locks_hold(week):
    before = lines(week)
    week.focus("#gantt")
    for key in "ArrowRight", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight":
        week.keyboard.press(key)
    at_rest(week)
    wanted = [before[0][0], *before[0][2:4], before[0][1]]
    assert lines(week)[0][:4] == wanted
    week.keyboard.press("l")
    expect(week.locator(".order.held")).to_have_count(4)
    week.focus("#search")
    week.keyboard.press("Enter")
    expect(week.locator("#result")).to_contain_text("Proven optimal")
    at_rest(week)
    assert lines(week)[0][:4] == wanted
    week.keyboard.press("Control+z")
    week.keyboard.press("Control+z")
    expect(week.locator(".order.held")).to_have_count(1)


def test_the_edits_are_in_the_downloaded_workbook(week, board, tmp_path):
    choose(week, "A-101")
    press(week, "Done")
    expect(bar(week, "A-101")).to_have_count(0)
    choose(week, running := lines(week)[1][1])
    press(week, "Running…")
    week.get_by_label("Remaining (min)", exact=True).fill("25")
    press(week, "Mark running")
    expect(week.locator("#selection")).to_contain_text("running")

    press(week, "Add order…")
    dialog = week.get_by_role("dialog")
    dialog.get_by_label("Order", exact=True).fill("Rush")
    dialog.get_by_label("Product").select_option("Oat")
    dialog.get_by_label("Run time (min)").fill("soon")
    dialog.get_by_label("Due: day").fill("2027-01-04")
    press(week, "Add")
    expect(dialog).to_contain_text('"soon" is not a number')
    dialog.get_by_label("Run time (min)").fill("45")
    press(week, "Add")
    expect(week.locator("#selection")).to_contain_text("Rush")
    press(week, "Edit…")
    dialog.get_by_label("Lateness weight").fill("5")
    press(week, "Save")
    expect(dialog).to_have_count(0)

    for kind, lane in ("downtime", 0), ("overtime", 1):
        press(week, f"Draw {kind}")
        box = week.locator(".lane").nth(lane).bounding_box()
        week.mouse.move(box["x"] + 250, box["y"] + 20)
        week.mouse.down()
        week.mouse.move(box["x"] + 300, box["y"] + 20, steps=2)
        week.mouse.up()
        press(week, "Add")
        expect(week.locator(".lane").nth(lane).locator(f".{kind}")).to_have_count(1)
    press(week, "Start and shifts…")
    dialog.get_by_label("The plan starts: time").fill("07:30")
    press(week, "Save")
    expect(week.locator("#subject")).to_contain_text("07:30")
    press(week, "Plan again")
    expect(week.locator("#result")).to_contain_text("Proven optimal")
    at_rest(week)

    workbook = downloaded(week, "to open again", tmp_path)
    read = pt.read(workbook, kind="workload")
    assert "A-101" not in read.names
    assert read.weight[read.names.index("Rush")] == 5
    assert read.run[read.names.index(running), 1] == 25
    assert (len(read.source.week.downtime), len(read.source.week.overtime)) == (2, 1)
    assert read.lines[0].since_clean == 150 + 90
    assert pt.verify(read, board.desk.plan.solution).bound_checked
    assert main(["verify", str(workbook), str(downloaded(week, "with its proof", tmp_path))]) == 0


def test_downtime_can_be_removed_from_its_list(week):
    press(week, "Downtime and overtime")
    week.get_by_role("row", name="Belt change").get_by_role("button").click()
    expect(week.locator(".placed.downtime")).to_have_count(0)


def test_a_week_with_no_plan_says_why_and_can_be_mended(page, tmp_path):
    layout = example_week()
    layout["orders"][1]["must_finish_by"] = "2027-01-04 07:00"
    opened(page, written(tmp_path, "tight.json", json.dumps(layout)))
    planned(page)
    expect(page.locator("#result .infeasible")).to_contain_text(re.compile("No plan exists.*A-102.*missed"))
    choose(page, "A-102")
    press(page, "Edit…")
    page.get_by_label("Must finish by: day").fill("")
    press(page, "Save")
    press(page, "Plan again")
    expect(page.locator("#result")).to_contain_text("Proven optimal")


# Handing on.


def test_each_line_has_a_sheet_to_print(week):
    press(week, "Print…")
    with week.expect_popup() as popup:
        press(week, "Line 2")
    expect(popup.value.locator("h1")).to_have_text(re.compile("^Line 2: week 01"))
    expect(popup.value.locator("table")).to_contain_text(re.compile("Changeover from.*Belt change", re.S))


def test_users_text_stays_text(page, tmp_path):
    hostile = "<img src=x onerror=console.log(1)>"
    text = json.dumps(example_week())
    for word in "A-102", "Oat", "Line 2", "Customer", "Belt change":
        text = text.replace(word, f"{hostile}{word}")
    opened(page, written(tmp_path, "week.json", text))
    expect(page.locator("#sheets")).to_contain_text(f"{hostile}Customer")
    planned(page)
    choose(page, "A-102")
    press(page, "Edit…")
    expect(page.get_by_role("dialog")).to_contain_text(f"Edit {hostile}A-102")
    expect(page.locator("img")).to_have_count(0)


# Nothing is lost.


def test_two_tabs_do_not_overwrite_each_other(week, tabs):
    other = tabs.new_page()
    other.goto(week.url)
    choose(other, "A-105")
    press(other, "Edit…")
    choose(week, "A-109")
    press(week, "Remove")
    expect(other.locator("#notice")).to_contain_text("another window")
    other.get_by_label("Run time (min)").fill("1")
    press(other, "Save")
    expect(other.get_by_role("dialog")).to_contain_text("changed in another window")
    assert ["409" in error for error in tabs.errors] == [True]
    tabs.errors.clear()


def test_work_survives_a_reload_and_a_killed_server(tabs, examples, tmp_path):
    source = written(tmp_path, "week.json", json.dumps(example_week()))
    page = tabs.new_page()
    with running_board(tmp_path, source) as first:
        page.goto(first.address)
        planned(page)
        drag(page, lines(page)[0][-1], lines(page)[1][0])
        moved = lines(page)
        page.reload()
        expect(page.locator(".order")).to_have_count(10)
        assert lines(page) == moved
    expect(page.locator("#notice")).to_contain_text("not running")
    with running_board(tmp_path, source, port=re.search(r":(\d+)/", first.address)[1]) as second:
        assert second.address == first.address
        expect(page.locator("#notice")).to_be_hidden()
        assert lines(page) == moved
        press(page, "Undo")
        expect(page.locator("#result")).to_contain_text("Proven optimal")
        page.close()
    assert source.read_text() == json.dumps(example_week())
    assert all("ERR_CONNECTION" in error for error in tabs.errors)
    tabs.errors.clear()
