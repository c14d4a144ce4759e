"""Inputs that could be taken for another problem: each is read rightly, or refused with the reason."""

import io
import re
import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from slow import held_karp
from workbooks import FORMATS, Error, Formatted, Page

import patchtour as pt
from patchtour.cli.arguments import reading_options
from patchtour.cli.usage import parse


@pytest.fixture
def problem_of(cases, monkeypatch):
    monkeypatch.chdir(cases / "misread")

    def read(line):
        arguments = parse(["solve", *shlex.split(line)])
        return pt.read(arguments.files[0], **reading_options(arguments))

    return read


@pytest.mark.parametrize(
    ("line", "cost", "notice"),
    [
        ("machines-first.txt", 194, "--rows"),
        ("machines-first.txt --rows machines", 201, None),
        ("operations.csv", 201, "operation"),
        ("minus-one.txt", 170, "--forbidden none"),
        ("minus-one.txt --open", 105, "-1"),
        ("minus-one.txt --forbidden none", 42, None),
        ("each-pair-once.csv", 72, "both ways"),
        ("each-pair-once.csv --open", 48, "both ways"),
        ("paint.csv --jobs numbered-orders.csv --open", 60, None),
        ("yes-no.csv", 1, "Yes"),
        ("iso-durations.csv", 90, "minutes"),
        ("small-coordinates.tsp", 0, "round"),
        ("long-durations.ods", 2700, "minutes"),
        ("merged.ods", 115, None),
        ("merged-x.xlsx --blank zero", None, None),
        ("negative-time.xlsx", 40, "-30"),
        ("stray-cell.xlsx", 9, None),
        ("far-cell.xlsx", 6, "1048576"),
        ("paint.csv --jobs units-row.csv --open", 40, None),
        ("plan-below.xlsx", 9, "A1:E5"),
        ("initial-row.csv --open", 7, "Start"),
        ("zero-no-road.txt", 9, "--forbidden 0"),
        ("zero-no-road.txt --forbidden 0", 28, None),
        ("points-xy.csv", 150, "straight-line"),
        ("points-xyz.csv", 150, "straight-line"),
        ("stops-with-demand.csv", 364.67, "Demand"),
        ("durations.json", 9, None),
        ("rows-elements.json", 9, None),
        ("nulls.json", 22, None),
        ("braces.txt", 9, None),
        (
            "../rules/orders.csv --catalogue ../rules/products.csv --rules ../rules/rules.csv --open",
            125,
            None,
        ),
        (
            "../rules/orders.csv --catalogue ../rules/products.csv --rules ../rules/rules.csv --open "
            "--combine max",
            110,
            None,
        ),
        ("../rules/orders.csv --catalogue ../rules/products.csv --rules ../rules/rules.csv", 245, None),
        ("../rules/orders.csv --catalogue ../rules/products.csv --attributes Allergen,Pack --open", 3, None),
        ("coils.csv --rules ../rules/coil-rules.csv --open", 32.5, None),
        ("coils.csv --rules ../rules/coil-rules.csv", None, None),
        ("../rules/any-to-any.csv --jobs numbered-orders.csv --open", 55, None),
    ],
)
def test_the_right_answer(problem_of, line, cost, notice):
    problem = problem_of(line)
    solution = pt.solve(problem)
    assert solution.status == ("infeasible" if cost is None else "optimal")
    assert solution.cost == pytest.approx(cost, abs=0.005)
    assert pt.verify(problem, solution)
    assert notice is None or any(notice in each for each in problem.notices)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("coils.csv", "no changeovers"),
        ("never-calculated.xlsx", "C2.*never calculated.*save it"),
        ("never-calculated.xlsx --blank zero", "never calculated"),
        ("paint.csv --jobs failed-lookup.ods", "A4.*#N/A"),
        ("error-cost.xls --blank zero", "D3.*#N/A"),
        ("mosel.dat", "data file"),
        ("pairs-per-line.csv", "Line.*several tables.*schedule"),
    ],
)
def test_refusals(problem_of, line, words):
    with pytest.raises(pt.InputError, match=words):
        problem_of(line)


def test_names_are_kept(problem_of):
    assert problem_of("paint.csv --jobs numbered-orders.csv").names[:2] == ("5012", "5007")
    assert all(problem_of(file).names for file in ("durations.json", "rows-elements.json"))


def test_a_file_with_two_measures_needs_the_option(read, refusal):
    both = '{"durations": [[0, 1], [2, 0]], "distances": [[0, 10], [20, 0]]}'
    assert "--measure" in refusal(both)
    assert [read(both, measure=measure).cost([0, 1]) for measure in ("duration", "distance")] == [3, 30]


