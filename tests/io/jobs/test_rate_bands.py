"""Tables of rates by band of temperature."""

import pytest

import patchtour as pt

JOBS = "job,start,end\nA,1000,100\nB,700,950\n"
PLAIN = "from,to,heating,cooling\n0,600,2,1\n600,900,3.5,1.25\n900,1300,5,0.5\n"
COST = (500 * 2 + 100 * 3.5) + 50 * 5
BACK = 1.25 * 200 + 0.5 * 50


@pytest.fixture
def furnace(read, saved):
    return lambda rates, **options: read(JOBS, rates=saved(rates, "rates.csv"), **options)


LAYOUTS = [
    PLAIN,
    PLAIN.split("\n", 1)[1],
    "Tariff\n\nCooling (€/K),Heating (€/K),T min,T max\n0.5,5,900,1300\n1.25,3.5,600,900\n1,2,0,600\n",
    "von;bis;Aufheizen;Abkühlen\n0;600;2;1\n600;900;3,5;1,25\n900;1300;5;0,5\n",
    "from,to,heating,cooling\n,600,2,1\n600,900,3.5,1.25\n900,,5,0.5\n",
    "from,to,heating,cooling\n0,599,2,1\n600,899,3.5,1.25\n900,1300,5,0.5\n",
    "from,to,heating,cooling\n0,600,2,1\n601,900,3.5,1.25\n901,1300,5,0.5\n",
    "Band,Heating,Cooling\n0-600,2,1\n600-900,3.5,1.25\n900-1300,5,0.5\n",
    "Band,Heating,Cooling\n< 600 °C,2,1\n600 - 900 °C,3.5,1.25\n> 900 °C,5,0.5\n",
    "Range (°C),Heating,Cooling\nup to 600,2,1\n600 to 900,3.5,1.25\n900+,5,0.5\n",
    "Up to,Heating rate,Cooling rate\n600,2,1\n900,3.5,1.25\n1300,5,0.5\n",
    "Temperature,Heating,Cooling\n0,2,1\n600,3.5,1.25\n900,5,0.5\n",
    "Temperature,Heating,Cooling\n0,2,1\n600,3.5,1.25\n900,5,0.5\n1300,,\n",
    "Band,From,To,Heat-up cost,Cool-down cost\nlow,0,600,2,1\nmid,600,900,3.5,1.25\ntop,900,1300,5,0.5\n",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_gives_the_same_rates(furnace, text):
    assert furnace(text).cost([0, 1]) == COST
    assert furnace(text, initial=950).cost([1, 0]) == BACK + 50 * 5


def test_one_rate_may_be_a_number(furnace):
    problem = furnace("from,to,heating\n0,2000,4\n", cooling=7)
    assert (problem.heating, problem.cooling) == (pt.Rates([0, 2000], [4]), 7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("600,900", "650,900"), "line 3.*begins at 650"),
        (PLAIN.replace("600,900", "500,900"), "line 3.*begins at 500"),
        (PLAIN.replace("1300", "950"), "do not cover the temperature 1000"),
        (PLAIN.replace("3.5", "high"), '"high" is not a number'),
        (PLAIN.replace("3.5", "-3.5"), "at temperature 600"),
        ("a,b\n1,2\n", "needs the columns"),
        (PLAIN.replace("heating,cooling", "Heating (°C/min),Cooling (°C/min)"), "is a speed"),
    ],
)
def test_a_fault_is_named(furnace, text, message):
    with pytest.raises(pt.InputError, match=message):
        furnace(text)
