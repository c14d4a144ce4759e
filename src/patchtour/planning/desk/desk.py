"""The revisions of one planner's work, and every step that makes another."""

import json
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from patchtour.model import InputError, Workload
from patchtour.planning.desk import corrections, inputs
from patchtour.planning.desk.edits import Draft
from patchtour.planning.desk.glances import SheetGlance, glances
from patchtour.planning.desk.inputs import Inputs, Texts
from patchtour.planning.desk.revisions import WEEK_FILE, Arrangement, Interpreter, Revision, timed
from patchtour.planning.desk.searching import LiveSearch, SearchSlots
from patchtour.planning.desk.store import Store
from patchtour.planning.example import example_week
from patchtour.report.plans import Plan, plan_of
from patchtour.report.plans.notes import PlanNotes

FORMAT = 1
MOST_STEPS = 200
_NO_ARRANGEMENT = Arrangement({}, [], {})

Edit = Callable[[Draft], str]


class Outdated(InputError):
    """Someone else has changed the work since the caller last saw it."""


class Desk:
    """`version` rises with every change. A step must name the version that its caller has seen."""

    def __init__(self, store: Store) -> None:
        self.store, self.interpreter, self.slots = store, Interpreter(store), SearchSlots()
        self.lock = threading.RLock()
        self.search: LiveSearch | None = None
        self.search_began = 0.0
        self.notice = ""
        """What went wrong without anyone having asked for it."""
        self._digests: list[str] = []
        self._revisions: list[Revision] = []
        self._at, self.version = -1, 0
        try:
            self._load()
        except (OSError, ValueError, KeyError, TypeError):
            aside = store.set_aside()
            self.notice = f"The work of last time could not be opened. It has been moved to {aside}."

    def _load(self) -> None:
        if history := self.store.note("history"):
            if history["format"] != FORMAT:
                raise ValueError("A later release has saved it.")
            revisions = [Revision.from_json(self.store.get_json(each)) for each in history["revisions"]]
            self._revisions, self._digests = revisions, history["revisions"]
            self._at, self.version = history["at"], history["version"] + 1

    # What there is.

    @property
    def current(self) -> Revision | None:
        return self._revisions[self._at] if self._at >= 0 else None

    @property
    def undoable(self) -> str | None:
        return self._revisions[self._at].label if self._at > 0 else None

    @property
    def redoable(self) -> str | None:
        return self._revisions[self._at + 1].label if self._at + 1 < len(self._revisions) else None

    @property
    def plan(self) -> Plan:
        if self.current is None or not self.current.has_plan:
            raise InputError("There is no plan yet.")
        return self.interpreter.plan(self.current)

    @property
    def is_by_hand(self) -> bool:
        return self.current is not None and self.current.solution is None

    @property
    def plan_before(self) -> Plan | None:
        """For a search's plan, the one before it. Changes by hand add up, and are held against the last
        search's.

        It is None if that plan is of another plant or another week.
        """
        earlier = [each for each in self._revisions[: self._at] if each.week]
        if not earlier or self.current is None or self.current.week is None:
            return None
        own = [each for each in earlier if each.inputs == self.current.inputs and each.solution]
        plan = self.interpreter.plan(own[-1] if own and self.is_by_hand else earlier[-1])
        then, now = plan.problem, self.plan.problem
        assert isinstance(then, Workload)
        assert isinstance(now, Workload)
        shared = set(then.names or ()) & set(now.names or ())
        return plan if then.line_names == now.line_names and 4 * len(shared) >= len(now) else None

    @property
    def sheets(self) -> list[SheetGlance]:
        return list(glances(self._opened.inputs.files, self.store))

    @property
    def _opened(self) -> Revision:
        if self.current is None:
            raise InputError("No file is open.")
        return self.current

    # Steps.

    @contextmanager
    def step(self, version: int) -> Iterator[None]:
        with self.lock:
            if version != self.version:
                raise Outdated("The plan has been changed in another window. This is the latest; try again.")
            if self.search is not None:
                raise InputError("A search is running. Stop it first.")
            self.notice = ""
            yield

    def open(self, uploads: Sequence[tuple[str, bytes]]) -> None:
        files = inputs.stored(uploads, self.store)
        options = corrections.remembered(list(glances(files, self.store)), self.store)
        found = inputs.readable(Inputs(files, options, is_remembered=bool(options)), self.store)
        self._read_anew(f"Open {', '.join(file.name for file in files)}", found)

    def open_unless_open(self, name: str, data: bytes) -> None:
        if self.current is None or [file.digest for file in self.current.inputs.files] != [
            self.store.put(data)
        ]:
            self.open([(name, data)])

    def open_example(self) -> None:
        self.open([("Example week.json", json.dumps(example_week()).encode())])

    def set_options(self, options: Texts) -> None:
        """Those with no texts are taken away."""
        given = self._opened.inputs
        merged = {name: texts for name, texts in {**given.options, **options}.items() if texts}
        inputs.parsed(merged)
        is_suggested = given.is_start_suggested and "start" not in options
        self._correct(replace(given, options=merged, is_start_suggested=is_suggested))

    def correct(self, kind: str, name: str, choice: str) -> None:
        given = self._opened.inputs
        self._correct(replace(given, options=corrections.corrected(given.options, kind, name, choice)))

    def set_roles(self, roles: Sequence[str]) -> None:
        given = self._opened.inputs
        if len(roles) != len(given.files) or not set(roles) <= inputs.FILE_ROLES.keys():
            raise InputError("Each file needs one of the roles that are offered.")
        files = tuple(file._replace(role=role) for file, role in zip(given.files, roles, strict=True))
        self._correct(replace(given, files=files))

    def _correct(self, changed: Inputs) -> None:
        self._read_anew("Correct the reading", inputs.with_a_start(changed, self.store))
        self._remember()

    def _remember(self) -> None:
        corrections.remember(self._opened.inputs.options, self.sheets, self.store)

    def _read_anew(self, label: str, changed: Inputs) -> None:
        self._add(Revision(label, changed, arrangement=self.current.arrangement if self.current else None))

    def draft(self) -> Draft:
        revision = self._opened
        if revision.week is None or revision.arrangement is None:
            raise InputError("Only a planned week of orders can be edited.")
        week = revision.week
        workload = self.interpreter.workload(week)
        return Draft(
            workload, revision.arrangement, revision.lent_lines, lambda: self.interpreter.layout(week)
        )

    def tried(self, edit: Edit) -> Plan:
        """The plan after a change that leaves the week as it is. Nothing is kept."""
        draft, revision = self.draft(), self._opened
        edit(draft)
        assert revision.week is not None
        assert revision.arrangement is not None
        return timed(
            self.interpreter.workload(revision.week), revision.arrangement._replace(lines=draft.lines)
        )

    def edit(self, edit: Edit) -> None:
        draft, revision = self.draft(), self._opened
        label, week = edit(draft), revision.week
        assert week is not None
        assert revision.arrangement is not None
        arrangement = revision.arrangement._replace(lines=draft.lines)
        if draft.has_changed_the_week:
            week = self.interpreter.with_layout(week, draft.layout)
            arrangement = arrangement.completed(self._edited_workload(week, draft.layout))
        edited = Revision(label, revision.inputs, week, arrangement, lent_lines=sorted(draft.lent_lines))
        # The timing has settled the cleans and the turns of the crew.
        plan = self.interpreter.plan(edited)
        assert isinstance(plan.problem, Workload)
        assert plan.solution.schedule is not None
        self._add(replace(edited, arrangement=Arrangement.of(plan.problem, plan.solution.schedule)))

    def _edited_workload(self, week: str, layout: Mapping[str, Any]) -> Workload:
        """A refusal names a cell of a file that the user has never seen, so only its column is kept."""
        try:
            workload = self.interpreter.workload(week)
        except InputError as error:
            row = rf'{re.escape(WEEK_FILE)}(, (?:sheet )?"[^"]*")?(, row \d+)?[,:] '
            place = row + r'(column "([^"]*)"( \(cell \w+\))?)?'
            words = re.sub(place, lambda found: found[4] or "", str(error))
            raise InputError(words[:1].upper() + words[1:]) from None
        planned = {order["order"] for order in layout["orders"] if order.get("status") != "Done"}
        for name in planned - set(workload.names or ()):
            raise InputError(f'"{name}" cannot be the name of an order.')
        return workload

    def go(self, steps: int) -> None:
        """-1 undoes a step, and 1 does it again."""
        if not 0 <= self._at + steps < len(self._revisions):
            raise InputError(f"There is nothing to {'undo' if steps < 0 else 'redo'}.")
        left = self._opened.inputs
        self._save(self._revisions, self._digests, self._at + steps)
        if left.files == self._opened.inputs.files and left.options != self._opened.inputs.options:
            self._remember()

    def _add(self, revision: Revision, *, replaces: bool = False) -> None:
        kept = slice(max(self._at + 2 - MOST_STEPS, 0), self._at + (0 if replaces else 1))
        revisions = [*self._revisions[kept], revision]
        digests = [*self._digests[kept], self.store.put_json(revision.as_json())]
        self._save(revisions, digests, len(revisions) - 1)
        self.store.keep_only({*digests, *(digest for each in revisions for digest in each.digests)})

    def _save(self, revisions: list[Revision], digests: list[str], at: int) -> None:
        """Nothing changes here unless it is on the disk."""
        self.store.set_note(
            "history", {"format": FORMAT, "revisions": digests, "at": at, "version": self.version + 1}
        )
        self._revisions, self._digests, self._at = revisions, digests, at
        self.version += 1

    # Searching.

    def begin_planning(self, time_limit: float, *, replaces: bool = False) -> None:
        """If it `replaces` the latest step, the two are undone as one."""
        revision = self.interpreter.adopted(self._opened)
        search = LiveSearch(self.interpreter.problem(revision), time_limit)
        start = revision.arrangement if revision.week else None
        self._begin(
            search, lambda: search.plan(start), lambda: self._keep_the_plan(search, revision, replaces)
        )

    def apply_remedy(self, number: int, time_limit: float) -> None:
        """Its figures are those of a new plan, so the search for one begins too."""
        explanation = self._opened.explanation
        remedies = [remedy for remedy in explanation.remedies if remedy.options] if explanation else []
        if number >= len(remedies):
            raise InputError("There is no such remedy.")
        self.edit(lambda draft: draft.apply_remedy(remedies[number].options))
        self.begin_planning(time_limit, replaces=True)

    def begin_explaining(self, time_limit: float) -> None:
        plan = self.plan
        if plan.notes.broken:
            raise InputError("The plan breaks a rule. Mend that first, or plan again.")
        search = LiveSearch(plan.problem, time_limit)
        search.best, search.is_explaining = plan.solution, True
        self._begin(search)

    def _begin(self, search: LiveSearch, *steps: Callable[[], None]) -> None:
        search.begin(self.slots, *steps, lambda: self._explain(search), lambda: self._end(search))
        self.search, self.search_began = search, time.monotonic()
        self.version += 1

    def _keep_the_plan(self, search: LiveSearch, revision: Revision, replaces: bool) -> None:
        """A week always has a plan to show and to edit, even if it is one that breaks a rule."""
        problem, solution = search.problem, search.best
        if solution is None:
            return
        label = revision.label if replaces else "Plan again" if self._opened.has_plan else "Plan"
        found = replace(revision, label=label, explanation=None, finding="")
        with self.lock:
            if revision.week is None or solution.schedule is not None:
                found = replace(found, solution=self.interpreter.saved(problem, solution))
            if revision.week is not None:
                assert isinstance(problem, Workload)
                if solution.schedule is not None:
                    found = replace(found, arrangement=Arrangement.of(problem, solution.schedule))
                else:
                    empty = plan_of(problem, solution, PlanNotes())
                    arrangement = (revision.arrangement or _NO_ARRANGEMENT).completed(problem)
                    found = replace(
                        found,
                        solution=None,
                        arrangement=arrangement,
                        finding=f"{empty.certainty}. {empty.reason}",
                    )
            self._add(found, replaces=replaces)

    def _explain(self, search: LiveSearch) -> None:
        if (explanation := search.explanation()) is not None:
            with self.lock:
                revision = self._opened
                finding = f"{revision.finding} {explanation.shortfall or ''}".strip()
                self._add(replace(revision, explanation=explanation, finding=finding), replaces=True)

    def _end(self, search: LiveSearch) -> None:
        with self.lock:
            self.search, self.notice = None, search.failure
            self.version += 1

    def stop(self) -> None:
        if (search := self.search) is not None:
            search.stop()
