"""The form for one order: its fields as texts, and the order that those texts give."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from patchtour.io import cells
from patchtour.io.layout import standard_headings as standard
from patchtour.io.layout.standard_headings import Heading
from patchtour.io.messages import quoted
from patchtour.io.standard_layout.json_form import title
from patchtour.model import InputError

_ALWAYS = (
    standard.DUE,
    standard.RELEASE,
    standard.DEADLINE,
    standard.WEIGHT,
    standard.KEPT_TO,
    standard.CAN_PAUSE,
)


class FormField(NamedTuple):
    label: str
    holds: str
    """As in a `Heading`. A moment is a "number" where the week has no dates."""
    help: str
    value: str
    choices: list[str] | None


class OrderForm:
    def __init__(self, layout: Mapping[str, Any], order: Mapping[str, Any]) -> None:
        """`order` is empty for a new one."""
        self._order, orders = order, layout["orders"]
        unit, lines = layout["settings"].get("unit") or "min", [line["line"] for line in layout["lines"]]
        headings = [standard.ORDER, standard.PRODUCT, standard.RUN, *_ALWAYS]
        if "changeovers" not in layout:
            headings[1:2] = standard.START_TEMPERATURE, standard.END_TEMPERATURE
        if order.get("status") == "Running":
            headings.insert(headings.index(standard.RUN) + 1, standard.REMAINING)
        if any(standard.RUN_COST.key in each for each in orders):
            headings.append(standard.RUN_COST)

        self._cells: dict[str, tuple[Heading, str | None]] = {}
        """By label, the heading and any line."""
        self._holds: dict[Heading, str] = {}
        for heading in headings:
            values = [each[heading.key] for each in orders if each.get(heading.key) is not None]
            has_no_dates = "start" not in layout["settings"] or any(
                not isinstance(each, str) for each in values
            )
            self._holds[heading] = "number" if heading.holds == "moment" and has_no_dates else heading.holds
            for line in lines if any(isinstance(each, dict) for each in values) else [None]:
                self._cells[title(heading, unit, line, is_numeric=has_no_dates)] = heading, line
        products = layout.get("changeovers", {}).get("to", ())
        self._choices = {standard.PRODUCT: list(map(str, products)), standard.KEPT_TO: ["", *lines]}

    @property
    def fields(self) -> list[FormField]:
        found = []
        for label, (heading, line) in self._cells.items():
            value = self._order.get(heading.key)
            value = value.get(line) if isinstance(value, dict) else value
            if heading.holds == "flag":
                value = "no" if value is False else "yes"
            text = "" if value is None else str(value)
            found.append(
                FormField(label, self._holds[heading], heading.help, text, self._choices.get(heading))
            )
        return found

    def filled(self, texts: Mapping[str, str]) -> dict[str, Any]:
        """The order, with these fields changed."""
        order = dict(self._order)
        for label, text in texts.items():
            if label not in self._cells:
                raise InputError(f"An order has no field {quoted(label)}.")
            heading, line = self._cells[label]
            value = _value(text.strip(), self._holds[heading], label)
            if line is not None:
                value = {**(order.get(heading.key) or {}), line: value}
            order[heading.key] = value
        if order.get(standard.CAN_PAUSE.key) is True:
            del order[standard.CAN_PAUSE.key]
        if not order.get("order"):
            raise InputError("The order needs a name.")
        return {key: value for key, value in order.items() if value is not None}


def _value(text: str, holds: str, label: str) -> Any:
    if not text or holds in ("text", "moment"):
        return text or None
    if holds == "flag":
        return text != "no"
    return as_number(text, label)


def as_number(text: str, label: str) -> float:
    value, kind = cells.parse(text)
    if kind not in (cells.PLAIN, cells.POINT, cells.POINT_OR_GROUP) or not abs(value) < 1e15:
        raise InputError(f"{label}: {quoted(text)} is not a number.")
    return int(value) if value == int(value) else float(value)
