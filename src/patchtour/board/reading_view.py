"""How the files were read, with what can be corrected, as the page shows it."""

from dataclasses import asdict, replace
from typing import Any

from patchtour.io.options import DECLARED, flag
from patchtour.model import InputError, Workload
from patchtour.model.reading import Reading, SheetReading
from patchtour.planning.desk import corrections
from patchtour.planning.desk.desk import Desk
from patchtour.planning.desk.glances import excerpt
from patchtour.planning.desk.inputs import FILE_ROLES, Texts
from patchtour.report.plans import subject_of
from patchtour.report.text.reading_text import further_notices


def reading_view(desk: Desk) -> dict[str, Any] | None:
    if (revision := desk.current) is None:
        return None
    given = revision.inputs
    view: dict[str, Any] = {
        "files": [{"name": file.name, "role": file.role} for file in given.files],
        "roles": {role: words for role, (words, _) in FILE_ROLES.items()},
        "is_remembered": given.is_remembered,
        "is_start_suggested": given.is_start_suggested,
        "refusal": None,
        "excerpt": None,
    }
    try:
        problem = desk.interpreter.as_read(revision)
    except InputError as error:
        sheets = desk.sheets
        reading = Reading(tuple(sheet.as_reading() for sheet in sheets))
        cells = excerpt(str(error), sheets)
        view |= {"refusal": str(error), "excerpt": cells and cells._asdict()}
        view |= {"subject": "", "is_week": True, "notices": []}
    else:
        reading = problem.reading
        view |= {"subject": subject_of(problem), "is_week": isinstance(problem, Workload)}
        view["notices"] = further_notices(problem.notices)
    view["sheets"] = [_sheet(sheet, given.options) for sheet in reading.sheets]
    view["options"] = _options(given.options, reading)
    return view | {"ignored": reading.ignored, "warnings": reading.warnings, "hours": reading.hours}


def _sheet(sheet: SheetReading, options: Texts) -> dict[str, Any]:
    """Where the sheet's role is not known, its columns may be those of orders or of lines."""
    meanings = corrections.COLUMN_MEANINGS
    offered = meanings["orders"] | meanings["lines"] if sheet.role is None else meanings.get(sheet.role, {})
    columns = [
        asdict(column) | {"choice": corrections.choice_for(options, "column", column.heading)}
        for column in sheet.columns
    ]
    return asdict(replace(sheet, columns=())) | {
        "choice": corrections.choice_for(options, "sheet", sheet.sheet or ""),
        "choices": [corrections.NO_MATTER, *corrections.SHEET_MEANINGS],
        "columns": columns,
        "column_choices": [corrections.NO_MATTER, *offered],
    }


def _options(given: Texts, reading: Reading) -> list[dict[str, Any]]:
    in_the_file: dict[str, list[str]] = {}
    for title, text in reading.settings:
        in_the_file.setdefault(title.lower().replace(" ", "_").replace("-", "_"), []).append(text)
    return [
        {
            "name": name,
            "flag": flag(name),
            "label": name.replace("_", " ").capitalize(),
            "group": declared.group.value.partition(",")[0].capitalize(),
            "help": declared.help,
            "choices": ["yes"] if declared.values.is_flag else declared.values.choices,
            "is_repeatable": declared.values.is_repeatable,
            "values": given.get(name, []),
            "in_the_file": in_the_file.get(name, []),
        }
        for name, declared in DECLARED.items()
        if not declared.values.is_file or name == "lines"
    ]
