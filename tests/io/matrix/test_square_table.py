"""Changeover tables as planners lay them out. Unless it says otherwise, each holds the same four jobs."""

import math

import pytest

X = math.inf
NAMES = ("Red", "Blue", "Green", "White")
COSTS = [[0, 12, 30, 45], [25, 0, 18, 40], [35, 22, 0, 15], [8, 10, 14, 0]]
MIRRORED = [[0, 25, 35, 8], [25, 0, 22, 10], [35, 22, 0, 14], [8, 10, 14, 0]]
HEADER = ",Red,Blue,Green,White\n"
BODY = "Red,0,12,30,45\nBlue,25,0,18,40\nGreen,35,22,0,15\nWhite,8,10,14,0\n"
TURNED = "Red,0,25,35,8\nBlue,12,0,22,10\nGreen,30,18,0,14\nWhite,45,40,15,0\n"
BARE = "0,12,30,45\n25,0,18,40\n35,22,0,15\n8,10,14,0\n"


def framed(line, head=HEADER, before="", after=""):
    """The table with each of its rows put into a template of name, costs and position."""
    rows = [row.split(",", 1) for row in BODY.splitlines()]
    return before + head + "".join(line.format(*row, at) + "\n" for at, row in enumerate(rows, 1)) + after


LAYOUTS = {
    "a title with numbers": "Line 2,Week,14,2025\nRev,3\n\n" + HEADER + BODY,
    "footnotes": HEADER + BODY + "\nAll times in minutes\nApproved,2025-03-01\n",
    "a legend of the same names": HEADER + BODY + "\nLegend\nRed,RAL 3020\nBlue,RAL 5015\n",
    "captions": ",,TO,,,\n,,Red,Blue,Green,White\nFROM," + BODY.replace("\n", "\n,")[:-1],
    "a caption under the header": "To,Red,Blue,Green,White\nFrom,,,,\n" + BODY,
    "a row of units": HEADER + ",min,min,min,min\n" + BODY,
    "no corner cell": HEADER[1:] + BODY,
    "names only above": HEADER[1:] + BARE,
    "names only beside": BODY,
    "names after the costs": framed("{1},{0}", "Red,Blue,Green,White,From\n"),
    "names after costs in another order": "White,Green,Blue,Red,\n"
    + "".join(",".join(row.split(",")[::-1]) + "\n" for row in BODY.splitlines()),
    "names on both ends": framed("{0},{1},{0}", ",Red,Blue,Green,White,\n"),
    "header again at the foot": HEADER + BODY + HEADER,
    "header again on a new page": HEADER + BODY.replace("Green,35", HEADER + "Green,35"),
    "totals": framed("{0},{1},99", ",Red,Blue,Green,White,Total\n", after="Total,68,44,62,100,274\n"),
    "averages and maxima": framed("{0},{1},21.5,45", ",Red,Blue,Green,White,Avg,Max\n"),
    "a count and a family": framed("{2},{0},Gloss,{1}", "No,Colour,Family,Red,Blue,Green,White\n"),
    "codes after the names": framed("{0},700{2},{1}", "Colour,Code,Red,Blue,Green,White\n"),
    "remarks": framed("{0},{1},check nozzle {2}", ",Red,Blue,Green,White,Remarks\n"),
    "an empty column inside": ",Red,Blue,,Green,White\n"
    "Red,0,12,,30,45\nBlue,25,0,,18,40\nGreen,35,22,,0,15\nWhite,8,10,,14,0\n",
    "section rows": HEADER + "Dark shades,,,,\n" + BODY.replace("White", "Light shades,,,,\nWhite"),
    "names and codes on both sides": framed(
        "P{2},{0},{1}", ",,Red,Blue,Green,White\n", before=",,P1,P2,P3,P4\n"
    ),
    "names that say their side": framed("from {0},{1}", ",to Red,to Blue,to Green,to White\n"),
    "sided names in another order": ",To White,To Red,To Blue,To Green\n"
    "From Red,45,0,12,30\nFrom Blue,40,25,0,18\nFrom Green,15,35,22,0\nFrom White,0,8,10,14\n",
    "units on the columns": ",Red (min),Blue (min),Green (min),White (min)\n" + BODY,
    "abbreviated columns": ",R,B,G,W\n" + BODY,
    "numbered columns": framed("{2},{0},{1}", "No,Colour,1,2,3,4\n"),
    "words on the diagonal": HEADER + BODY.replace(",0", ",n/a"),
    "minutes spelt out": HEADER + "Red,-,12 min,30 min,45 min\nBlue,25 min,-,18 min,40 min\n"
    "Green,35 min,22 min,-,15 min\nWhite,8 min,10 min,14 min,-\n",
    "clock times": HEADER + "Red,,0:12,0:30,0:45\nBlue,0:25,,0:18,0:40\n"
    "Green,0:35,0:22,,0:15\nWhite,0:08,0:10,0:14,\n",
    "markdown": "| |Red|Blue|Green|White|\n|---|---|---|---|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.splitlines()),
    "aligned by spaces": "        Red  Blue  Green  White\n" + BODY.replace(",", "    "),
    "a declared separator": "sep=;\n" + (HEADER + BODY).replace(",", ";"),
    "each line in quotes": "".join(f'"{line}"\n' for line in (HEADER + BODY).splitlines()),
    "to down the side": "To \\ From,Red,Blue,Green,White\n" + TURNED,
    "from across the top": ",,Previous colour,,,\n,,Red,Blue,Green,White\n"
    "Next colour,Red,0,25,35,8\n,Blue,12,0,22,10\n,Green,30,18,0,14\n,White,45,40,15,0\n",
    "arrows": "From → To ↓,Red,Blue,Green,White\n" + TURNED,
    "arrows the usual way": "To → From ↓,Red,Blue,Green,White\n" + BODY,
    "a note on the direction": HEADER + TURNED + '"Rows: next colour, columns: previous colour"\n',
    "to under the header": "From,Red,Blue,Green,White\nTo,,,,\n" + TURNED,
    "from alone above the columns": ",From,,,\n" + HEADER + TURNED,
    "rows that say to": ",From Red,From Blue,From Green,From White\n"
    + "".join(f"To {row}\n" for row in TURNED.splitlines()),
    "maxima on both sides": ",Red,Blue,Green,White,Max\nRed,,12,30,45,45\nBlue,25,,18,40,40\n"
    "Green,35,22,,15,35\nWhite,8,10,14,,14\nMax,35,22,30,45,\n",
    "a pivot table": "Sum of Minutes,Column Labels,,,,\nRow Labels,Red,Blue,Green,White,Grand Total\n"
    "Red,,12,30,45,87\nBlue,25,,18,40,83\nGreen,35,22,,15,72\nWhite,8,10,14,,32\n"
    "Grand Total,68,44,62,100,274\n",
    "a pivot table of pandas": "to,Red,Blue,Green,White\nfrom,,,,\n" + BODY,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_clean_table(read, layout):
    problem = read(LAYOUTS[layout])
    assert problem.costs.tolist() == COSTS
    assert problem.names in (NAMES, ("P1", "P2", "P3", "P4"))


def numbered(corner, across, down=None):
    rows = zip((down or across).split("|"), BARE.splitlines(), strict=True)
    return f"{corner},{across.replace('|', ',')}\n" + "".join(f"{name},{row}\n" for name, row in rows)


@pytest.mark.parametrize(
    "text",
    [
        numbered("", "1|2|3|4"),
        numbered("", "0|1|2|3"),
        numbered("Gauge", "0.5|0.8|1.2|2.0"),
        numbered("Width", "20|25|32|40"),
        numbered("", "20|25|32|40"),
        numbered("SKU", "0101|0102|0205|0300", "101|102|205|300"),
        numbered("SKU", "40100|40113|40126|40139", '"40,100"|"40,113"|"40,126"|"40,139"'),
        numbered("Die", "1|2|3|4", "510|620|730|840"),
        numbered("Size", "330 ml|500 ml|1 l|2 l"),
        numbered("", "1|2|3|4", "Red|Blue|Green|White"),
        numbered("", "X|Y|Z|XX"),
        numbered("", "10|20|A30|40"),
        numbered("", "Start|End|Total Care|Min"),
        numbered("", "M1|M2|M3|M4"),
        "4\n" + BARE,
        "4\n" + BARE.replace(",", " "),
        "# minutes\n" + BARE,
        "Week,14\n" + BARE,
        "[[" + BARE.strip().replace("\n", "],\n [") + "]]",
    ],
)
def test_labels_are_not_costs_whatever_they_look_like(read, text):
    assert read(text).costs.tolist() == COSTS


TRIANGLES = [
    HEADER + "Red,0\nBlue,25,0\nGreen,35,22,0\nWhite,8,10,14,0\n",
    HEADER + "Red,,25,35,8\nBlue,,,22,10\nGreen,,,,14\nWhite,,,,\n",
    HEADER + "Red,-,25,35,8\nBlue,-,-,22,10\nGreen,-,-,-,14\nWhite,-,-,-,-\n",
    ",Red,Blue,Green\nBlue,25\nGreen,35,22\nWhite,8,10,14\n",
    ",Blue,Green,White\nRed,25,35,8\nBlue,,22,10\nGreen,,,14\n",
    ",White,Green,Blue,Red\nRed,,,,\nBlue,,,,25\nGreen,,,22,35\nWhite,,14,10,8\n",
    "0\n25,0\n35,22,0\n8,10,14,0\n",
    "25\n35,22\n8,10,14\n",
]


@pytest.mark.parametrize("text", TRIANGLES)
def test_a_triangle_is_mirrored_with_a_notice(read, text):
    problem = read(text)
    assert problem.costs.tolist() == MIRRORED
    assert "mirrored" in " ".join(problem.notices)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + BODY.replace("18", "n.a."), ['row "Blue", column "Green"', '"n.a."', "Use X"]),
        (HEADER + BODY.replace("18", "15-20"), ['"15-20"']),
        (HEADER + BODY.replace("18", "18*"), ['"18*"']),
        (HEADER + BODY.replace("18", "18²"), ['"18²"']),
        (HEADER + BODY.replace("18", "18%"), ['"18%"']),
        (HEADER + BODY.replace("18", "#REF!"), ['"#REF!"']),
        (HEADER + BODY.replace("18", "NaN"), ['"NaN"']),
        (HEADER + BODY.replace("18", "01.05.2025"), ['"01.05.2025"']),
        (HEADER + BODY.replace("18", "-"), ['"Blue" to "Green"', "--blank"]),
        (HEADER + BODY.replace("18,", ""), ["line 3"]),
        (HEADER + BODY.replace("18", "18,5"), ["line 3"]),
        (HEADER + BODY.replace("18", "18 €").replace("22", "22 min"), ["another unit"]),
        (HEADER + BODY + "Black,5,6,7,8\n", ['"Black" has no column']),
        (HEADER + BODY + "Black,tbd,tbd,tbd,tbd\n", ['"Black" has no column']),
        (HEADER + BODY.replace("White,8,10,14,0\n", ""), ['"White" has no row']),
        (HEADER + BODY.replace("8,10,14,0", "?,?,?,?"), ['"?"']),
        (HEADER + BODY + "Red,0,1,2,3\n", ['"Red" names both']),
        (
            "Line 1\n" + HEADER + BODY + "\nLine 2\n" + HEADER + BODY.replace("12", "13"),
            ["2 changeover tables"],
        ),
        (
            framed("{0},{1},,{0},{1}", ",Red,Blue,Green,White,,,Red,Blue,Green,White\n"),
            ["2 changeover tables"],
        ),
        (",A,B\nA,0,1\nB,2,0\n\n,C,D\nC,0,3\nD,4,0\n", ["2 changeover tables"]),
        (
            HEADER + BODY + "\nLine 2\n,Cyan,Pink\nCyan,0,3\nPink,4,0\n",
            ["2 changeover tables", "lines 7 to 10"],
        ),
        (BARE.replace("18,", ""), ["line 2"]),
        (BARE.replace("45", "oops"), ['"oops"']),
        ("0 25 35 8\n0 22 10\n0 14\n0\n", ["line 2"]),
        (BARE.replace("\n", ",7\n"), ["4 rows"]),
        (HEADER + BODY.replace("18", "1.2k"), ['"1.2k"']),
        (
            framed("{0},{1},{2}00", ",Red,Blue,Green,White,Speed\n", after="Demand,5,6,7,8,\n"),
            ['"Speed" has no row'],
        ),
        (
            ",Red,Blue,Green\nRed,0,A,B\nBlue,C,0,A\nGreen,C,B,0\n\nA,10\nB,20\nC,45\n",
            ['"A" is not a number'],
        ),
        (",A,B\nA,0,1:30\nB,2,0\n", ['"2" has no unit']),
        ("job,a,b\n1,850,620\n2,800,900\n3,100,200\n", ["--kind"]),
        ("", ["empty"]),
        (",,\n,,\n", ["empty"]),
        (HEADER, ["no table"]),
    ],
)
def test_a_fault_is_named(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message


def test_a_bar_forbids_a_changeover(read):
    assert read(",A,B,C\nA,X,x,1\nB,inf,X,2\nC,3,∞,X\n").costs.tolist() == [[0, X, 1], [X, 0, 2], [3, X, 0]]


@pytest.mark.parametrize(("blank", "cost"), [("zero", 0), ("forbidden", X), ("mirror", 22)])
def test_a_blank_means_what_the_option_says(read, blank, cost):
    assert read(HEADER + BODY.replace("18", ""), blank=blank).costs[1, 2] == cost


@pytest.mark.parametrize(
    ("cell", "cost", "words"),
    [("-1", -1, "write X"), ("(18)", -18, "a gain"), ("2 h", 120, "are minutes"), ("18 €", 18, "same unit")],
)
def test_a_cell_unlike_the_others_is_pointed_out(read, cell, cost, words):
    problem = read(HEADER + BODY.replace("18", cell))
    assert problem.costs[1, 2] == cost
    assert words in problem.notices[0]


def test_names_in_two_languages_are_not_matched_against_the_diagonal(refusal):
    assert "has no column" in refusal(
        ",Rot,Blau,Grün\nGreen,35,22,0\nRed,0,12,30\nBlue,25,0,18\n", kind="changeovers"
    )


def test_rows_to_turns_the_table(read):
    assert read(HEADER + BODY, rows="to").costs.T.tolist() == COSTS


def test_labels_settles_what_the_numbers_cannot(read, refusal):
    text = "-,1,2\n1,-,7\n2,7,-\n"
    assert "--labels" in refusal(text)
    assert read(text, labels="both").costs.tolist() == [[0, 7], [7, 0]]
    assert len(read(text, labels="none")) == 3


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("5\n", [[0]]),
        (",A\nA,0\n", [[0]]),
        ("0,3\n8,0\n", [[0, 3], [8, 0]]),
        ("0 3\n8 0\n", [[0, 3], [8, 0]]),
        (",A,B\nA,,3\nB,8,\n", [[0, 3], [8, 0]]),
        ("X,3\n8,X\n", [[0, 3], [8, 0]]),
        ("-;3,5\n8,5;-\n", [[0, 3.5], [8.5, 0]]),
        ("0,1,2\n3,0,4\n5,6,0\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (f"0,{2**53 + 1}\n{2**53 + 3},0\n", [[0, 2**53 + 1], [2**53 + 3, 0]]),
    ],
)
def test_the_smallest_tables(read, text, costs):
    assert read(text).costs.tolist() == costs


def test_a_column_of_stock_is_left_out_with_a_notice(read):
    problem = read(framed("{0},{1},{2}00", ",Red,Blue,Green,White,Quantity\n"))
    assert problem.costs.tolist() == COSTS
    assert '"Quantity" was left out' in problem.notices[0]


@pytest.mark.parametrize("name", ["Average", "Total", "Code", "Max"])
def test_a_job_may_have_the_name_of_a_summary(read, name):
    problem = read((HEADER + BODY).replace("White", name))
    assert (problem.names[-1], problem.costs.tolist()) == (name, COSTS)
