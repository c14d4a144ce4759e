"""Changeovers as a list with a row for each pair: from, to and cost."""

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid, carried
from patchtour.io.layout import labels, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.matrix import blanks, markers
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.model import InputError, containers
from patchtour.model.errors import suggestion
from patchtour.model.numbers import Array, Ints

_ADVICE = "Give --columns FROM,TO,COST."
_ANY = frozenset("any all other others default alle andere sonstige tous autres .* %".split())


def by_headings(grid: Grid, options: Options) -> LocatedTable | None:
    """The list under headings that say from and to, unless these are a furnace's temperatures."""
    found = []
    for row, titles in enumerate(grid.head):
        sides = [vocabulary.direction(title) for title in titles]
        if "from" in sides and "to" in sides:
            listing = Listing(grid, row)
            origins, targets = (
                [c for c, side in enumerate(sides) if side == end][:4] for end in ("from", "to")
            )
            ends = [[origin, target] for origin in origins for target in targets]
            found += [(listing, pair, sides) for pair in ends]
        elif found and any(map(cells.is_number, titles)) and _common(*found[-1][:2]):
            break
    if not found:
        return None
    # Dates of validity also run from and to, but only jobs come up on both sides.
    listing, pair, sides = max(found, key=lambda one: _common(*one[:2]))
    others = [c for c in listing.used if sides[c] is None and _may_be_cost(listing, c)]
    if not others or not (options.expected_kind() == "changeovers" or _are_labels(listing, pair, others)):
        return None
    if sides.count(None) < len(sides) - 2:
        grid.notice(f"columns {listing.titles(pair)} were read as from and to. If not: {_ADVICE}")
    return table(listing, [*pair, _cost_column(listing, others)], options)


def _common(listing: Listing, ends: list[int]) -> int:
    """How many names two columns share near their top."""
    one, other = (set(map(labels.key, listing.sample(column))) for column in ends)
    return len(one & other) + (containers.WILDCARD in one | other)


def by_content(grid: Grid, options: Options) -> LocatedTable | None:
    """The list in three columns, of which the first two hold the same names."""
    listing = Listing.of(grid)
    if len(listing.used) != 3 or not listing.holds_numbers(listing.used[2]):
        return None
    origin, target, _ = listing.used
    if listing.holds_numbers(origin) and (options.expected_kind() is None or len(listing.rows) <= 4):
        return None
    if not _share_names(listing, origin, target):
        return None
    sides = [vocabulary.direction(listing.headings[column]) for column in (origin, target)]
    is_reversed = sides in (["to", None], [None, "from"], ["to", "from"])
    columns = [target, origin, listing.used[2]] if is_reversed else listing.used
    grid.notice(f"columns {listing.titles(columns)} were read as from, to and cost. If not: {_ADVICE}")
    return table(listing, columns, options)


def are_named(listing: Listing, columns: list[int]) -> bool:
    """Whether three columns that the user named are from, to and cost."""
    origin, target, cost = columns
    if not listing.holds_numbers(target):
        return True
    directed = [vocabulary.direction(listing.headings[column]) for column in (origin, target)] == [
        "from",
        "to",
    ]
    return (directed and _are_labels(listing, [origin, target], [cost])) or (
        bool(labels.repeated(listing.sample(origin))) and _share_names(listing, origin, target)
    )


def _are_labels(listing: Listing, ends: list[int], others: list[int]) -> bool:
    """Whether two columns name jobs. Numbers do if they recur as in a list of pairs, or beside a cost."""
    if any(vocabulary.mentions(listing.headings[c], vocabulary.TEMPERATURE) for c in ends):
        return False
    if not all(map(listing.holds_numbers, ends)):
        return True
    titles = [listing.headings[column] for column in listing.used]
    if any(vocabulary.is_only(title, vocabulary.JOB) for title in titles):
        return False
    if any(vocabulary.mentions(listing.headings[c], vocabulary.COST - vocabulary.AMOUNT) for c in others):
        return _common(listing, ends) > 0 or len(listing.used) == 3
    if len(others) > 1 or vocabulary.mentions(
        listing.headings[others[0]], vocabulary.AMOUNT | vocabulary.NAME
    ):
        return False
    if shared := _share_names(listing, *ends):
        listing.grid.notice("read as pairs of jobs. If these are temperatures, give --kind furnace.")
    return shared


