"""The JSON routes. FastAPI runs each on a thread of its own, and the desk's lock keeps them apart."""

import json
import mimetypes
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Body, Depends, FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from fastapi.security import HTTPBearer

from patchtour import __version__
from patchtour.board import bodies, downloads
from patchtour.board.reading_view import reading_view
from patchtour.board.week_view import comparison, summary, week_view
from patchtour.model import InputError
from patchtour.planning.desk import edits
from patchtour.planning.desk.desk import Desk, Outdated
from patchtour.planning.desk.searching import LONGEST_SEARCH, Busy, planned_at_once
from patchtour.report.plans import plan_of
from patchtour.report.plans.notes import PlanNotes
from patchtour.report.plans.week import WeekPlan

_STATIC = {path.name: path for path in (Path(__file__).parent / "static").iterdir()}
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
"""Windows may have other types for these in its registry."""
_POLICY_OF_A_PLAN = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """In ASCII, since a user's text may hold half of a character."""
        return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


TheDesk = Annotated[Desk, Depends(_desk)]
api = APIRouter(
    prefix="/api", dependencies=[Depends(HTTPBearer(auto_error=False))], default_response_class=Json
)


def new_app(desk: Desk) -> FastAPI:
    about = "Every route needs the secret from the board's address, as a bearer token or as ?secret=."
    app = FastAPI(
        title="patchtour board",
        version=__version__,
        description=about,
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.desk = desk
    app.include_router(api)
    app.add_exception_handler(InputError, _refused)
    app.add_exception_handler(RequestValidationError, _refused)
    app.add_api_route("/", lambda: _static("index.html"), include_in_schema=False)
    app.add_api_route("/static/{name}", _static, include_in_schema=False)
    return app


def _static(name: str) -> Response:
    if name not in _STATIC:
        return Response(status_code=404)
    return Response(_STATIC[name].read_bytes(), media_type=_TYPES.get(_STATIC[name].suffix))


def _refused(_: Request, error: Exception) -> Response:
    words = str(error)
    if isinstance(error, RequestValidationError):
        words = " ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors()[:3])
    return Json(
        {"refusal": words}, 409 if isinstance(error, Outdated) else 429 if isinstance(error, Busy) else 422
    )


@api.post(
    "/plan", tags=["For other systems"], responses={429: {"description": "Too many searches are running."}}
)
def plan_a_week(
    desk: TheDesk,
    week: Annotated[dict[str, Any], Body(description="As in standard-layout.schema.json.")],
    time_limit: Annotated[float, Query(ge=0, le=LONGEST_SEARCH, description="In seconds.")] = 10,
    explain: Annotated[bool, Query(description="Add the reasons for lateness, and remedies.")] = False,
) -> Response:
    """Plan a week in the standard layout. The board's own work is not touched.

    The answer is what `patchtour schedule --json` prints, and `rows`: each order with its line and its times.
    """
    with desk.slots.one():
        found = planned_at_once(week, time_limit, explains=explain)
    columns = {} if found.solution.order is None else found.table().as_columns()
    cells = (each.tolist() if hasattr(each, "tolist") else each for each in columns.values())
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
    return Json(found.as_json() | {"rows": rows})


@api.get("/board", tags=["Looking"])
def board(desk: TheDesk, since: int | None = None) -> Response:
    """The current plan and any running search. With the current version as `since`, only what moves."""
    with desk.lock:
        return Json({"version": since, "search": _search(desk)} if since == desk.version else _board(desk))


def _board(desk: Desk) -> dict[str, Any]:
    revision = desk.current
    found: dict[str, Any] = {
        "version": desk.version,
        "search": _search(desk),
        "notice": desk.notice,
        "is_open": revision is not None,
        "undo": desk.undoable,
        "redo": desk.redoable,
        "downloads": {name: downloads.TITLES[name] for name in downloads.available(desk)},
    }
    found |= dict.fromkeys(["summary", "week", "comparison", "finding"])
    if revision is not None and revision.has_plan:
        plan, before = desk.plan, desk.plan_before
        found |= {"summary": summary(plan), "finding": revision.finding}
        if revision.week is not None and isinstance(plan, WeekPlan):
            found["week"] = week_view(plan)
            if isinstance(before, WeekPlan):
                found["comparison"] = comparison(plan, before) | {"is_by_hand": desk.is_by_hand}
    return found


def _search(desk: Desk) -> dict[str, Any] | None:
    if (search := desk.search) is None:
        return None
    found = {"seconds": time.monotonic() - desk.search_began, "limit": search.time_limit}
    shown: dict[str, Any] = {"is_explaining": search.is_explaining, "summary": None, "week": None}
    if (best := search.best) is not None and best.order is not None and not search.is_explaining:
        plan = plan_of(search.problem, best, PlanNotes())
        shown["summary"] = summary(plan)
        if isinstance(plan, WeekPlan) and plan.figures.run.any():
            shown["week"] = week_view(plan)
    return found | shown


@api.get("/reading", tags=["Looking"])
def reading(desk: TheDesk) -> Response:
    """How the open files are read, or why they are refused."""
    with desk.lock:
        return Json(reading_view(desk))


@api.get("/before", tags=["Looking"])
def before(desk: TheDesk) -> Response:
    """The plan before the current one, or null."""
    with desk.lock:
        return Json(week_view(earlier) if isinstance(earlier := desk.plan_before, WeekPlan) else None)


@api.get("/order-form", tags=["Looking"])
def order_form(desk: TheDesk, order: str | None = None) -> Response:
    """The fields of an order, or of a new one."""
    with desk.lock:
        return Json([field._asdict() for field in desk.draft().form(order).fields])


@api.get("/settings", tags=["Looking"])
def settings(desk: TheDesk) -> Response:
    """The start, the shifts, the closed days and the crew; and the product that each line is set up for."""
    with desk.lock:
        layout = desk.draft().layout
    found = {name: layout["settings"].get(name) for name in edits.SETTINGS}
    found["now_running"] = [[line["line"], line.get("now_running") or ""] for line in layout["lines"]]
    return Json(found | {"products": layout.get("changeovers", {}).get("to", [])})


@api.post("/price", tags=["Looking"])
def price(desk: TheDesk, move: bodies.MoveOrder) -> Response:
    """What a move would cost, and which rules it would break. Nothing is changed."""
    with desk.lock:
        try:
            plan, now = desk.tried(move), desk.plan
        except InputError as error:
            return Json({"changes": [], "moved": [], "broken": [str(error)]})
        assert isinstance(plan, WeekPlan)
        assert isinstance(now, WeekPlan)
        return Json(comparison(plan, now))


@api.get("/downloads/{name}", tags=["Looking"], response_class=Response)
def download(desk: TheDesk, name: str, line: int | None = None, inline: bool = False) -> Response:
    """One of the board's `downloads`, template.xlsx, or sheets.html for every line or for one."""
    with desk.lock:
        content = downloads.content(desk, name, line)
        saved_as = (
            name
            if name == downloads.TEMPLATE
            else f"{desk.plan.source.name} {name.replace('week', 'edited')}"
        )
    headers = {"Content-Security-Policy": _POLICY_OF_A_PLAN}
    if not inline:
        headers["Content-Disposition"] = (
            f"attachment; filename*=UTF-8''{quote(saved_as, safe='', errors='replace')}"
        )
    kind = _TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(content, headers=headers, media_type=kind)


def _step(desk: Desk, body: bodies.StepBody, step: Callable[[], None]) -> Response:
    """A step that is refused is part of normal work.

    The answer is then the board as it was, with a `refusal`.
    """
    refusal = None
    with desk.lock:
        try:
            with desk.step(body.version):
                step()
        except Outdated:
            raise
        except InputError as error:
            refusal = str(error)
        return Json(_board(desk) | {"refusal": refusal})


steps = APIRouter(
    tags=["Steps"], responses={409: {"description": "The board has changed since that version."}}
)


@steps.post("/files")
def files(desk: TheDesk, body: bodies.FilesBody) -> Response:
    """Open a workbook, or several files that belong together."""
    return _step(desk, body, lambda: desk.open([(file.name, file.content) for file in body.files]))


@steps.post("/example")
def example(desk: TheDesk, body: bodies.StepBody) -> Response:
    """Open the example week."""
    return _step(desk, body, desk.open_example)


@steps.post("/options")
def options(desk: TheDesk, body: bodies.OptionsBody) -> Response:
    """Read the files again with other options."""
    return _step(desk, body, lambda: desk.set_options(body.options))


@steps.post("/correction")
def correction(desk: TheDesk, body: bodies.CorrectionBody) -> Response:
    """Say what a column or a sheet is."""
    return _step(desk, body, lambda: desk.correct(body.kind, body.name, body.choice))


@steps.post("/roles")
def roles(desk: TheDesk, body: bodies.RolesBody) -> Response:
    """Say what each of several files holds."""
    return _step(desk, body, lambda: desk.set_roles(body.roles))


@steps.post("/search")
def search(desk: TheDesk, body: bodies.SearchBody) -> Response:
    """Begin to plan. It returns at once, and /api/board shows the best so far."""
    return _step(desk, body, lambda: desk.begin_planning(body.time_limit))


@steps.post("/explain")
def explain(desk: TheDesk, body: bodies.SearchBody) -> Response:
    """Begin to look for the reasons for lateness, and for remedies."""
    return _step(desk, body, lambda: desk.begin_explaining(body.time_limit))


@steps.post("/edit")
def edit(desk: TheDesk, body: bodies.EditBody) -> Response:
    """Change the plan or the week."""
    return _step(desk, body, lambda: desk.edit(body.change))


@steps.post("/remedy")
def remedy(desk: TheDesk, body: bodies.RemedyBody) -> Response:
    """Apply a remedy, and begin to plan again."""
    return _step(desk, body, lambda: desk.apply_remedy(body.remedy, body.time_limit))


@steps.post("/undo")
def undo(desk: TheDesk, body: bodies.StepBody) -> Response:
    """Take back the latest step."""
    return _step(desk, body, lambda: desk.go(-1))


@steps.post("/redo")
def redo(desk: TheDesk, body: bodies.StepBody) -> Response:
    """Do it again."""
    return _step(desk, body, lambda: desk.go(1))


@steps.post("/stop")
def stop(desk: TheDesk) -> Response:
    """End the search, and keep the best so far."""
    desk.stop()
    return board(desk)


api.include_router(steps)
