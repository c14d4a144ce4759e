"""The board in a real browser: the first plan, a move, and scrolling. The page's own clock times each."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.boards import chromium, running_board, write_week
from benchmarks.harness import Table, duration

_DRAWN = """
    const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const changed = () => new Promise((done) =>
        new MutationObserver((_, observer) => done(observer.disconnect()))
            .observe(document.body, { childList: true, subtree: true }));
    const until = async (test) => { while (!test()) await changed(); await drawn(); };
"""
_FIRST_PLAN = f"""async () => {{ {_DRAWN}
    const began = performance.now();
    document.getElementById("confirm").click();
    await until(() => document.querySelector(".order"));
    return (performance.now() - began) / 1000;
}}"""
_MOVES = f"""async () => {{ {_DRAWN}
    const server = await import("/static/server.js");
    const chart = document.getElementById("gantt");
    const press = (key, shiftKey) => chart.dispatchEvent(new KeyboardEvent("keydown", {{ key, shiftKey }}));
    const times = [];
    press("ArrowRight", false);
    for (let count = 0; count < 20; count++) {{
        await new Promise((done) => setTimeout(done, 150));
        const [began, version] = [performance.now(), server.board.version];
        press("ArrowRight", true);
        await until(() => server.board.version > version);
        times.push((performance.now() - began) / 1000);
    }}
    return times;
}}"""
_FRAMES = """async () => {
    const chart = document.getElementById("gantt");
    const frame = () => new Promise(requestAnimationFrame);
    const times = [];
    chart.scrollLeft = 0;
    for (let count = 0, before = await frame(); count < 180; count++) {
        chart.scrollLeft += 40;
        const now = await frame();
        times.push((now - before) / 1000);
        before = now;
    }
    return times;
}"""


def run(options):
    headings = (
        "Orders",
        "Lines",
        "First plan",
        "A move: median",
        "Slowest of 20",
        "A frame: median",
        "19 in 20 within",
    )
    table = Table("The board at 1920 by 1080 pixels. The chart scrolls by 40 pixels in each frame", *headings)
    with chromium() as browser:
        for orders, products, lines in [(200, 30, 5), (2000, 60, 10)][: 1 if options.quick else None]:
            with tempfile.TemporaryDirectory() as folder:
                week = write_week(Path(folder) / "week.json", orders, products, lines)
                with running_board(folder, week) as board:
                    page = browser.new_page(viewport={"width": 1920, "height": 1080})
                    table.row(orders, lines, *map(duration, _measured(page, board.address)))
                    page.close()


def _measured(page, address):
    page.goto(address)
    page.wait_for_selector("#confirm:enabled")
    first_plan = page.evaluate(_FIRST_PLAN)
    page.click("#search")
    page.wait_for_selector("#add-order")
    moves, frames = page.evaluate(_MOVES), page.evaluate(_FRAMES)
    return (
        first_plan,
        statistics.median(moves),
        max(moves),
        statistics.median(frames),
        statistics.quantiles(frames, n=20)[-1],
    )
