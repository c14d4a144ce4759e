"""A table of lines: their names, and any speeds, products that they can make, and products now on them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.jobs.orders import Products
from patchtour.io.layout import header_row, labels, planning_words, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.standard_headings import CAN_MAKE, LINE, NOW_RUNNING
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.workloads import speeds
from patchtour.io.workloads.columns import ColumnRoles, listed
from patchtour.io.workloads.speeds import Speeds
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array, Ints

ANY = frozenset(["", "*", "-", "any", "all", "alle", "either", "both", "default"])
_NOTHING = frozenset(["", "-", "none", "empty", "clean", "idle", "nothing", "n/a", "leer", "keine"])


@dataclass(eq=False)
class LineList:
    names: list[str]
    where: str
    """What names them, for messages."""
    now: list[tuple[str, str] | None] = field(default_factory=list)
    """For each line, the product on it and the place that says so."""
    able: Array | None = None
    """Products by lines."""
    speeds: Speeds | None = None
    roles: ColumnRoles | None = None
    line_of_row: Ints | None = None
    """Where a table lists them: its columns, and the line that each of its rows is about."""

    def __post_init__(self) -> None:
        self._index = labels.LabelIndex(self.names)
        self._squeezed = labels.LabelIndex(map(squeezed, self.names))

    def find(self, name: str) -> int | None:
        """By its name, however that is spaced; or by its number, with or without a word such as "Line"."""
        found = self._index.find(name)
        found = self._squeezed.find(squeezed(name)) if found is None else found
        if found is None and (number := _number(name)):
            numbers = list(map(_number, self.names))
            bare = [
                at for at, each in enumerate(numbers) if each == number and number in (name, self.names[at])
            ]
            return bare[0] if numbers.count(number) == 1 and bare else None
        return found

    def within(self, title: str) -> int | None:
        """The one line that a heading or a sheet's name mentions, as in "Minutes on Mixer 1"."""
        words = vocabulary.words(title)
        runs = {"".join(words[i:j]) for i in range(len(words)) for j in range(i + 1, len(words) + 1)}
        found = sorted(
            (-len(key), at) for at, name in enumerate(self.names) if (key := squeezed(name)) in runs
        )
        return found[0][1] if found and (len(found) == 1 or found[0][0] < found[1][0]) else None

    def required(self, name: str, place: str) -> int:
        if (line := self.find(name)) is None:
            raise InputError(
                f"{place}: {quoted(name)} is not a line of {self.where}.{suggestion(name, self.names)}"
            )
        return line


def squeezed(name: str) -> str:
    return "".join(word.lstrip("0") or word for word in vocabulary.words(name)) or name


def _number(name: str) -> str | None:
    words = vocabulary.words(name)
    return words[-1] if 0 < len(words) <= 2 and words[-1].isdigit() else None


def numbered(count: int) -> list[str]:
    return [f"Line {line + 1}" for line in range(count)]


def listing_of(grid: Grid) -> tuple[Listing, int]:
    """The table, and the column of the lines' names."""
    header = next(
        (
            at
            for at, row in enumerate(grid.head)
            if any(map(planning_words.line, row))
            and 2 * sum(map(bool, row)) > max(sum(map(bool, each)) for each in grid.head)
        ),
        None,
    )
    if grid.sheet.ledger.is_standard:
        header = next((at for at, row in enumerate(grid.head) if any(map(LINE.matches, row))), header)
    is_bare = header is None and grid.width == 1 and not vocabulary.is_only(grid.cell(0, 0), vocabulary.NAME)
    listing = Listing(
        grid, None if is_bare else header_row.likeliest_among_text(grid) if header is None else header
    )
    marks = [
        (LINE.matches(title), planning_words.line(title))
        for title in map(listing.headings.__getitem__, listing.used)
    ]
    column = listing.used[marks.index(max(marks))]
    named = np.array(list(map(bool, listing.texts(column))), dtype=bool)
    filled = np.array([sum(map(bool, grid.row(row))) for row in listing.rows.tolist()])
    # In a bare list of names, a sentence below a gap is a note.
    is_apart = np.diff(
        grid.numbers[listing.rows], prepend=grid.numbers[listing.rows][:1]
    ).cumsum() > np.arange(len(named))
    named &= ~(
        is_apart
        & (filled == 1)
        & np.array([text.count(" ") > 1 for text in listing.texts(column)], dtype=bool)
    )
    listing.keep(
        named & (filled >= min(2, filled.max(initial=0))), column, lambda row: sum(map(bool, row)) > 1
    )
    listing.refuse_faults(column)
    return listing, column