def table(listing: Listing, columns: list[int], options: Options) -> LocatedTable:
    if len(columns) != 3:
        raise InputError(f"--columns names {len(columns)} columns, which does not fit changeovers. {_ADVICE}")
    grid, (origin, target, cost) = listing.grid, columns
    options.refuse(f"{grid.where}, which is a list of pairs", "labels", "rows")
    paired = np.array([bool(a and b) for a, b in zip(grid.column(origin), grid.column(target), strict=True)])
    priced = grid.scan_column(cost).kinds != cells.TEXT
    listing.keep((paired & priced)[listing.rows], origin, lambda row: bool(row[cost] or row[target]))
    listing.read_as(
        {origin: "the product before", target: "the product after", cost: "the changeover"}, options
    )
    names, before, after = _jobs(listing, origin, target)
    block = units.block(listing, [cost], ())
    kinds = block.scan.kinds
    kinds[((before == after) & (before >= 0))[:, None] & (kinds == cells.TEXT)] = cells.BLANK
    markers.read_words(block, options)
    block.refuse_covered(kinds == cells.BLANK)
    if options.blank is None:
        block.refuse(
            ((before != after) | (before < 0))[:, None] & np.isin(kinds, (cells.BLANK, cells.DASH)),
            blanks.UNCLEAR,
        )
    values = block.numbers(options.decimal)[:, 0]
    exact = values.dtype.kind == "O" or (values.dtype.kind == "i" and abs(values).max() > 2**53)
    values = values.astype(object) if exact else values
    costs = containers.from_list(len(names), before, after, values, np.nan)
    located = LocatedTable("changeovers", grid.where, costs, names, grid.notices, listed=True)
    if min(before.min(), after.min()) < 0:
        located.wildcards = before, after, values
    located.source["unit"] = units.of_block(listing, block)
    _refuse_two_costs(listing, located, before, after, values, cost)
    return located


def _may_be_cost(listing: Listing, column: int) -> bool:
    return listing.holds_numbers(column) or vocabulary.mentions(listing.headings[column], vocabulary.COST)


def _cost_column(listing: Listing, columns: list[int]) -> int:
    named = [column for column in columns if vocabulary.mentions(listing.headings[column], vocabulary.COST)]
    likely = [column for column in named if listing.holds_numbers(column)] or named or columns
    if len(likely) > 1:
        raise InputError(
            f"{listing.grid.where}: columns {listing.titles(likely)} could each be the cost. {_ADVICE}"
        )
    if len(columns) > 1:
        listing.grid.notice(f"column {listing.title(likely[0])} was read as the cost. If not: {_ADVICE}")
    return likely[0]


def _share_names(listing: Listing, origin: int, target: int) -> bool:
    if not len(listing.rows):
        return False
    one, other = ({labels.key(name) for name in set(listing.texts(c))} for c in (origin, target))
    return len(one & other) * 2 >= len(one | other) and len(listing.rows) >= len(one | other)


