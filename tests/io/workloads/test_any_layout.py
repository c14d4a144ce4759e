"""A random workload, written with unknown, misleading and foreign headings and with decoy columns.

It must be read as it is, or be refused, or the difference must be named in `ignored`.
"""

import csv
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import openpyxl

import patchtour as pt

START = datetime(2027, 1, 4)
PRODUCTS = [["Red", "Blue", "Green", "White"], ["P1", "P2", "P3", "P4"], ["4711", "4712", "4713", "4714"]]
HEADINGS = {
    "order": ["Order", "Job", "Auftrag", "Pedido", "WO", "Ref", "order_id", "Commande", "Zlecenie", "Xq"],
    "product": ["Product", "SKU", "Artikel", "Producto", "Colour", "Recipe", "Type", "Wyrób", "Zz", "Item"],
    "minutes": ["Run time", "Minutes", "Dauer (min)", "Duración", "proc_time", "Temps", "Czas", "p_j", "Qq"],
    "hours": ["Hours", "Run time (h)", "Stunden", "Horas", "run_hrs", "Durée (h)"],
    "due": ["Due", "Due date", "Termin", "Entrega", "Ship by", "Wanted", "d_j", "Échéance", "Date", "Yy"],
    "release": ["Release", "Not before", "Material ready", "Freigabe", "r_j", "Entered on", "Start", "Ww"],
    "weight": ["Lateness weight", "Weight", "Gewichtung", "w_j", "Importance", "Vv"],
}
DECOYS = {
    "number": [
        "Price",
        "Value (EUR)",
        "Pallets",
        "Quantity",
        "Shelf life (days)",
        "Weight (kg)",
        "Batch",
        "Kk",
    ],
    "date": ["Created", "Order date", "Last changed", "Best before", "Invoice date", "Datum"],
    "text": ["Customer", "Notes", "Planner", "Kunde", "Description", "Region"],
}


def written(random, folder):
    """The file and its options, the true columns, and the heading of each."""

    def choice(values):
        return values[random.integers(len(values))]

    size, products = int(random.integers(5, 10)), choice(PRODUCTS)
    table = random.integers(1, 9, (4, 4)) * 5 * (1 - np.eye(4, dtype=int))
    product = random.permutation([0, 1, 2, *random.integers(0, 4, size - 3)])
    truth = {"run": random.integers(1, 17, size) * 15, "costs": table[np.ix_(product, product)]}
    has_dates = random.random() < 0.5

    def moments(minutes):
        return [START + timedelta(minutes=int(each)) for each in minutes] if has_dates else minutes.tolist()

    unit = choice(["minutes", "minutes", "hours"]) if has_dates else "minutes"
    headings = {"run": choice(HEADINGS[unit])}
    names = [choice(["A-{}", "45001{:02}"]).format(0)[:-1] + str(number) for number in range(size)]
    columns = {
        choice(HEADINGS["order"]): names,
        choice(HEADINGS["product"]): [products[each] for each in product],
        headings["run"]: (truth["run"] / 60 if unit == "hours" else truth["run"]).tolist(),
    }
    for role, low, high, none in ("due", 200, 1400, np.inf), ("release", 1, 190, 0), ("weight", 1, 6, 1):
        truth[role] = np.full(size, none)
        if random.random() < 0.6 and (role != "weight" or "due" in headings):
            truth[role], headings[role] = random.integers(low, high, size), choice(HEADINGS[role])
            columns[headings[role]] = truth[role].tolist() if role == "weight" else moments(truth[role])
    for _ in range(random.integers(4)):
        kind = choice(list(DECOYS))
        columns[choice(DECOYS[kind])] = {
            "number": random.integers(1, 900, size).tolist(),
            "date": [START + timedelta(days=int(each)) for each in random.integers(-9, 30, size)],
            "text": [choice(["North", "South", "see mail"]) for _ in range(size)],
        }[kind]
    titles = [list(columns)[at] for at in random.permutation(len(columns))]
    orders = [titles, *zip(*(columns[title] for title in titles), strict=True)]
    if random.random() < 0.5:
        changeovers = [
            ["", *products],
            *([name, *row] for name, row in zip(products, table.tolist(), strict=True)),
        ]
    else:
        pairs = [[products[a], products[b], int(table[a, b])] for a in range(4) for b in range(4) if a != b]
        changeovers = [["From", "To", "Minutes"], *pairs]
    return *_saved(random, folder, orders, changeovers), truth, headings


def _saved(random, folder, orders, changeovers):
    if random.random() < 0.3:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in ("Orders", orders), ("Changeovers", changeovers):
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(folder / "week.xlsx")
        return folder / "week.xlsx", {}
    for name, rows in ("orders.csv", orders), ("table.csv", changeovers):
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=",;\t"[random.integers(3)]).writerows(rows)
    return folder / "orders.csv", {"changeovers": folder / "table.csv"}


def outcome(seed, folder):
    path, options, truth, headings = written(np.random.default_rng(seed), folder)
    try:
        week = pt.read(path, start=START, kind="workload", **options)
    except pt.InputError:
        return "refused"
    found = {"run": week.run[:, 0], "due": week.due, "release": week.release, "weight": week.weight}
    found["costs"] = week.changeovers[0].costs
    wrong = [role for role in truth if not np.array_equal(found[role], truth[role])]
    nothing = {"run": 0, "due": np.inf, "release": 0, "weight": 1}
    for role in wrong:
        is_named = role in headings and any(f'"{headings[role]}"' in text for text in week.reading.ignored)
        if not (is_named and (found[role] == nothing[role]).all()):
            roles = {c.heading: c.role for sheet in week.reading.sheets for c in sheet.columns}
            return f"misread {role} of seed {seed}: {headings} as {roles}"
    return "named" if wrong else "right"


def test_it_is_right_or_refused_or_the_difference_is_named(tmp_path):
    counts = Counter(outcome(seed, tmp_path) for seed in range(600))
    assert [kind for kind in counts if kind.startswith("misread")] == []
    assert counts["right"] > 150
