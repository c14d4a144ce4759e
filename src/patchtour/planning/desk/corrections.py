"""What a user can say a column or a sheet is, the options that follow, and remembering them for next week."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from patchtour.io.layout import standard_headings as standard
from patchtour.io.option_values import as_list, with_commas
from patchtour.io.options import Group, names_in
from patchtour.model import InputError
from patchtour.planning.desk.glances import SheetGlance
from patchtour.planning.desk.inputs import Texts
from patchtour.planning.desk.store import Store

NO_MATTER = "Does not matter"
_OF_ONE_WEEK = {"start", "closed", "now", "first", "last", *names_in(Group.WEEK)} - {"crew", "no_pause"}
_MOST_REMEMBERED = 50
_SHARE_ALIKE = 0.6


class Meaning(NamedTuple):
    """It is said by an option that names the column, by another heading for it, or by both."""

    option: str | None = None
    heading: str | None = None


def _in_each_unit(title: str, option: str | None = None) -> dict[str, Meaning]:
    return {f"{title} ({unit})": Meaning(option, f"{title} ({unit})") for unit in ("min", "h", "s")}


def _by_heading(*headings: standard.Heading) -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}
    for each in headings:
        found |= (
            _in_each_unit(each.title) if each.holds == "time" else {each.title: Meaning(None, each.title)}
        )
    return found


_SPEED = {"Speed (per h)": Meaning(None, "Speed (per h)")}
COLUMN_MEANINGS = {
    "orders": {
        **_by_heading(standard.ORDER),
        "Product": Meaning("by"),
        **_in_each_unit("Run time", "run"),
        "Quantity": Meaning("run", "Quantity"),
        **_SPEED,
        "Due": Meaning("due"),
        "Must finish by": Meaning("deadline"),
        "Release": Meaning("release"),
        "Lateness weight": Meaning("weight"),
        "Line": Meaning("line"),
        "Status": Meaning("status"),
        "After": Meaning("after"),
        **_by_heading(
            standard.PRIORITY, standard.REMAINING, standard.PRODUCED, standard.CAN_PAUSE, standard.SETUP
        ),
    },
    "lines": _by_heading(*standard.COLUMNS[standard.LINES]) | _SPEED,
    "downtime": _by_heading(*standard.COLUMNS[standard.DOWNTIME]),
    "overtime": _by_heading(*standard.COLUMNS[standard.OVERTIME]),
    "problem": _by_heading(standard.ORDER, standard.START_TEMPERATURE, standard.END_TEMPERATURE),
}
del COLUMN_MEANINGS["lines"][standard.SPEED.title]
SHEET_MEANINGS = {
    standard.ORDERS: Meaning("sheet"),
    standard.CHANGEOVERS: Meaning("changeovers_sheet"),
    standard.LINES: Meaning("lines_sheet"),
    **{title: Meaning(None, title) for title in (standard.DOWNTIME, standard.OVERTIME)},
}
_MEANINGS = {
    "column": {
        title: meaning for own in reversed(COLUMN_MEANINGS.values()) for title, meaning in own.items()
    },
    "sheet": SHEET_MEANINGS,
}


def corrected(options: Texts, kind: str, name: str, choice: str) -> Texts:
    """`kind` is "column" or "sheet". An empty choice takes back any correction of it."""
    found = {option: list(texts) for option, texts in options.items()}
    for option in {meaning.option for meaning in _MEANINGS[kind].values()}:
        if option and found.get(option) == [name]:
            del found[option]
    found["read_as"] = [text for text in found.get("read_as", ()) if _equation(text)[0] != name]
    found["ignore"] = [with_commas([each]) for each in _ignored(options) if each != name]
    if choice == NO_MATTER:
        found["ignore"].append(with_commas([name]))
    elif choice:
        if choice not in _MEANINGS[kind]:
            raise InputError(f'A {kind} cannot be read as "{choice}".')
        option, heading = _MEANINGS[kind][choice]
        if option:
            found[option] = [name]
        if heading and heading != name:
            found["read_as"].append(f"{name}={heading}")
    return {option: texts for option, texts in found.items() if texts}


def choice_for(options: Texts, kind: str, name: str) -> str:
    """What `corrected` was told of it, if anything."""
    if name in _ignored(options):
        return NO_MATTER
    renamed = dict(map(_equation, options.get("read_as", ()))).get(name)
    for choice, (option, heading) in _MEANINGS[kind].items():
        is_named = option is not None and list(options.get(option, ())) == [name]
        if (is_named and heading in (None, name)) or (renamed is not None and heading == renamed):
            return choice
    return ""


def _equation(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    return old, new


def _ignored(options: Texts) -> list[str]:
    return [str(name) for text in options.get("ignore", ()) for name in as_list(text)]


def remember(options: Texts, sheets: Sequence[SheetGlance], store: Store) -> None:
    lasting = {name: texts for name, texts in options.items() if name not in _OF_ONE_WEEK}
    others = [entry for entry in store.note("corrections") or () if not _is_alike(entry, sheets)]
    entry = {"headings": _heading_rows(sheets), "options": lasting}
    store.set_note("corrections", [entry, *others][:_MOST_REMEMBERED] if lasting else others)


def remembered(sheets: Sequence[SheetGlance], store: Store) -> Texts:
    """The options of the latest files that had a sheet with the same headings."""
    return next(
        (entry["options"] for entry in store.note("corrections") or () if _is_alike(entry, sheets)), {}
    )


def _heading_rows(sheets: Sequence[SheetGlance]) -> list[list[str]]:
    """Those of the lists. Headings of the standard layout are the same in any plant, and so tell nothing."""
    rows = [sorted(filter(None, sheet.headings)) for sheet in sheets if not sheet.is_square]
    return [row for row in rows if len(row) > 2 and not all(map(standard.is_standard, row))]


def _is_alike(entry: dict[str, Any], sheets: Sequence[SheetGlance]) -> bool:
    """A column or two may have been added since."""
    pairs = product(map(set, entry["headings"]), map(set, _heading_rows(sheets)))
    return any(old <= new and len(old) >= _SHARE_ALIKE * len(new) for old, new in pairs)
