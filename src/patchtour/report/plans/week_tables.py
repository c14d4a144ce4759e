"""A schedule as tables: short ones of text for the terminal and the page, and whole ones for sheets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from patchtour.io.week.data import OPEN
from patchtour.model.numbers import Array, Ints
from patchtour.report.excerpt import Excerpt, shown_rows
from patchtour.report.own_columns import Cells, OwnColumn, own_columns
from patchtour.report.plan_table import CHANGES, Column, PlanTable, Printout, unlike
from patchtour.report.plans.base import Room
from patchtour.report.plans.sequence_tables import other_columns
from patchtour.report.plans.week_figures import WeekFigures, to_the_minute
from patchtour.report.wording import aligned

_MOST_DOWNTIMES = 1000


class WeekTables:
    def __init__(self, figures: WeekFigures, moved: Sequence[str]) -> None:
        self._figures, self._workload, self._moved = figures, figures.workload, set(moved)

    # For the terminal and the page.

    def late_orders(self, room: Room, most: int) -> Excerpt:
        figures, workload = self._figures, self._workload
        jobs = figures.late_jobs[:most]
        columns = self._naming(jobs)
        if len(workload.lines) > 1:
            columns.append(("Line", self._lines_of(jobs)))
        columns += [("Due", figures.due_texts(jobs)), ("Finish", self._shown(figures.spans[1][jobs]))]
        columns.append(("Late by", self._lapses(figures.late[jobs], room)))
        on_the_clock = figures.late_on_the_clock(jobs)
        if not np.allclose(on_the_clock, figures.late[jobs], atol=0.02):
            columns.append(("On the clock", self._lapses(on_the_clock, room)))
        if (workload.weight != 1).any():
            columns.append(("Weight", workload.weight[jobs]))
        left_out = len(figures.late_jobs) - len(jobs)
        return Excerpt.of(
            "Late orders",
            columns,
            left_out,
            "late orders",
            gap=len(jobs),
            right=("Due", "Late by", "On the clock"),
        )

    def loads(self, room: Room) -> Excerpt:
        columns = [
            (
                name,
                self._lapses(np.asarray(cells), room)
                if name in ("Running", "Changeover", "Idle", "Available")
                else cells,
            )
            for name, cells in self._load_columns()
        ]
        return Excerpt.of("Load", columns, right=[name for name, _ in columns[1:]])

    def of_line(self, line: int, room: Room, most: int) -> Excerpt:
        figures, workload = self._figures, self._workload
        order = figures.sequences[line]
        places = shown_rows(len(order), most)
        jobs = order[places]
        columns: list[Column] = [("#", places + 1), *self._naming(jobs)]
        if room.is_page:
            columns += other_columns(
                workload, jobs, [list(cells) for _, cells in columns[1:]], room.own_width
            )
        costs_time = np.array_equal(figures.cost, figures.stop)
        columns.append(
            (
                "Changeover",
                self._lapses(figures.cost[jobs], room, is_page_only=True)
                if costs_time
                else self._shown(figures.cost[jobs]),
            )
        )
        if figures.has_times and not costs_time:
            columns.append(("Its time", self._lapses(figures.stop[jobs], room, is_page_only=True)))
        if figures.has_times:
            columns += [
                ("Start", self._shown(figures.spans[0][jobs])),
                ("Finish", self._shown(figures.spans[1][jobs])),
            ]
        if figures.has_due:
            columns.append(("Due", figures.due_texts(jobs)))
        if figures.late.any():
            late = self._lapses(figures.late[jobs], room)
            texts = aligned(late.tolist()) if isinstance(late, np.ndarray) else late
            columns.append(
                ("Late by", [text if by else "" for text, by in zip(texts, figures.late[jobs], strict=True)])
            )
        if any(notes := self._notes(jobs)):
            columns.append(("Note", notes))
        if figures.changes is not None:
            columns.append((CHANGES, figures.changes[jobs]))
        title = workload.line_names[line] if len(workload.lines) > 1 else "The order to run"
        right = "Changeover", "Its time", "Due", "Late by"
        return Excerpt.of(title, columns, len(order) - len(jobs), "orders", right=right)

    def _naming(self, jobs: Ints) -> list[Column]:
        named: list[Column] = [("Order", [self._figures.names[job] for job in jobs.tolist()])]
        return (
            named
            if self._workload.source.products is None
            else [*named, ("Product", self._figures.products[jobs])]
        )

    def _lines_of(self, jobs: Ints) -> list[str]:
        names = self._workload.line_names
        return [names[line] for line in self._figures.line[jobs].tolist()]

    def _notes(self, jobs: Ints) -> list[str]:
        figures, found = self._figures, []
        for job in jobs.tolist():
            words = [] if figures.status[job] == OPEN else [figures.status[job]]
            words += ["after a clean"] if figures.cleaned[job] else []
            words += ["moved"] if figures.names[job] in self._moved else []
            found.append(", ".join(words))
        return found

    def _lapses(self, times: Array, room: Room, *, is_page_only: bool = False) -> Cells:
        """Beside dates, and on a page, lengths of time read as hours and minutes."""
        is_beside_dates = self._figures.calendar is not None and not is_page_only
        if self._workload.source.time_unit and (room.is_page or is_beside_dates):
            return list(map(self._figures.lapse, times.tolist()))
        return self._shown(times)

    def _shown(self, values: Array) -> Cells:
        """Times to two decimals, and moments to the minute."""
        if values.dtype.kind == "M":
            return self._figures.texts(values)
        return values.round(2) if values.dtype.kind == "f" and abs(values).max(initial=0) >= 1 else values

    # For sheets.

    def whole(self, *, typed: bool) -> PlanTable:
        figures, jobs = self._figures, self._figures.order
        start, finish = (_cells(times[jobs], typed) for times in figures.spans)
        added: list[Column] = [
            ("Line", self._lines_of(jobs)),
            ("Start", start),
            ("Finish", finish),
            ("Changeover", figures.cost[jobs]),
        ]
        if not np.array_equal(figures.cost, figures.stop):
            added.append(("Changeover time", figures.stop[jobs]))
        if figures.has_cleans:
            added.append(("Cleaned", np.where(figures.cleaned[jobs], "yes", "no").tolist()))
        if self._workload.crew is not None:
            added.append(
                (
                    "Changeover start",
                    _cells(figures.between(figures.stop_start, figures.stop_end)[0][jobs], typed),
                )
            )
        added.append(("Lateness", figures.late[jobs]))
        if figures.calendar is not None and not np.allclose(
            on_the_clock := figures.late_on_the_clock(jobs), figures.late[jobs], atol=0.02
        ):
            added.append(("Late on the clock", on_the_clock))
        if self._moved:
            added.append(
                ("Moved", ["yes" if figures.names[job] in self._moved else "no" for job in jobs.tolist()])
            )
        if figures.changes is not None:
            added.append((CHANGES, figures.changes[jobs]))
        return PlanTable(jobs, own_columns(self._workload, typed=typed), added)

    def _load_columns(self) -> list[Column]:
        loads = dict(self._figures.loads)
        available = loads.pop("Available")
        columns: list[Column] = [
            ("Line", self._workload.line_names),
            ("Orders", np.array(list(map(len, self._figures.sequences)))),
        ]
        has_own_hours = (available != self._figures.makespan).any()
        return [*columns, *loads.items(), *([("Available", available)] if has_own_hours else [])]

    def printouts(self, cautions: Sequence[str]) -> Iterator[Printout]:
        figures, source = self._figures, self._workload.source
        yield Printout.of("Load", self._load_columns())
        if figures.done.names:
            yield Printout.of("Done", list(zip(source.header, figures.done.columns, strict=True)))
        own = [
            column
            for column in own_columns(self._workload, typed=True)
            if any(cell not in ("", None) for cell in column.cells)
        ]
        for line, name in enumerate(self._workload.line_names):
            yield self._for_the_line(line, own)._replace(
                name=name, titles=(f"{name}: {self._week_in_words(line)}", *cautions)
            )

    def _week_in_words(self, line: int) -> str:
        figures, jobs = self._figures, self._figures.sequences[line]
        if figures.calendar is None:
            return self._workload.source.name or "plan"
        first = figures.calendar.start
        last = figures.spans[1][jobs].max().item() if len(jobs) else first
        return f"week {first:%V}, {first:%a %d %b %Y}" + (
            f" to {last:%a %d %b %Y}" if last.date() > first.date() else ""
        )

    def _for_the_line(self, line: int, own: list[OwnColumn]) -> Printout:
        """A row for each order, for each stop that takes time, and for each downtime."""
        figures, jobs = self._figures, self._figures.sequences[line].tolist()
        rows: list[tuple[float, float, str, int | None, int | None]] = []
        for place, job in enumerate(jobs):
            if figures.stop[job] or figures.cleaned[job]:
                words = figures.stop_text(job, jobs[place - 1] if place else None)
                words += (
                    f". {figures.changes[job]}"
                    if figures.changes is not None and figures.changes[job]
                    else ""
                )
                rows.append((figures.stop_start[job], figures.stop_end[job], words, None, None))
            status = "" if figures.status[job] == OPEN else f" ({figures.status[job]})"
            rows.append((figures.start[job], figures.finish[job], f"Run{status}", job, place + 1))
        downtime = [
            each for each in figures.closures(line, figures.finish[jobs].max(initial=0)) if each.reason
        ]
        for begin, end, reason in downtime[:_MOST_DOWNTIMES]:
            rows.append((begin, end, reason if reason == "Downtime" else f"Downtime: {reason}", None, None))
        rows.sort(key=lambda row: row[0])
        begins, ends, activities, of_row, places = (
            map(list, zip(*rows, strict=True)) if rows else ([], [], [], [], [])
        )
        first, last = figures.between(np.array(begins), np.array(ends))

        def by_row(cells: Cells, none: Any = None) -> list[Any]:
            values = cells.tolist() if isinstance(cells, np.ndarray) else cells
            return [none if job is None else values[job] for job in of_row]

        taken = [column.heading for column in own]
        ours: list[Column] = [
            ("Position", places),
            ("Activity", activities),
            ("Start", _cells(first, True)),
            ("Finish", _cells(last, True)),
        ]
        columns = [
            *((unlike(heading, taken), cells) for heading, cells in ours),
            *((each.heading, by_row(each.cells)) for each in own),
        ]
        formats: list[Cells | None] = [
            None,
            None,
            *[["ddd dd mmm hh:mm"] * len(rows) if figures.calendar else None] * 2,
        ]
        formats += [each.formats and by_row(each.formats, "General") for each in own]
        if (late := figures.late_on_the_clock(figures.sequences[line])).any():
            by_job = dict(zip(jobs, late.tolist(), strict=True))
            columns.append(
                (
                    unlike("Late by", taken),
                    [figures.lapse(by_job[job]) if by_job.get(job) else None for job in of_row],
                )
            )
            formats.append(None)
        part = list(zip((cells for _, cells in columns), formats, strict=True))
        return Printout(
            "", [heading for heading, _ in columns], [part], is_minor=[job is None for job in of_row]
        )


def _cells(times: Array, typed: bool) -> Cells:
    if times.dtype.kind != "M":
        return times
    return list(times.tolist() if typed else (str(each).replace("T", " ") for each in to_the_minute(times)))
