"""Numbers as people type them, and text in the encodings that their computers use."""

import pytest

import patchtour as pt
from patchtour.io import cells


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(
            (cell, 1234.5)
            for cell in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345E+03", "€ 1.234,50")
        ),
        *((cell, 1944.366) for cell in ("1 944,366", "1.944,366", "1,944.366")),
        *((cell, -5) for cell in ("-5", "\u22125", "(5)", "-$5.00", "-5 °C")),
        *((cell, 1234567) for cell in ("1,234,567", "1.234.567", "12,34,567", "'1234567")),
        ("9007199254740993", 2**53 + 1),
        ("7,972e1", 79.72),
    ],
)
def test_numbers(cell, value):
    assert cells.parse(cell)[0] == value


@pytest.mark.parametrize(
    "cell",
    ["1,2,3", "1.2.3", "12 34", "5-10", "1/2", "½", "5²", "5%", "~5", "<5", "1_000", "0x10", "1e999", "1:75"],
)
def test_what_is_no_number(cell):
    assert cells.is_text(cell)


def two_costs(one, other, separator=";"):
    return f'-;A;B\nA;0;"{one}"\nB;"{other}";0\n'.replace(";", separator)


@pytest.mark.parametrize(
    ("one", "other", "separator", "values", "notice"),
    [
        ("1,250", "2.5", ",", [1250, 2.5], "--decimal comma"),
        ("1.250", "2,5", ";", [1250, 2.5], "--decimal point"),
        ("1.250", "2.5", ";", [1.25, 2.5], ""),
        ("1.250", "900", ";", [1250, 900], "--decimal point"),
        ("1,250", "2", ";", [1.25, 2], "--decimal point"),
        ("1,5", "2.5", ";", [1.5, 2.5], "both points and commas"),
        ("1:30", "45", ",", [90, 45], "minutes"),
        ("1h 30min", "2 h", ",", [90, 120], "minutes"),
        ("0:01:20", "0:02", ",", [80, 120], "seconds"),
    ],
)
def test_the_table_settles_what_a_cell_cannot(read, one, other, separator, values, notice):
    problem = read(two_costs(one, other, separator))
    assert [problem.costs[0, 1], problem.costs[1, 0]] == values
    assert notice in problem.notices[0] if notice else not problem.notices


def test_a_mark_that_stays_in_doubt_takes_an_option(read, refusal):
    text = two_costs("1,250", "900")
    assert 'row "A", column "B": "1,250" could be' in refusal(text)
    assert [read(text, decimal=mark).costs[0, 1] for mark in ("point", "comma")] == [1250, 1.25]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Weiß", "Crème")),
        ("cp1250", ("Żółty", "Biały")),
        ("cp850", ("Grün", "Weiß")),
        ("cp1251", ("Белый", "Чёрный")),
        ("cp932", ("しろい塗料", "くろい塗料")),
        ("gb18030", ("白色油漆", "黑色油漆")),
    ],
)
def test_a_code_page_is_found_with_a_notice(read, encoding, names):
    text = ",{0},{1}\n{0},0,1\n{1},2,0\n".format(*names).encode(encoding)
    assert read(text).names == read(text, encoding=encoding).names == names
    assert "--encoding" in read(text).notices[0]


def test_a_stray_byte_does_not_garble_the_rest(read):
    text = "job,start,end\nWeiß,1,2\nCrème,3,4\nGrün,5,6\n".encode() + "Olé,7,8".encode("cp1252")
    assert read(text).names == ("Weiß", "Crème", "Grün", "Olé")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shet": 1}, 'Did you mean "sheet"'),
        ({"blank": "none"}, "--blank must be one of"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"sheet": "Plan"}, "not a workbook"),
        ({"heating": 2}, "--heating does not apply"),
        ({"by": "Product"}, "--by does not apply"),
        ({"instance": 2}, "holds one problem"),
    ],
)
def test_an_option_that_cannot_be_met_is_refused(refusal, options, words):
    assert words in refusal(",A,B\nA,0,1\nB,2,0\n", **options)


def test_a_missing_file(tmp_path):
    for path in tmp_path, tmp_path / "none.csv":
        with pytest.raises(pt.InputError, match="Cannot read"):
            pt.read(path)