@pytest.mark.parametrize("file", [io.StringIO(",A,B\nA,0,1\nB,2,0\n"), io.BytesIO(b",A,B\nA,0,1\nB,2,0\n")])
def test_file_objects(file):
    assert pt.read(file).cost([0, 1]) == 3


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1255", ["לבן", "שחור", "אדום", "צהוב"]),
        ("cp1253", ["Λευκό", "Μαύρο", "Κόκκινο", "Κίτρινο"]),
        ("koi8_r", ["Белый", "Черный", "Красный", "Желтый"]),
        ("cp1251", ["Белый", "Черный", "Красный", "Желтый"]),
    ],
)
def test_single_byte_text_is_read_rightly_or_gets_a_notice(read, encoding, names):
    rows = [["", *names], *([name, *(str(abs(i - j)) for j in range(4))] for i, name in enumerate(names))]
    problem = read("\n".join(map(",".join, rows)).encode(encoding))
    assert list(problem.names) == names or any("--encoding" in notice for notice in problem.notices)


NAMES = ["White", "Sand", "Olive", "Black", "Red", "Teal"]
DRESSINGS = [
    "title",
    "sizes",
    "codes",
    "families",
    "beside",
    "left",
    "below",
    "above",
    "totals",
    "shuffled",
    "units",
    "error",
    "hole",
    "merged",
    "minutes",
    "notes",
]


def dressed(costs, ways, random):
    """The table as someone might keep it. None of these ways makes it a table of other costs."""
    count, merged = len(costs), []
    columns = random.permutation(count) if "shuffled" in ways else range(count)
    rows = [["From / To", *(NAMES[j] for j in columns)]]
    rows += [[NAMES[i], *(costs[i][j] for j in columns)] for i in range(count)]
    if "totals" in ways:
        rows = [[*row, sum(row[1:]) if at else "Total"] for at, row in enumerate(rows)]
        rows.append(["Total", *map(sum, list(zip(*rows[1:], strict=True))[1:])])
    elif "minutes" in ways:
        rows[1:] = [[row[0], *(f"{cost} min" for cost in row[1:])] for row in rows[1:]]
    if ways & {"error", "hole"}:
        rows[1][1 + list(columns).index(1)] = Error() if "error" in ways else None
    if "units" in ways:
        rows.insert(1, [None, *["min"] * count])
    for way, heading, cell in (
        ("codes", "Code", lambda at: 100 + 7 * at),
        ("families", "Family", lambda at: "AB"[at % 2]),
    ):
        if way in ways:
            rows = [
                [(cell(at) if row[0] in NAMES else None) if at else heading, *row]
                for at, row in enumerate(rows)
            ]
    width = max(map(len, rows))
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    other = [
        ["Product", "Speed"],
        *([name, int(random.integers(1, 99))] for name in NAMES[:count]),
        *[[None, None]] * 3,
    ]
    if "notes" in ways:
        rows = [[*row, "Note" if not at else "check" if at == 2 else None] for at, row in enumerate(rows)]
    if "beside" in ways:
        rows = [[*row, None, *other[at]] for at, row in enumerate(rows)]
    if "left" in ways:
        rows = [[*other[at], None, *row] for at, row in enumerate(rows)]
    if "below" in ways:
        rows += [[None], *other]
    if "above" in ways:
        rows = [*other, *rows]
    if "sizes" in ways:
        rows.insert(0, [count, count])
    if "title" in ways:
        rows = [["Changeovers, week 7", None, None], [None], *rows]
        merged += [(0, 0, 0, 2)] * ("merged" in ways)
    return Page(rows, merged)


def as_csv(page):
    cell = lambda cell: "" if cell is None else f'"{cell.text if isinstance(cell, Error) else cell}"'  # noqa: E731
    return "\n".join(",".join(map(cell, row)) for row in page.rows).encode()


@settings(max_examples=400)
@given(
    st.integers(0, 2**32),
    st.integers(3, 6),
    st.sets(st.sampled_from(DRESSINGS), max_size=4),
    st.sampled_from(["csv", *FORMATS]),
)
def test_a_dressed_table_costs_the_same_or_is_refused(seed, count, ways, kind):
    random = np.random.default_rng(seed)
    costs = (random.integers(1, 99, (count, count)) * (1 - np.eye(count, dtype=int))).tolist()
    page = dressed(costs, ways, random)
    try:
        problem = pt.read(io.BytesIO(as_csv(page) if kind == "csv" else page.save(kind)))
    except pt.InputError:
        assert ways & {"error", "hole"} or len(ways) > 1
    else:
        assert not ways & {"error", "hole"}
        assert held_karp(problem.costs.tolist(), problem.cyclic) == held_karp(costs)


