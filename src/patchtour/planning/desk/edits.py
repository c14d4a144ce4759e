"""Changes to a week and to its plan. Each returns a few words for the list of steps."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from patchtour.io.layout import labels
from patchtour.io.messages import quoted
from patchtour.io.option_values import as_list
from patchtour.model import InputError, Workload
from patchtour.model.caching import cached_property
from patchtour.planning.desk.inputs import Texts, parsed
from patchtour.planning.desk.order_form import OrderForm, as_number
from patchtour.planning.desk.revisions import Arrangement
from patchtour.planning.given import Stopwatch

SETTINGS = "start", "shifts", "closed", "crew"
"""Those that can be changed without reading the files again."""


class Draft:
    def __init__(
        self,
        workload: Workload,
        arrangement: Arrangement,
        lent_lines: Sequence[str],
        copy_of_layout: Callable[[], dict[str, Any]],
    ) -> None:
        self._workload, self._copy_of_layout, self._cleaned = workload, copy_of_layout, arrangement.cleaned
        self.lines = {line: list(orders) for line, orders in arrangement.lines.items()}
        self.lent_lines = set(lent_lines)

    @cached_property
    def layout(self) -> dict[str, Any]:
        return self._copy_of_layout()

    @property
    def has_changed_the_week(self) -> bool:
        return "layout" in vars(self)

    # The plan.

    def move(self, name: str, line: str, position: int) -> str:
        """`position` counts the line's other orders that come before it."""
        own_line = self._line_of(name)
        if line not in self.lines:
            raise InputError(f"There is no line {quoted(line)}.")
        if not Stopwatch(self._workload).can_make(list(self.lines).index(line), self._job(name)):
            raise InputError(f"{line} cannot make {name}.")
        self.lines[own_line].remove(name)
        self.lines[line].insert(position, name)
        return f"Move {name}" if line == own_line else f"Move {name} to {line}"

    def lock(self, name: str) -> str:
        """What is locked runs first, so the orders before it on its line are locked too."""
        line = self._line_of(name)
        locked = self.lines[line][: self.lines[line].index(name) + 1]
        for position, each in enumerate(locked, 1):
            order = self._kept_to(each, line)
            if order.get("status") != "Running":
                order["status"] = "Frozen"
            order["frozen_position"] = position
        return f"Lock {name}" if len(locked) == 1 else f"Lock {locked[0]} to {name}"

    def unlock(self, name: str) -> str:
        """And the orders after it on its line."""
        orders = self.lines[self._line_of(name)]
        for each in orders[orders.index(name) :]:
            self.reopen(each)
        return f"Unlock {name}"

    def mark_running(self, name: str, remaining: str = "") -> str:
        line = self._line_of(name)
        for other in self.lines[line]:
            if other != name and self._order(other).get("status") == "Running":
                raise InputError(f"{other} is running on {line}. Mark it done first.")
        order = self._kept_to(name, line)
        order["status"] = "Running"
        self._set_up_for(order, line)
        if remaining.strip():
            order["remaining"] = as_number(remaining, "Remaining")
        self.move(name, line, 0)
        return f"Mark {name} running"

    def mark_done(self, name: str) -> str:
        """Its line has run that much longer.

        It is set up for this order's product, unless another is running.
        """
        line, order = self._line_of(name), self._order(name)
        first = self.lines[line][0]
        record, whole = self._record_of(line), order.get("run_time")
        if record.get("clean_every") is not None:
            run = order.get("remaining", whole[line] if isinstance(whole, dict) else whole) or 0
            is_just_cleaned = first == name and name in self._cleaned
            record["since_clean"] = run + (0 if is_just_cleaned else record.get("since_clean") or 0)
        self.reopen(name)
        order["status"] = "Done"
        if self._order(first).get("status") != "Running":
            self._set_up_for(order, line)
        self._drop_rules_on(name)
        return f"Mark {name} done"

    def reopen(self, name: str) -> str:
        order = self._order(name)
        if "run_time" not in order:
            raise InputError(f"{name} was done already in your file. Change its status there.")
        for key in "status", "frozen_position", "remaining", *(["line"] if name in self.lent_lines else []):
            order.pop(key, None)
        self.lent_lines.discard(name)
        return f"Reopen {name}"

    def set_up(self, products: Mapping[str, str]) -> None:
        """By line, the product that it is set up for."""
        for line, product in products.items():
            self._record_of(line)["now_running"] = product or None

    def _set_up_for(self, order: Mapping[str, Any], line: str) -> None:
        if "product" in order:
            self.set_up({line: order["product"]})
        elif len(self.lines) == 1:
            is_running = order.get("status") == "Running"
            self.layout["settings"]["initial"] = order[
                "start_temperature" if is_running else "end_temperature"
            ]

    # Orders.

    def form(self, name: str | None) -> OrderForm:
        return OrderForm(self.layout, {} if name is None else self._order(name))

    def save_order(self, name: str | None, texts: Mapping[str, str]) -> str:
        """Without a name, the order is new."""
        order, orders = self.form(name).filled(texts), self.layout["orders"]
        new_name, old = order["order"], {} if name is None else self._order(name)
        if any(labels.key(each["order"]) == labels.key(new_name) for each in orders if each is not old):
            raise InputError(f"There is an order {quoted(new_name)} already.")
        if name is None:
            orders.append(order)
            return f"Add {new_name}"
        if new_name != name:
            raise InputError("An order keeps its name. Remove it, and add it under the new one.")
        if order.get("line") != old.get("line"):
            self.lent_lines.discard(name)
            if order.get("line") not in (None, self._line_of(name)):
                self.lines[self._line_of(name)].remove(name)
        old.clear()
        old.update(order)
        return f"Edit {name}"

    def remove_order(self, name: str) -> str:
        self.layout["orders"].remove(self._order(name))
        self._drop_rules_on(name)
        return f"Remove {name}"

    # Hours.

    def add_period(self, kind: str, line: str, begin: str, end: str, reason: str = "") -> str:
        has_dates = "start" in self.layout["settings"]
        ends = [text if has_dates else as_number(text, "The time") for text in (begin, end)]
        period = {"line": line, "from": ends[0], "to": ends[1]} | ({"reason": reason} if reason else {})
        self.layout.setdefault(kind, []).append(period)
        return f"Add {kind} on {'every line' if line == '*' else line}"

    def remove_period(self, kind: str, index: int) -> str:
        if not 0 <= index < len(self.layout.get(kind, ())):
            raise InputError(f"There is no such {kind}.")
        del self.layout[kind][index]
        return f"Remove {kind}"

    def change_settings(self, texts: Texts) -> str:
        settings, values = self.layout["settings"], parsed(texts)
        for name in texts:
            if name not in SETTINGS:
                raise InputError(f"Only these can be changed here: {', '.join(SETTINGS)}.")
            settings.pop(name, None)
        settings |= values
        return "Change the start or the hours"

    def apply_remedy(self, options: Sequence[str]) -> str:
        """`options` are the command's arguments for it."""
        for option, text in zip(options[::2], options[1::2], strict=True):
            parts = list(map(str, as_list(text)))
            if option == "--overtime":
                self.add_period("overtime", *parts)
            elif option == "--promise":
                is_date = "-" in parts[1][1:]
                self._order(parts[0])["due"] = parts[1] if is_date else as_number(parts[1], "Due")
            else:
                self.change_settings({option.removeprefix("--"): [text]})
        return "Apply a remedy"

    # Looking things up.

    @cached_property
    def _orders(self) -> dict[str, dict[str, Any]]:
        return {str(order["order"]): order for order in reversed(self.layout["orders"])}

    def _order(self, name: str) -> dict[str, Any]:
        if name not in self._orders:
            raise InputError(f"There is no order {quoted(name)}.")
        return self._orders[name]

    def _job(self, name: str) -> int:
        assert self._workload.names is not None
        return self._workload.names.index(name)

    def _line_of(self, name: str) -> str:
        for line, orders in self.lines.items():
            if name in orders:
                return line
        raise InputError(f"The plan has no order {quoted(name)}.")

    def _kept_to(self, name: str, line: str) -> dict[str, Any]:
        order = self._order(name)
        if order.get("line") is None:
            self.lent_lines.add(name)
        elif order["line"] != line and name not in self.lent_lines:
            raise InputError(f"{name} must run on {order['line']}. Move it there, or edit its line.")
        order["line"] = line
        return order

    def _record_of(self, line: str) -> dict[str, Any]:
        if line not in self.lines:
            raise InputError(f"There is no line {quoted(line)}.")
        record: dict[str, Any] = self.layout["lines"][list(self.lines).index(line)]
        return record

    def _drop_rules_on(self, name: str) -> None:
        settings = self.layout["settings"]
        self.layout["precedences"] = [
            pair for pair in self.layout.get("precedences", ()) if name not in pair.values()
        ]
        for end in "first", "last":
            if settings.get(end) == name:
                del settings[end]
