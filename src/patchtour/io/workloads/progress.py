"""The orders' columns about the week as it runs: status, what is left, priority classes, pauses and costs."""

from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.jobs import statuses
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import labels, planning_words, vocabulary
from patchtour.io.layout.standard_headings import CAN_PAUSE, PLACE, PRIORITY, PRODUCED, REMAINING, RUN_COST
from patchtour.io.messages import quoted, some
from patchtour.io.options import as_list, as_texts
from patchtour.io.week.data import RUNNING, DoneOrders, tidied
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.runs import RunTimes
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import InputError
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array

_LEFT = vocabulary.word_set("remaining left rest restzeit restmenge restant restante")
_MADE = vocabulary.word_set("produced made completed done gefertigt")
_OF_WHAT = vocabulary.word_set("run time minutes min hours h quantity qty kg pieces pcs units so far in")


def done_orders(orders: Orders) -> DoneOrders:
    listing, grid, rows = orders.listing, orders.listing.grid, orders.listing.done_rows
    if not len(rows):
        return DoneOrders()
    names = [grid.line(row) for row in rows.tolist()]
    if orders.name_column is not None:
        names = [
            name or place for name, place in zip(grid.displayed(orders.name_column, rows), names, strict=True)
        ]
    products = () if orders.product_column is None else grid.column(orders.product_column, rows)
    return DoneOrders(names, products, [grid.as_given(column, rows) for column in listing.shown_columns])


def under_way(
    roles: ColumnRoles, runs: RunTimes | None, run: Array, clock: TimeReader
) -> tuple[dict[str, Any], Array]:
    """The fields of a `Week` that the statuses give, and the run times of what is left."""
    listing = roles.listing
    if listing.status_column is None:
        return {}, run
    status = statuses.of_orders(listing)
    found: dict[str, Any] = {"status": status}
    if (column := roles.headed(PLACE, "its place among the frozen orders")) is not None:
        found["frozen_position"] = roles.numbers(listing.block([column]), "a position", np.inf)[:, 0]
    left = None if runs is None else _what_is_left(roles, runs, run, clock)
    is_unknown = (status == RUNNING) & (True if left is None else np.isnan(left[:, 0]))
    if is_unknown.any() and not listing.ledger.is_standard:
        row = listing.grid.line(listing.rows[is_unknown.argmax()])
        listing.grid.notice(
            f"the running order in {row} has no Remaining or Produced, so all of its run is planned."
        )
    return found, run if left is None else np.where(np.isnan(left) | (run == np.inf), run, left)


def _what_is_left(roles: ColumnRoles, runs: RunTimes, run: Array, clock: TimeReader) -> Array | None:
    """By order and line, or NaN where the order does not say."""
    finite, found = np.where(run < np.inf, run, 0), None
    for standard, words, role in (
        (PRODUCED, _MADE, "what has been made"),
        (REMAINING, _LEFT, "what is left of it"),
    ):

        def test(heading: str, words: frozenset[str] = words) -> int:
            return int(vocabulary.mentions(heading, words) and vocabulary.is_only(heading, words | _OF_WHAT))

        if (column := roles.headed(standard, role, test)) is not None:
            stated = _as_time(roles, column, role, runs, finite, clock)
            left = stated if standard is REMAINING else np.maximum(finite - stated, 0)
            found = left if found is None else np.where(np.isnan(left), found, left)
    return None if found is None else tidied(np.broadcast_to(found, run.shape))


def _as_time(
    roles: ColumnRoles, column: int, role: str, runs: RunTimes, whole: Array, clock: TimeReader
) -> Array:
    """Part of each order: a time, a share, or a number in the unit of the column that gives the run."""
    listing, heading = roles.listing, roles.heading(column)
    texts, block = listing.texts(column), listing.block([column])
    is_blank = np.isin(block.scan.kinds, (cells.BLANK, cells.DASH))
    formats = listing.grid.sheet.stored("formats", listing.rows, column)
    is_typed_share = "%" in heading or any(text.endswith("%") for text in texts)
    if is_typed_share or (formats is not None and any("%" in code for code in formats.tolist())):
        for at, text in enumerate(texts):
            if text.endswith("%"):
                block.scan.values[at, 0], block.scan.kinds[at, 0] = cells.parse(text[:-1])
        is_formatted = False if formats is None else np.array([["%" in code] for code in formats.tolist()])
        shares = roles.numbers(block, "a share", 0) / np.where(is_formatted, 1, 100)
        roles.claim(f"{role}, as a share", column, values=shares[:, 0])
        return np.asarray(np.where(is_blank, np.nan, shares * whole))
    if runs.quantities is not None and not planning_words.time_unit(heading) and not block.times().any():
        amounts = roles.numbers(block, "a quantity", 0)
        roles.claim(f"{role}, as a quantity", column, values=amounts[:, 0])
        return np.asarray(
            np.where(is_blank, np.nan, amounts / np.maximum(runs.quantities[:, None], 1e-300) * whole)
        )
    if runs.quantities is None and (planning_words.quantity(heading) or _is_beside_a_quantity(roles, column)):
        return _by_quantity(roles, column, role, whole, is_blank)
    times, unit = clock.durations(roles, column, "a time", 0, usual=runs.unit)
    roles.claim(role, column, unit=NAMES[unit], values=times)
    return np.asarray(np.where(is_blank, np.nan, times[:, None]))


