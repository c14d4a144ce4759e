"""The pages, opened in headless Chromium."""

import re
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import patchtour as pt
from benchmarks.weeks import made_week
from patchtour import theory
from patchtour.io.week.shifts import calendar_of
from patchtour.model.source import LineSource
from patchtour.report.findings import Findings
from patchtour.report.html.analysis_page import analysis_page
from patchtour.report.html.plan_page import plan_page

NAMES = ["=1+1", "<b>x</b>", '"><script>alert(1)</script>', "</svg><img src=x>", "{{ 7 * 7 }}", "\x1b[31mred"]
KINDS = {
    "furnace": lambda random, n, **more: pt.Furnace(*random.uniform(300, 1200, (2, n)), initial=20, **more),
    "table": lambda random, n, **more: pt.Changeovers(random.integers(1, 99, (n, n)), **more),
    "shop": lambda random, n, **more: pt.NoWaitFlowShop(
        random.integers(1, 99, (n, 2 if n > 999 else 5)), **more
    ),
}


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = (
            shutil.which("chromium") or shutil.which("google-chrome") or playwright.chromium.executable_path
        )
        if not Path(path).exists():
            pytest.skip("install Chromium, or run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page. The test fails if it logs, throws, or asks for anything but itself."""
    page, path, events = browser.new_page(), tmp_path / "page.html", []
    for event in "console", "pageerror", "dialog":
        page.on(event, lambda what: events.append(what))
    page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))

    def visit(html):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert not events


def page_of(problem, **options):
    return plan_page(pt.plan(problem, pt.solve(problem, **options)))


@pytest.mark.parametrize(
    ("kind", "jobs", "picture"),
    [
        ("furnace", 10, "Temperature profile"),
        ("furnace", 100_000, "Temperature profile"),
        ("table", 10, "Changeovers in the new order"),
        ("table", 600, "Changeovers in the new order"),
        ("shop", 10, "Gantt chart"),
        ("shop", 100_000, "How busy the machines are"),
    ],
)
def test_a_page_leads_with_the_saving_and_stays_small(visit, kind, jobs, picture):
    html = page_of(KINDS[kind](np.random.default_rng(0), jobs), method="patch" if jobs == 600 else "auto")
    page = visit(html)
    assert page.inner_text("h1").startswith("Saves ")
    assert "optimal" in page.inner_text(".verdict")
    assert page.inner_text("figure h2") == picture
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert len(html) < 150_000
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 4


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text(visit, kind):
    problem = KINDS[kind](np.random.default_rng(0), len(NAMES), names=NAMES, first=1)
    problem.source = replace(problem.source, name="</title><script>", notices=tuple(NAMES))
    page = visit(page_of(problem))
    shown = page.locator("tbody td:nth-child(2)").all_inner_texts()
    assert {*NAMES[:-1], r"\x1b[31mred"} <= set(shown)
    assert page.locator("script, img, td b, svg b").count() == 0


def test_the_table_is_the_key_to_the_gantt_chart(visit):
    page = visit(page_of(pt.NoWaitFlowShop([[5, 2, 1], [1, 6, 3], [2, 2, 9]], names=list("abc"))))
    keys = page.eval_on_selector_all(
        "td .key", "keys => keys.map(k => [k.parentNode.innerText, k.style.background])"
    )
    bars = page.eval_on_selector_all(
        "rect:has(title)", "bars => bars.map(b => [b.textContent[0], getComputedStyle(b).fill])"
    )
    assert (len(keys), len(bars)) == (3, 18)
    assert set(map(tuple, keys)) == set(map(tuple, bars))


def test_the_heat_map_frames_the_changeovers_that_are_made(visit):
    costs = [[0, 2, 9], [7, 0, 3], [4, 8, 0]]
    page = visit(page_of(pt.Changeovers(costs, names=list("abc"))))
    assert page.locator("rect title").all_text_contents() == ["a to b: 2", "b to c: 3", "c to a: 4"]
    assert page.locator(".legend li").all_inner_texts() == ["Cheapest: 2", "Dearest: 9", "Made by the plan"]


def analysis_of(costs, assignment=None, names=None):
    table = pt.Changeovers(costs, names=names)
    return analysis_page(Findings(table, theory.analyze(table, assignment), assignment is not None))


def test_an_analysis_frames_its_witnesses_and_draws_the_patches(visit, cases):
    page = visit(analysis_of(np.loadtxt(cases / "theorem8.csv", delimiter=","), [0, 4, 5, 3, 2, 1]))
    assert page.inner_text(".verdict strong") == "Invalid"
    assert page.locator("figure h2").all_inner_texts() == ["The density matrix", "The patching graph"]
    assert "Breaks 8.iv-repaired" in page.locator("rect title").all_text_contents()
    assert page.locator("circle title").all_text_contents() == ["(1)", "(2, 5, 3, 6)", "(4)"]