def _jobs(listing: Listing, origin: int, target: int) -> tuple[list[str], Ints, Ints]:
    """The jobs' names, and each row's two jobs."""
    for column in origin, target:
        listing.refuse_faults(column)
    sides = [_filled_down(listing, origin), _filled_down(listing, target)]
    for column, side in zip((origin, target), sides, strict=True):
        if "" in side:
            raise InputError(
                f"{listing.place(side.index(''), column)} is empty, but each row needs both jobs."
            )
    _refuse_other_wildcards(listing, [origin, target], sides)
    # The column that the list is sorted by has the jobs in the user's order.
    lead, follow = sorted(sides, key=lambda side: sum(map(str.__ne__, side, side[1:])))
    leading, following = dict.fromkeys(lead), dict.fromkeys(follow)
    has_wildcards = [side.pop(containers.WILDCARD, "") for side in (leading, following)] != ["", ""]
    refuse_too_many(max(len(leading), len(following)), listing.grid.where, matrix=True)
    names: list[str] = []
    job_of = {containers.WILDCARD: -1}
    by_key: dict[str, int] = {}
    keys = {name: labels.key(name) for name in leading | following}
    # Two spellings that each occur on both sides, and that a row sets against each other, are two jobs.
    both = leading.keys() & following.keys()
    twins = {
        keys[a]
        for a, b in zip(*sides, strict=True)
        if a != b and a in both and b in both and keys[a] == keys[b]
    }
    for name, key in keys.items():
        job = by_key.setdefault(key, len(names))
        if job == len(names) or key in twins:
            job = len(names)
            names.append(name)
        elif name.casefold() != names[job].casefold():
            listing.grid.notice(f"{quoted(name)} was taken to be {quoted(names[job])}.")
        job_of[name] = job
    refuse_too_many(len(names), listing.grid.where, matrix=True)
    before, after = (np.array(list(map(job_of.__getitem__, side))) for side in sides)
    if (
        not has_wildcards
        and np.isin(before * len(names) + after, after * len(names) + before)[before != after].any()
    ):
        _notice_one_sided(listing.grid, names, before, after)
    return names, before, after


def _refuse_other_wildcards(listing: Listing, columns: list[int], sides: list[list[str]]) -> None:
    """A word such as "any" is a product only if it is changed both from and to, and never to itself."""
    present = [set(side) for side in sides]
    for column, side, own, other in zip(columns, sides, present, present[::-1], strict=True):
        for name in sorted(own - {containers.WILDCARD}):
            is_word = name.casefold() in _ANY and (
                name not in other or (name, name) in zip(*sides, strict=True)
            )
            if is_word or (name not in other and "*" in (name[0], name[-1])):
                raise InputError(
                    f"{listing.place(side.index(name), column)}: {quoted(name)} looks like a wildcard. In a "
                    "list, only * by itself stands for any product."
                )


def _filled_down(listing: Listing, column: int) -> list[str]:
    """A column's names. A pivot table writes each once, above the rows that it holds for."""
    names = listing.texts(column)
    if names.count("") * 3 < len(names) or not names[0] or labels.repeated(list(filter(None, names))):
        return names
    listing.grid.notice(f"an empty cell in column {listing.title(column)} was read as the name above it.")
    return carried(names)


def _notice_one_sided(grid: Grid, names: list[str], before: Ints, after: Ints) -> None:
    """A job that is only ever left, or only reached, is often another one mistyped."""
    for job in np.setxor1d(before, after)[:3].tolist():
        side, others = "from" if job in before else "to", [name for name in names if name != names[job]]
        if hint := suggestion(names[job], others):
            grid.notice(f"{quoted(names[job])} is only ever changed {side}.{hint}")


def _refuse_two_costs(
    listing: Listing, located: LocatedTable, before: Ints, after: Ints, values: Array, cost: int
) -> None:
    last_stored = np.empty((len(located.values) + 1,) * 2, dtype=values.dtype)  # With room for wildcards.
    last_stored[before, after] = values
    stored, matters = last_stored[before, after], (before != after) | (before < 0)
    differs = np.asarray((stored != values) & ((stored == stored) | (values == values)) & matters)
    if differs.any():
        at = int(differs.argmax())
        last = np.flatnonzero((before == before[at]) & (after == after[at]))[-1]
        for column in listing.used:
            texts = listing.texts(column)
            keys = set(zip(texts, before.tolist(), after.tolist(), strict=True))
            if len(set(texts)) * 2 <= len(texts) == len(keys) and column != cost:
                raise InputError(
                    f"{listing.grid.where}: column {listing.title(column)} holds several tables, such as "
                    f"{quoted(texts[at])} and {quoted(texts[last])}. Keep the rows of one. If they are for "
                    f'lines, use `patchtour schedule`, with --read-as "{listing.written(column)}=Line".'
                )
        raise InputError(
            f"{listing.grid.place(listing.rows[at])}: "
            f"{located.label(before[at])} to {located.label(after[at])} "
            f"has another cost in {listing.grid.line(listing.rows[last])}."
        )