RULE = "Attribute,From,To,Minutes"


@pytest.mark.parametrize(
    ("rules", "outcome"),
    [
        (f"{RULE},Increment\nShade,*,lower,15,3", 39),
        (f"{RULE},Extra\nShade,*,lower,15,3", "Extra.*, which is ignored"),
        (f"{RULE},Per 10 units\nShade,*,lower,15,3", "one unit"),
        ("Attribute,From,To,Hours,Minutes per unit\nShade,*,lower,1,3", "different units"),
        (f"{RULE},Active\nShade,*,lower,15,yes\nShade,*,higher,5,no", "Active.*yes or no"),
        (f"Line,{RULE}\nL1,Shade,*,*,10\nL2,Shade,*,*,20", "several sets"),
        (f"{RULE}\nShade,all,lower,15", r"\* for any other"),
        (f"{RULE}\nAllergen,nuts,*,90", "nuts, milk.*one value"),
        (f"{RULE},Per unit\nWidth,*,lower,0,1", 300),
    ],
)
def test_no_part_of_a_rule_is_dropped_in_silence(read, saved, rules, outcome):
    jobs = 'Order,Shade,Width,Allergen\nA,1,900 mm,nuts\nB,9,1200mm,"nuts, milk"\n'
    try:
        problem = read(jobs, rules=saved(rules, "rules.csv"))
    except pt.InputError as error:
        said, cost = str(error), None
    else:
        said, cost = " ".join(problem.notices), problem.cost([0, 1])
        said += "".join(f"{text}, which is ignored" for text in problem.reading.ignored)
    assert re.search(outcome, said) if isinstance(outcome, str) else cost == outcome


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("Suivant \\ Précédent,A,B\nA,0,1\nB,2,0", 2),
        ("Siguiente / Anterior,A,B\nA,0,1\nB,2,0", 2),
        ("Do \\ Z,A,B\nA,0,1\nB,2,0", 2),
        ("Minutes to switch from row to column,A,B\nA,0,1\nB,2,0", 1),
        ("Time to change from,A,B\nA,0,1\nB,2,0", 1),
        ("SETUP_TO,SETUP_FR,DURATION\nA,B,1\nB,A,2", 2),
        ("Product,Previous product,Setup\nA,B,1\nB,A,2", 2),
        ("From,To,Setup time,MEINS\nA,B,2,H\nB,A,30,MIN", 120),
        (",A,B\nA,0,0 days 00:12:00\nB,1 Std. 3 Min.,0", 12),
    ],
)
def test_the_changeover_from_a_to_b(read, text, cost):
    problem = read(text)
    assert problem.costs[problem.names.index("A"), problem.names.index("B")] == cost


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("From,To,Minutes,Allowed\nA,B,1,No\nB,A,9,Yes", "yes or no"),
        ("From,To,Minutes\nA,B,1\nB,A,9\nA,any,3", "wildcard"),
        ("Hole,X (mm),Y (cm)\nA,0,0\nB,3,4", "different units"),
        (",A,B,Unit\nA,0,12,min\nB,2,0,h", "unit"),
        ("Order,Start,End\nA,20261201,20261203\nB,20261205,20261208", "dates"),
        (
            "Auftrag;Vorgang;Arbeitsplatz;Dauer\nA;10;Säge;1\nA;20;Bohren;5\nB;10;Bohren;1\nB;20;Säge;2",
            "not a flow shop",
        ),
    ],
)
def test_what_would_change_the_problem_is_refused(refusal, text, words):
    assert words in refusal(text)


def test_units_in_display_formats(read):
    page = Page([[None, "A", "B"], ["A", 0, Formatted(2, '0 "h"')], ["B", Formatted(30, '0 "min"'), 0]])
    assert read(page.save("xlsx")).cost([0, 1]) == 150


def test_a_misspelt_product_does_not_vanish_under_a_wildcard(read):
    rows = "From,To,Minutes\n*,*,10\nBlak,*,90\nBlack,White,5\n"
    assert 'Did you mean "Black"' in " ".join(read(rows, jobs=["Black", "White"]).notices)
    assert 'Did you mean "White"' in " ".join(read(rows, jobs=["Black", "White"], now="Whit").notices)


def test_a_machine_is_the_same_in_either_unicode_form(read):
    assert read("Job,Machine,Time\nA,S\u00e4ge,1\nA,Mill,2\nB,Sa\u0308ge,3\nB,Mill,4\n").times.shape == (2, 2)