@pytest.mark.parametrize("jobs", [1, 2, len(NAMES), 260])
def test_an_analysis_of_any_size_stays_small_and_keeps_names_as_text(visit, jobs):
    costs = np.random.default_rng(0).integers(0, 99, (jobs, jobs))
    html = analysis_of(costs, names=[*NAMES, *range(jobs)][:jobs])
    page = visit(html)
    assert page.locator("script, img, svg b").count() == 0
    assert ("The witnesses" in page.locator("figure h2").all_inner_texts()) == (jobs > 2)
    assert len(html) < 200_000


def test_a_solution_shows_in_a_notebook_with_its_names_as_text(visit):
    solution = pt.solve(pt.Furnace(range(6), range(1, 7), names=NAMES, cyclic=False))
    page = visit(f'<link rel="icon" href="data:,">{solution._repr_html_()}')
    assert all(text in page.inner_text("body") for text in ["optimal", *NAMES[:-1]])
    assert page.locator("script, img, b").count() == 0


@pytest.mark.parametrize(
    "problem",
    [
        pt.Furnace([5], [5]),
        pt.Furnace([1e-9, 3e-9], [2e-9, 1e-9], heating=-1, cooling=2),
        pt.Furnace([7] * 200, [7] * 200),
        pt.Furnace([1e200, 3e200], [2e200, 1e200]),
        pt.Changeovers([[0]]),
        pt.Changeovers(np.zeros((300, 300))),
        pt.Changeovers([[0, np.inf, -1], [-1, 0, np.inf], [np.inf, -2, 0]]),
        pt.Changeovers([[0, np.inf], [1, 0]]),
        pt.NoWaitFlowShop([[0]]),
        pt.NoWaitFlowShop(np.zeros((90, 3))),
        pt.NoWaitFlowShop(np.ones((3, 400))),
    ],
    ids=repr,
)
def test_degenerate_problems_draw_without_error(visit, problem):
    html = page_of(problem)
    assert visit(html).inner_text("h1")
    assert not re.search(r'[" ,]-?(nan|inf)[" ,]', html)


@pytest.mark.parametrize(("orders", "lines"), [(10, 1), (10, 12), (1000, 1), (1000, 8), (10_000, 20)])
@pytest.mark.parametrize("has_calendar", [False, True])
def test_a_gantt_chart_shows_every_line_and_what_is_late(visit, orders, lines, has_calendar):
    week = made_week(orders, 30, 0, lines=lines, load=1.1)
    workload, options = week.workload(), pt.io.Options(start="2027-01-04", shifts="Mon-Fri 6-22")
    workload.calendar = calendar_of(options, 60) if has_calendar else None
    workload.source = replace(workload.source, products=[f"P{each}" for each in week.products])
    summary = pt.plan(workload, pt.solve(workload, time_limit=0))
    page, late = visit(html := plan_page(summary)), len(summary.figures.late_jobs)
    assert page.inner_text("h1").startswith(f"{late:,} of {orders:,} orders")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert len(html) < 1_500_000
    if orders <= 1000:
        bars = page.eval_on_selector_all(
            ".gantt rect",
            "all => all.map(r => [r.textContent, r.getBoundingClientRect().width, r.matches('.late')])",
        )
        bars = [bar for bar in bars if "(P" in bar[0]]
        assert len({tip for tip, _, _ in bars}) == orders
        assert len({tip for tip, _, is_late in bars if is_late}) == late > 0
        assert np.median([width for _, width, _ in bars]) > 5
    labels = page.eval_on_selector_all(
        ".gantt .inside", "all => all.map(t => t.getBoundingClientRect().toJSON())"
    )
    assert labels
    assert not any(a["y"] == b["y"] and a["right"] > b["left"] + 2 for a, b in pairwise(labels))
    assert orders > 10 or lines > 1 or len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2


def test_names_stay_text_in_a_schedule(visit):
    workload = pt.Workload([pt.Changeovers(np.ones((6, 6)), names=NAMES)] * 6, 100, due=50)
    workload.source = replace(
        workload.source, name=NAMES[2], products=NAMES, lines=tuple(map(LineSource, NAMES))
    )
    page = visit(plan_page(pt.plan(workload, pt.solve(workload))))
    assert set(NAMES[:-1]) <= set(page.locator("td").all_inner_texts())
    assert page.locator("script, img, td b, svg b, h2 b, li b").count() == 0