def _quantity_columns(roles: ColumnRoles) -> list[int]:
    listing = roles.listing
    return [
        c
        for c in roles.free
        if planning_words.quantity(listing.headings[c]) == 2 and listing.holds_numbers(c)
    ]


def _is_beside_a_quantity(roles: ColumnRoles, column: int) -> bool:
    """Beside both a run time and a quantity, "Produced" is of the quantity, and "Remaining" could be of
    either.
    """
    heading = roles.heading(column)
    if (
        planning_words.time_unit(heading)
        or roles.listing.block([column]).times().any()
        or not _quantity_columns(roles)
    ):
        return False
    if not vocabulary.mentions(heading, _MADE):
        raise InputError(
            f"{roles.where}: column {roles.listing.title(column)} could be a time or a quantity. "
            "Put its unit in "
            f'the heading, or give an option such as --read-as "{roles.listing.written(column)}=Remaining '
            '(min)".'
        )
    return True


def _by_quantity(roles: ColumnRoles, column: int, role: str, whole: Array, is_blank: Array) -> Array:
    listing = roles.listing
    if (total := roles.only(_quantity_columns(roles), "the quantity")) is None:
        raise InputError(
            f"{roles.where}: column {listing.title(column)} is a quantity, but the orders have no whole "
            "quantity."
        )
    amounts, totals = (roles.numbers(listing.block([each]), "a quantity", 0) for each in (column, total))
    roles.claim(f"{role}, as a quantity", column, values=amounts[:, 0])
    return np.asarray(np.where(is_blank, np.nan, amounts / np.maximum(totals, 1e-300) * whole))


def priority_weights(roles: ColumnRoles) -> Array | None:
    """The weight of each order's class. An order without a class has a weight of 1."""
    listing, given = roles.listing, roles.options.priority
    if given is None:
        return None
    weights = {}
    for part in (str(part) for text in as_texts(given) for part in as_list(text)):
        name, _, number = part.rpartition("=")
        weight, kind = cells.parse(number)
        if not name.strip() or kind >= cells.BLANK or weight < 0:
            raise InputError(
                f'--priority: {quoted(part)} is not a class and its weight, as in "A=10,B=3,C=1".'
            )
        weights[labels.key(name)] = weight
    if (column := roles.headed(PRIORITY, "the priority", planning_words.priority)) is None:
        if any(PRIORITY.matches(heading) for heading in listing.headings):
            return None
        raise InputError(
            f"--priority: {roles.where} has no column Priority. "
            'If another has the classes, give --read-as "HEADING=Priority".'
        )
    listing.refuse_faults(column)
    classes, which = factorised(listing.texts(column))
    for at, name in enumerate(classes):
        if name and labels.key(name) not in weights:
            raise InputError(
                f"{listing.place(int((which == at).argmax()), column)}: --priority gives no weight for "
                f"{quoted(name)}, only for {some(list(weights))}."
            )
    found = np.array([weights.get(labels.key(name), 1) for name in classes])[which]
    roles.claim("the weight of its lateness, by class", column, values=found)
    return found


def pausable(roles: ColumnRoles) -> Array | None:
    listing = roles.listing
    if (column := roles.headed(CAN_PAUSE, "whether its run can pause", _says_pausable)) is None:
        return None
    texts, which = factorised(listing.texts(column))
    answers = [{"": 1, "1": 1, "0": 0}.get(text, cells.answer(text)) for text in texts]
    if None in answers:
        unknown = answers.index(None)
        raise InputError(
            f"{listing.place(int((which == unknown).argmax()), column)}: {quoted(texts[unknown])} is not yes "
            "or no."
        )
    return np.asarray(np.array(answers, dtype=bool)[which])


def _says_pausable(heading: str) -> int:
    return int(vocabulary.words(heading) in (["pausable"], ["may", "pause"], ["interruptible"]))


def run_costs(roles: ColumnRoles, lines: LineList) -> Array | None:
    """By order and line. Only the standard layout has them."""
    listing = roles.listing
    columns = {c: name for c in roles.free if (name := RUN_COST.line_in(listing.headings[c]))}
    if not columns or listing.ledger.is_former:
        return None
    costs = np.zeros((len(listing.rows), len(lines.names)))
    for column, name in columns.items():
        line = lines.required(name, f"{roles.where}, column {listing.title(column)}")
        costs[:, line] = roles.numbers(listing.block([column]), "a cost", 0)[:, 0]
        roles.claim("what it costs to make on each line", column, values=costs[:, line])
    return costs


def notice_lines_after_done_orders(orders: Orders, has_product_on_a_line: bool) -> None:
    """A line that has made something is not clean, and only the planner knows what came last."""
    listing = orders.listing
    if len(listing.done_rows) and not has_product_on_a_line and RUNNING not in statuses.of_orders(listing):
        listing.grid.notice(
            "some orders are done, but no line has a product on it, so the first changeover is free. "
            "Name the "
            "product with --now, or in a column Now running of the lines."
        )
