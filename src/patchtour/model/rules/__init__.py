"""Changeovers from rules on the products' attributes. docs/rules.md defines what a rule means."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from patchtour.model.errors import InputError, suggestion
from patchtour.model.labels import factorised
from patchtour.model.numbers import MAX_MATRIX_JOBS, Array, Ints, Number, decimals_of

COMBINATIONS = "sum", "max"
BLANK_MEANINGS = "value", "any"

_WILDCARDS = "*", ".*", "any"
_MOST_NOTICES = 20
_DIRECTIONS = {"higher": 1, "lower": -1}
_MEASURE = re.compile(r"(\d+(?:\.\d+)?) ?([mck]?[mgl]|t|µm|oz|lb|in|gsm|%)")
_MEANT_FOR_MANY = re.compile(
    r"[<>≤≥!≠]|not |(all|alle|others?|else|default|up|down|increase|decrease|höher|niedriger|greater|less"
    r"|larger|smaller)$"
)

Key = float | str
"""A value as it is compared: a number, or text without its case and spacing. A blank is the empty text."""


class Rule(NamedTuple):
    """One row of a table of rules. `place` names it in messages."""

    attribute: str
    before: Any
    after: Any
    cost: Number
    per_unit: Number
    place: str


@dataclass(frozen=True, eq=False)
class Attribute:
    """One attribute of the products. `costs[codes[p], codes[q]]` is what it adds to going from p to q."""

    name: str
    values: tuple[str, ...]
    codes: Ints
    costs: Array

    def of(self, products: Ints) -> "Attribute":
        """The attribute of another list of products, each of which is one of these."""
        return replace(self, codes=self.codes[products])


class RuleTable(NamedTuple):
    """Items that agree in every attribute with a rule are one product."""

    costs: Array
    product_of_item: Ints
    attributes: tuple[Attribute, ...]
    notices: tuple[str, ...]
    item_names: list[str] | None = None


def rules_for_any_change(attributes: Sequence[str], place: str) -> list[Rule]:
    return [Rule(name, "*", "*", 1, 0, place) for name in attributes]


def by_attribute(rules: Sequence[Rule], known: Sequence[str]) -> dict[str, list[Rule]]:
    """The rules of each attribute. A rule may leave out the unit in a name such as "Width (mm)"."""
    spellings = {_plain(name.partition("(")[0]): name for name in known} | {
        _plain(name): name for name in known
    }
    grouped: dict[str, list[Rule]] = {}
    for rule in rules:
        name = spellings.get(_plain(rule.attribute))
        if name is None:
            hint = (
                suggestion(rule.attribute, known)
                or f" There are {', '.join(list(dict.fromkeys(known))[:12])}."
            )
            raise InputError(f'{rule.place}: there is no attribute "{rule.attribute}".{hint}')
        grouped.setdefault(name, []).append(rule)
    return grouped


def tabulate(
    columns: Mapping[str, Sequence[Any]],
    rules: Mapping[str, list[Rule]],
    combine: str,
    blank: str | None,
    place: Callable[[str, int], str],
) -> RuleTable:
    """The changeovers between items, from each attribute's values and rules. `place` names a cell."""
    notices: list[str] = []
    attributes = [_attribute(name, columns[name], own, blank, place, notices) for name, own in rules.items()]
    product = np.zeros(len(attributes[0].codes), dtype=np.int64)
    for attribute in attributes:
        _, firsts, product = np.unique(product * len(attribute.values) + attribute.codes, True, True)
    if len(firsts) > MAX_MATRIX_JOBS:
        raise InputError(
            f"The attributes make {len(firsts):,} different products; the limit is {MAX_MATRIX_JOBS:,}."
        )
    attributes = [attribute.of(firsts) for attribute in attributes]
    parts = (each.costs[np.ix_(each.codes, each.codes)] for each in attributes)
    costs = next(parts)
    for part in parts:
        (np.add if combine == "sum" else np.maximum)(costs, part, out=costs)
    costs = _rounded(costs, decimals_of(*(each.costs for each in attributes)))
    notices = list(dict.fromkeys(notices))
    if len(notices) > _MOST_NOTICES + 1:
        notices[_MOST_NOTICES:] = [
            f"There are {len(notices) - _MOST_NOTICES:,} more such notes on the rules."
        ]
    return RuleTable(costs, product, tuple(attributes), tuple(notices))


def _attribute(
    name: str,
    cells: Sequence[Any],
    rules: list[Rule],
    blank: str | None,
    place: Callable[[str, int], str],
    notices: list[str],
) -> Attribute:
    written, which = factorised(cells)
    keys, merged = factorised(list(map(_key, written)))
    codes = merged[which]
    if "" in keys and blank is None:
        raise InputError(
            f"{place(name, int((codes == keys.index('')).argmax()))} is blank. Give --blank-attribute value "
            "if that is a value of its own, or --blank-attribute any if it matches all."
        )
    if len(keys) > MAX_MATRIX_JOBS:
        raise InputError(f'"{name}" has {len(keys):,} different values; the limit is {MAX_MATRIX_JOBS:,}.')
    sizes = _sizes(keys)
    text = next(
        (written[int((merged == at).argmax())] for at, key in enumerate(keys) if key and np.isnan(sizes[at])),
        None,
    )
    named = {_key(value) for rule in rules for value in (rule.before, rule.after)}
    listed = next((key for key in keys if isinstance(key, str) and _names_a_part(key, named)), None)
    if listed is not None:
        notices.append(
            f"{place(name, int((codes == keys.index(listed)).argmax()))}: "
            f'"{listed}" is one value, so no rule for a part of it applies.'
        )
    for rule in rules:
        _check(rule, name, text)
    costs = _costs(rules, keys, sizes, notices)
    if blank == "any" and "" in keys:
        costs[keys.index("")] = costs[:, keys.index("")] = 0
    shown = {int(code): _shown(value) for code, value in zip(merged[::-1], written[::-1], strict=True)}
    return Attribute(
        name, tuple(shown[code] for code in range(len(keys))), codes, _rounded(costs, _decimals(rules, sizes))
    )


