"""What a list of orders says beyond their products: lines, run times, due dates, weights and precedences."""

from collections.abc import Callable
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import labels, planning_words
from patchtour.io.layout.standard_headings import AFTER, DEADLINE, DUE, KEPT_TO, RELEASE, WEIGHT, Heading
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.io.workloads import progress, runs
from patchtour.io.workloads.columns import ColumnRoles, listed
from patchtour.io.workloads.lines import ANY, LineList, numbered, squeezed
from patchtour.io.workloads.product_sheets import ProductSheets
from patchtour.io.workloads.runs import RunTimes
from patchtour.io.workloads.times import TimeReader, has_dates, has_times_of_day
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array, Ints
from patchtour.model.workload.arguments import MAX_LINES, loop_in


class OrderColumns:
    def __init__(self, orders: Orders, options: Options, clock: TimeReader, lines: LineList | None) -> None:
        self._options, self._clock, self._listing = options, clock, orders.listing
        self.orders = orders
        roles = self.roles = ColumnRoles(orders.listing, options)
        self._named = {
            name: roles.named(name) for name in ("due", "deadline", "weight", "release", "after", "line")
        }
        self._runs = runs.named_columns(roles)
        self._lines = lines
        self._tie = self._tie_column()
        self.runs: RunTimes | None = None
        self.headings: dict[str, str] = {}
        """As in `Week`."""
        self._note("product", orders.product_column)

    @property
    def has_runs(self) -> bool:
        return self.runs is not None

    def _note(self, name: str, column: int | None) -> None:
        if column is not None:
            self.headings[name] = f"column {self._listing.title(column)}"

    def _tie_column(self) -> int | None:
        roles, listing = self.roles, self._listing
        if self._options.line is None:  # In a list of orders, "Line" may also number the rows of an order.
            found = [
                c
                for c in roles.best(planning_words.line, KEPT_TO)
                if not listing.holds_numbers(c)
                or listing.ledger.is_standard
                or self._options.lines
                or self._lines
                or labels.repeated(listing.texts(c))
            ]
            column = roles.only(found, "its line", "line")
            if column is None and (column := self._column_of_lines()) is not None:
                roles.claim("its line", column, by_values=True)
        else:
            roles.claim("its line", column := self._named["line"])
        if column is not None:
            listing.refuse_faults(column)
        return column

    def _column_of_lines(self) -> int | None:
        """One whose cells are all names of lines, under any heading."""
        lines, listing = self._lines, self._listing
        if lines is None or len(lines.names) < 2 or self._options.is_former:
            return None
        wordy = [
            column
            for column in self.roles.free
            if listing.sample(column) and not listing.holds_numbers(column)
        ]
        found = [column for column in wordy if set(listing.texts(column)) <= {"", *lines.names}]
        return self.roles.only(found, "its line", "line")

    def lines(self, of_tables: LineList | None) -> LineList:
        """Those of a table of lines; or else those that the run times, the changeovers or the orders name."""
        roles, count = self.roles, self._options.lines if isinstance(self._options.lines, int) else None
        given = self._lines
        if self._options.run is None:
            self._runs = runs.line_columns(roles, given or of_tables)
        if given is None and len(self._runs) > 1:
            given = (
                of_tables
                if of_tables and self._options.run is None
                else LineList([runs.line_name(self._listing.headings[c]) for c in self._runs], roles.where)
            )
        if (given := given or of_tables) is None:
            given = self._tied_lines(count)
        if count not in (None, len(given.names)):
            raise InputError(
                f"--lines {count} does not fit {given.where}, which has "
                f"{some(list(map(quoted, given.names)))}."
            )
        if len(given.names) > MAX_LINES or labels.repeated(given.names):
            raise InputError(
                f"{given.where} needs a name of its own for each line, and at most {MAX_LINES:,} lines."
            )
        return given

    def _tied_lines(self, count: int | None) -> LineList:
        plain = LineList(numbered(count or 1), f"--lines {count}")
        texts = (
            []
            if self._tie is None
            else [text for text in dict.fromkeys(self._listing.texts(self._tie)) if text.lower() not in ANY]
        )
        if not texts or (
            count and all(line is not None for text in texts for _, line in listed(text, plain.find))
        ):
            return plain
        parts = [name for text in texts for name, _ in listed(text, lambda _: None) if name]
        names = sorted(
            {squeezed(name): name for name in reversed(parts)}.values(), key=lambda name: (len(name), name)
        )
        assert self._tie is not None
        is_guessed = self._options.line is None and not self._listing.ledger.is_standard
        if count is None and is_guessed and self._listing.holds_numbers(self._tie):
            raise InputError(
                f"{self.roles.where}: column {self._listing.title(self._tie)} could name production lines, "
                f"or number the rows of an order. Give --line {self._listing.title(self._tie)} or --line "
                "none."
            )
        spare = [name for name in numbered(2 * (count or 0)) if LineList(names, "").find(name) is None]
        return LineList([*names, *spare[: max((count or 0) - len(names), 0)]], self.roles.where)

    def run_times(self, lines: LineList, products_sheet: ProductSheets) -> Array:
        """Orders by lines, with `inf` where the line cannot make the order."""
        roles, products = self.roles, self.orders.products
        able = (
            np.ones((len(products), len(lines.names)), dtype=bool)
            if lines.able is None
            else lines.able[products]
        )
        columns, found = self._runs, None
        is_by_line = len(columns) > 1 or (bool(columns) and self._options.run is None)
        if is_by_line:
            columns = (
                runs.by_line(roles, columns, lines)
                if self._options.run is None
                or any(lines.within(self._listing.headings[c]) is not None for c in columns)
                else columns
            )
            if len(columns) != len(lines.names):
                raise InputError(
                    f"--run names {len(columns)} columns, but {lines.where} has {len(lines.names)} lines."
                )
            are_times = self._options.run is not None or any(
                planning_words.run(self._listing.headings[column]) for column in columns
            )
            if not are_times and (ticks := roles.ticks(columns)) is not None:
                roles.claim("whether each line can make it", *columns)
                able &= ticks
            else:
                found = runs.times_by_line(roles, columns, self._clock)
                if lines.speeds is not None:
                    self._listing.grid.notice(
                        f"each line has its own run times, so the speeds of {lines.speeds.where} were not "
                        "used."
                    )
                    lines.speeds.withdraw()
        if found is None and not roles.is_off("run"):
            of_lines = lines.speeds and lines.speeds._replace(values=lines.speeds.values[products])
            named = columns[0] if columns and not is_by_line else None
            found = runs.from_one_column(roles, named, of_lines, products_sheet.speeds, self._clock)
            found = found or products_sheet.run_times(self._clock)
        elif found is None and lines.speeds is not None:
            lines.speeds.withdraw()
        self.runs = found
        self._note("run", found and found.column)
        times = (
            np.zeros(able.shape, dtype=np.int64)
            if found is None
            else np.broadcast_to(found.times, able.shape)
        )
        return times if able.all() else np.where(able, times, np.inf)

    def ties(self, lines: LineList) -> Array | None:
        """By order and line, whether the order may run there."""
        if self._tie is None:
            return None
        texts, which = factorised(self._listing.texts(self._tie))
        allowed = np.ones((len(texts), len(lines.names)), dtype=bool)
        for at, text in enumerate(texts):
            if lines.find(text) is not None or text.lower() not in ANY:
                place = self._listing.place(int((which == at).argmax()), self._tie)
                allowed[at] = np.isin(
                    range(len(lines.names)),
                    [lines.required(name, place) for name, _ in listed(text, lines.find)],
                )
        return np.asarray(allowed[which])

    def refuse_unmade(self, run: Array, lines: LineList) -> None:
        """`run` is `inf` also where an order is kept off a line."""
        if (unmade := run.min(axis=1) == np.inf).any():
            at, orders = int(unmade.argmax()), self.orders
            product = (
                ""
                if orders.product_column is None
                else f", which is of {quoted(orders.known.names[orders.products[at]])}"
            )
            tie = (
                ""
                if self._tie is None or not (text := self._listing.texts(self._tie)[at])
                else f" It is kept to {quoted(text)}."
            )
            raise InputError(
                f"{self._listing.grid.place(int(self._listing.rows[at]))}: no line of {lines.where} can make "
                f"order {orders.label(at)}{product}.{tie}"
            )

    def timing(self, lines: int) -> dict[str, Any]:
        """The fields of a `Week` that the other columns give."""
        found: dict[str, Any] = {}
        for name, test, role, standard in (
            ("deadline", None, "the hard deadline", DEADLINE),
            ("due", planning_words.due, "the due time", DUE),
            ("release", planning_words.release, "the earliest start", RELEASE),
        ):
            if columns := self._time_columns(name, test, role, standard):
                if not self.has_runs and name != "release" and not self._listing.ledger.is_standard:
                    raise InputError(
                        f"{self.roles.where}: column {self._listing.title(columns[0])} has due dates, but no "
                        f"run times were found. Name them with --run COLUMN, or give --{name} none."
                        + (
                            ""
                            if self._lines is None
                            else f' For a quantity, {self._lines.where} needs a speed such as "Kg per hour".'
                        )
                    )
                found[name] = self._clock.moments(self.roles, columns, role, is_end=name != "release")
                self._note(name, columns[0])
        is_weighed = "due" in found or self._listing.ledger.is_standard or self._options.promise is not None
        if is_weighed and (weight := self._weights()) is not None:
            found["weight"] = weight
        column = self.roles.find("after", planning_words.after, "the orders that must run before it", AFTER)
        if column is not None:
            found["precedences"] = self._precedences(column, lines)
        return found

    def _weights(self) -> Array | None:
        role, listing = "the weight of its lateness", self._listing
        by_class = progress.priority_weights(self.roles)
        if (column := self.roles.find("weight", planning_words.weight, role, WEIGHT)) is None:
            return by_class
        weights = self.roles.numbers(listing.block([column]), "a weight of lateness", 1)[:, 0]
        self.roles.claim(role, column, values=weights)
        if (
            weights.max() > 100
            and self._options.weight is None
            and not WEIGHT.matches(listing.headings[column])
        ):
            listing.grid.notice(
                f"if column {listing.title(column)} is what the orders weigh, give --weight none."
            )
        return weights if by_class is None else weights * by_class

    def _time_columns(
        self, name: str, test: Callable[[str], int] | None, role: str, standard: Heading
    ) -> list[int]:
        """One column; or one of dates and one of the times on those days."""
        listing, column = self._listing, self._named[name]
        if getattr(self._options, name) is not None:
            return [] if column is None else [column]
        found = [
            c
            for c in self.roles.best(test, standard)
            if has_dates(listing, c)
            or listing.holds_numbers(c)
            or ((test is None or test(listing.headings[c]) >= 2) and self.roles.ticks([c]) is None)
        ]
        if len(found) == 1 and test is not None and has_dates(listing, found[0]):
            others = (c for c in self.roles.free if c not in found and test(listing.headings[c]) >= 2)
            found += [c for c in others if listing.sample(c) and has_times_of_day(listing, c)][:1]
        if len(found) == 2 and has_dates(listing, found[0]) and has_times_of_day(listing, found[1]):
            return found
        self.roles.only(found, role, name)
        return found

    def _precedences(self, column: int, lines: int) -> Ints:
        listing, orders = self._listing, self.orders
        listing.refuse_faults(column)
        names = orders.names or list(map(str, range(1, len(listing.rows) + 1)))
        index, pairs = labels.LabelIndex(names), []
        done = labels.LabelIndex(progress.done_orders(orders).names)
        for at, text in enumerate(listing.texts(column)):
            is_empty = index.find(text) is None and (
                cells.parse(text)[1] in (cells.BLANK, cells.DASH) or text.lower() == "none"
            )
            for name, before in [] if is_empty else listed(text, index.find):
                if before is None and done.find(name) is not None:
                    continue
                if before is None:
                    raise InputError(
                        f"{listing.place(at, column)}: there is no order {quoted(name)}."
                        + (suggestion(name, names[:20_000]) or " If it is done, take it out of the cell.")
                    )
                if lines > 1:
                    raise InputError(
                        f"{listing.place(at, column)}: precedences are for one line, and there are {lines}. "
                        "Give --after none."
                    )
                pairs.append((before, at))
        found = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        if loop := loop_in(found):
            raise InputError(
                f"{self.roles.where}, column {listing.title(column)}: these orders form a loop, so none can "
                f"be first: {' after '.join(map(orders.label, loop[::-1]))}."
            )
        return found