def read_lines(
    listing: Listing, column: int, options: Options
) -> tuple[LineList, Callable[[Products], None]]:
    """The lines, and a function that reads the rest once the products are known."""
    texts = listing.grid.displayed(column, listing.rows)
    if "" in texts:
        raise InputError(f"{listing.place(texts.index(''), column)} is empty, but each row needs a line.")
    names, line_of_row = factorised(texts)
    lines, roles = LineList(names, listing.grid.where), ColumnRoles(listing, options)
    roles.claim("the name", column)
    lines.roles, lines.line_of_row = roles, line_of_row
    lines.now = [None] * len(names)
    if (
        now := roles.only(roles.best(planning_words.on_line, NOW_RUNNING), "the product now on it")
    ) is not None:
        listing.refuse_faults(now)
        for at, product in enumerate(listing.texts(now)):
            earlier = lines.now[line_of_row[at]]
            if product and earlier is not None and earlier[0] != product:
                raise InputError(
                    f"{listing.place(at, now)}: the line already has {quoted(earlier[0])} on it."
                )
            lines.now[line_of_row[at]] = earlier or ((product, listing.place(at, now)) if product else None)

    def finish(known: Products) -> None:
        lines.now = [
            None if each and known.find(each[0]) is None and each[0].lower() in _NOTHING else each
            for each in lines.now
        ]
        _read_products(roles, lines, line_of_row, column, known)

    return lines, finish


def _read_products(
    roles: ColumnRoles, lines: LineList, line_of_row: Array, named: int, known: Products
) -> None:
    """A line may list its products in a cell, have a column for each, or have a row for each."""
    listing, shape = roles.listing, (len(known.names), len(lines.names))
    headed = {c: product for c in roles.free if (product := known.find(listing.headings[c])) is not None}
    if listing.ledger.is_standard:
        headed = {}
    flags = [c for c in roles.free if planning_words.able(listing.headings[c]) and _is_flag(roles, c, known)]
    roles.claim("whether it can make the product", *flags)
    candidates = [c for c in roles.best(_names_products, CAN_MAKE) if c not in headed]
    column = roles.only(candidates, "the products that it can make")
    if column is None and len(listing.rows) > len(lines.names):
        by_values = [c for c in roles.free if None not in map(known.find, listing.texts(c))]
        column = roles.only(by_values, "the products that it can make")
        roles.claim("the products that it can make", column, by_values=True)
    covered = np.ones((len(known.names), len(listing.rows)), dtype=bool)
    for at, cell in enumerate([] if column is None else listing.texts(column)):
        assert column is not None
        if known.find(cell) is not None or cell.lower() not in ANY:
            others = re.sub("(?i)^(all|any|everything) (except|but) ", "", cell)
            covered[:, at] = others != cell
            covered[_products(listing.place(at, column), others, known), at] = others == cell
    if (
        barred := roles.only(roles.best(planning_words.unable), "the products that it cannot make")
    ) is not None:
        for at, cell in enumerate(listing.texts(barred)):
            if known.find(cell) is not None or cell.lower() not in _NOTHING:
                covered[_products(listing.place(at, barred), cell, known), at] = False
    if flags and (ticks := roles.ticks(flags)) is not None:
        covered &= ticks.all(axis=1)
    if headed and (ticks := roles.ticks(list(headed))) is not None:
        roles.claim("whether it can make each product", *headed)
        covered[list(headed.values())] &= ticks.T
        headed = {}
    rows, products = np.nonzero(covered.T)
    if twice := labels.repeated(list(map(str, (line_of_row[rows] * shape[0] + products).tolist()))):
        raise InputError(
            f"{listing.place(int(rows[twice[1]]), named)}: "
            f"{quoted(lines.names[line_of_row[rows[twice[1]]]])} is already in "
            f"{listing.grid.line(listing.rows[rows[twice[0]]])}. Each line needs a name of its own."
        )
    lines.able = np.zeros(shape, dtype=bool)
    lines.able[products, line_of_row[rows]] = True
    if found := speeds.in_columns(roles, list(headed)) if headed else speeds.in_a_column(roles):
        by_row = np.zeros(covered.shape)
        by_row[list(headed.values()) or slice(None)] = found.values.T
        lines.speeds = found._replace(values=np.zeros(shape))
        lines.speeds.values[products, line_of_row[rows]] = by_row[products, rows]


def _names_products(heading: str) -> int:
    products = vocabulary.PRODUCT - {"type"}
    is_named = vocabulary.mentions(heading, products) and vocabulary.is_only(
        heading, products | vocabulary.NAME | {"code"}
    )
    return planning_words.able(heading) or is_named


def _is_flag(roles: ColumnRoles, column: int, known: Products) -> bool:
    """Whether it says yes or no of each row, as in a table with a row for each line and product."""
    names_products = all(known.find(cell) is not None for cell in roles.listing.sample(column))
    return not names_products and roles.is_filled(column) and roles.ticks([column]) is not None


def _products(place: str, cell: str, known: Products) -> list[int]:
    found = listed(cell, known.find)
    for name, product in found:
        # Where rules or wildcards cover any product, only those that are ordered are known.
        if (
            product is None
            and (not known.covers_others or known.resembles(name))
            and not (known.covers_others and any(map(str.isdigit, name)))
        ):
            raise InputError(
                f"{place}: {quoted(name)} is not a product of "
                f"{known.where}.{suggestion(name, known.names[:20_000])}"
            )
    return [product for _, product in found if product is not None]