def _sizes(keys: list[Key]) -> Array:
    """The values as numbers, where they are. So are those such as "900 mm", if all have one unit."""
    measures = {key: _MEASURE.fullmatch(key) for key in keys if isinstance(key, str) and key}
    is_measured = len({found and found[2] for found in measures.values()}) == 1 and not any(
        isinstance(key, float) for key in keys
    )
    sizes = {key: float(found[1]) for key, found in measures.items() if found and is_measured}
    return np.array([key if isinstance(key, float) else sizes.get(key, math.nan) for key in keys])


def _names_a_part(key: str, named: set[Key]) -> bool:
    parts = {part.strip() for part in re.split("[,;+&|]", key)}
    return len(parts) > 1 and key not in named and not parts.isdisjoint(named)


def _check(rule: Rule, name: str, text: Any) -> None:
    if _key(rule.before) in _DIRECTIONS and _key(rule.after) in (*_WILDCARDS, *_DIRECTIONS):
        raise InputError(f'{rule.place}: "{rule.before}" belongs under To.')
    if rule.per_unit < 0:
        raise InputError(f"{rule.place}: the cost per unit is {rule.per_unit:g}, but it cannot be negative.")
    needs = (
        f'"{rule.after}"' if _key(rule.after) in _DIRECTIONS else "a cost per unit" if rule.per_unit else None
    )
    if needs and text is not None:
        raise InputError(f'{rule.place}: {needs} needs numbers, but "{name}" holds text such as "{text}".')


def _rank(rule: Rule) -> int:
    """0 for the most specific rules."""
    from_any, after = _key(rule.before) in _WILDCARDS, _key(rule.after)
    if after in _DIRECTIONS:
        return 3 if from_any else 1
    return 2 * (from_any + (after in _WILDCARDS))


def _costs(rules: list[Rule], keys: list[Key], sizes: Array, notices: list[str]) -> Array:
    """The cost between each two values, by the most specific rule that applies.

    A rule covers one cell, one row, one column or the whole table, and only that part is looked at.
    """
    count = len(keys)
    costs, winner = np.zeros((count, count)), np.full((count, count), -1, dtype=np.int32)
    position = {key: at for at, key in enumerate(keys)}
    every = np.arange(count)
    ranked = sorted(rules, key=_rank)
    ranks = list(map(_rank, ranked))
    for number, rule in enumerate(ranked):
        rows, columns = (_side(rule, value, position, notices) for value in (rule.before, rule.after))
        matches = (every[rows, None] != every[columns]) | (ranks[number] == 0)
        if direction := _DIRECTIONS.get(str(_key(rule.after))):
            matches &= direction * sizes[columns] > direction * sizes[rows, None]
        winners = winner[rows, columns]
        ties = matches & (winners >= bisect_left(ranks, ranks[number]))
        if ties.any():
            other = ranked[winners.flat[ties.argmax()]]
            notices.append(
                f"{rule.place}: where this rule ties with that of {other.place}, the earlier one counts."
            )
        matches &= winners < 0
        steps = np.nan_to_num(abs(sizes[columns] - sizes[rows, None])) if rule.per_unit else 0
        np.copyto(costs[rows, columns], rule.cost + rule.per_unit * steps, where=matches)
        np.copyto(winners, number, where=matches)
    return costs


def _side(rule: Rule, value: Any, position: dict[Key, int], notices: list[str]) -> slice:
    """The values that the rule's From or its To stands for."""
    key = _key(value)
    if key in _WILDCARDS or key in _DIRECTIONS:
        return slice(None)
    if key in position:
        return slice(position[key], position[key] + 1)
    absence = f'{rule.place}: no product has "{_shown(value)}" as its {rule.attribute}.'
    if _MEANT_FOR_MANY.match(str(key)):
        raise InputError(
            f"{absence} A rule takes one value, * for any other, or under To the word higher or lower."
        )
    if len(notices) < _MOST_NOTICES:
        absence += suggestion(_shown(value), [each for each in position if isinstance(each, str)])
    notices.append(absence)
    return slice(0)


def _decimals(rules: list[Rule], sizes: Array) -> int | None:
    """The decimal places of the costs that these rules give on paper."""
    fixed, rates = (
        np.array([getattr(rule, field) for rule in rules], dtype=float) for field in ("cost", "per_unit")
    )
    places = [decimals_of(fixed), decimals_of(rates), decimals_of(np.nan_to_num(sizes)) if rates.any() else 0]
    known = [each for each in places if each is not None]
    return max(known[0], known[1] + known[2]) if len(known) == 3 else None


def _rounded(costs: Array, decimals: int | None) -> Array:
    """Sums of short decimals, without the error that floats add to them."""
    return costs if not decimals or decimals > 12 else costs.round(decimals)


def _key(value: Any) -> Key:
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < 2**53:
        return float(value)
    text = _plain(str(value))
    is_number = len(text) < 16 and text.removeprefix("-").replace(".", "", 1).isdecimal()
    if measure := _MEASURE.fullmatch(text):
        return f"{measure[1]} {measure[2]}"
    return float(text) if is_number else text


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _shown(value: Any) -> str:
    return (
        f"{value:.15g}"
        if isinstance(value, float) and value == value
        else str(value)
        if _key(value) != ""
        else ""
    )
