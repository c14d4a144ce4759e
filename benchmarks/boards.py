"""A board in a process of its own, a browser to look at it, and weeks to open in it."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from datetime import date, timedelta

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.weeks import made_week


@contextlib.contextmanager
def running_board(folder, *arguments, port=0):
    """Yields the process, with its `address`. It is killed at the end, and so gets no chance to tidy up."""
    command = [
        sys.executable,
        "-m",
        "patchtour",
        "board",
        "--no-browser",
        "--port",
        str(port),
        *map(str, arguments),
    ]
    environment = os.environ | {"PATCHTOUR_BOARD_DIR": str(folder)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = process.stdout.readline().split()[-1]
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def chromium():
    """Yields None if there is none."""
    with sync_playwright() as playwright:
        path = (
            shutil.which("chromium") or shutil.which("google-chrome") or playwright.chromium.executable_path
        )
        yield playwright.chromium.launch(executable_path=path) if os.path.exists(path) else None


def write_week(path, orders, products, lines, *, load=0.8, seed=9000):
    """In the standard layout, on two shifts a day, over as many days as the orders need."""
    week = made_week(orders, products, seed, lines=lines, load=load)
    days = np.ceil(week.due.max() * (1 + np.arange(orders)) / orders / 960).astype(int) - 1
    dates = [date(2027, 1, 4) + timedelta(days=day + 2 * (day // 5)) for day in days.tolist()]
    line_names = [f"Line {line + 1}" for line in range(lines)]
    names = [f"P{product + 1:02}" for product in range(products)]
    rows = [
        {
            "order": f"A{job + 1:04}",
            "product": names[week.products[job]],
            "run_time": {
                name: run
                for name, run in zip(line_names, week.run[job].tolist(), strict=True)
                if run < np.inf
            },
            "due": str(dates[job]),
        }
        for job in range(orders)
    ]
    table = [
        {"from": name, "values": values} for name, values in zip(names, week.table.tolist(), strict=True)
    ]
    layout = {
        "layout": "standard",
        "settings": {"start": "2027-01-04 06:00", "shifts": "Mon-Fri 06:00-22:00"},
        "orders": rows,
        "lines": [{"line": name} for name in line_names],
        "changeovers": {"to": names, "rows": table},
    }
    path.write_text(json.dumps(layout))
    return path
