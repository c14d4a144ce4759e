"""One plant, written down in many ways. Each is read as the same workload, or refused with its place."""

from datetime import date
from math import inf

import numpy as np
import pytest
from saving import workbook

import patchtour as pt

PLANT = {
    "Orders": "Order,Colour,Kg,Due; A,Red,600,100; B,Blue,900,200",
    "Lines": "Line,Kg per hour; L1,600; L2,300",
    "Changeovers": "From,To,Minutes; Red,Blue,30; Blue,Red,60",
}
RUN = [[60, 120], [90, 180]]
NAMED = {"Lines": "Line; L1; L2"}
START = {"start": "2027-01-04 06:00", "shifts": "Mon-Fri 06:00-14:00"}


@pytest.fixture
def plant(saved):
    """Reads the plant with some sheets changed, added, or left out as None. Rows end in semicolons."""

    def cell(text):
        text = text.strip().replace("+", ",")
        return (
            date.fromisoformat(text[1:])
            if text[:1] == "@"
            else float(text)
            if text.lstrip("-").replace(".", "", 1).isdigit()
            else text
        )

    def read(changes, **options):
        sheets = {
            name: [list(map(cell, row.split(","))) for row in text.split(";")]
            for name, text in (PLANT | changes).items()
            if text is not None
        }
        return pt.read(saved(workbook(sheets), "plant.xlsx"), kind="workload", **options)

    return read


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "Orders": "order_id,product,area_m2,due_time; A,Red,600,100; B,Blue,900,200",
            "Lines": "machine_id,speed_m2_per_h; L1,600; L2,300",
        },
        {"Orders": "Order,Colour,Weight,Due; A,Red,600,100; B,Blue,900,200"},
        {"Orders": "Order,Colour,Pieces,Weight (t),Due; A,Red,7,0.6,100; B,Blue,8,0.9,200"},
        {"Orders": "Order,Colour,Quantity,UoM,Due; A,Red,600,kg,100; B,Blue,0.9,t,200"},
        {"Orders": "Week 1; Order,Colour,Kg,Due (h); A,Red,600,1:40; B,Blue,900,3:20; Total,,1500"},
        {
            "Orders": "Order,Colour,Hours,Due; A,Red,1,100; B,Blue,1.5,200",
            "Lines": "Line,Speed; L1,1; L2,0.5",
        },
        {
            "Orders": "Order,Colour,Minutes,Due; A,Red,60,100; B,Blue,90,200",
            "Lines": "Line,Efficiency; L1,100%; L2,50%",
        },
        {"Orders": "Order,Colour,Hours on L2,Hours on L1,Due; A,Red,2,1,100; B,Blue,3,1.5,200", **NAMED},
        {"Orders": "Order,Colour,L1,L2,Due; A,Red,60,120,100; B,Blue,90,180,200", "Lines": None},
        {"Lines": "Line,Time per kg (s); L1,6; L2,12"},
        {"Lines": "Line,rate_kgph; L1,600; L2,300"},
        {"Lines": "Line,Speed; L1,600 kg/h; L2,300 kg/h"},
        {"Lines": "Speeds in kg per hour; Line,Speed; L1,600; L2,300"},
        {"Lines": "Line,Product,Kg per minute; L1,Red,10; L1,Blue,10; L2,Red,5; L2,Blue,5"},
        {**NAMED, "Rates": "Kg per hour,L1,L2; Red,600,300; Blue,600,300"},
        {"Lines": "Line,Kg per hour; L1,600; L2,300; ; Updated 3 Jan by the planner"},
        {"Lines": None, "Sheet3": PLANT["Lines"]},
        {"Changeovers": None, "Setup (h)": ",Red,Blue; Red,0,0.5; Blue,1,0"},
        {"Changeovers": ",Red,Blue; Red,0,0.5; Blue,1,0; ; All times are in hours"},
        {"Changeovers": "from,to,setup_s; Red,Blue,1800; Blue,Red,3600"},
        {"Changeovers": None, "Rules": "Attribute,From,To,Minutes; Colour,Red,*,30; Colour,*,*,60"},
        {
            "Changeovers": ",Warm,Cold; Warm,0,30; Cold,60,0",
            "Products": "Product,Family; Red,Warm; Blue,Cold",
        },
        {
            **dict.fromkeys(PLANT),
            "Aufträge": "Auftrag,Farbe,Menge,Termin; A,Red,600,100; B,Blue,900,200",
            "Maschinen": "Maschine,Stück pro Stunde; L1,600; L2,300",
            "Rüstzeiten": "Von,Nach,Minuten; Red,Blue,30; Blue,Red,60",
        },
    ],
)
def test_the_same_plant(plant, changes):
    workload = plant(changes)
    assert (workload.names, workload.line_names) == (("A", "B"), ["L1", "L2"])
    assert (workload.run.tolist(), workload.due.tolist(), workload.weight.tolist()) == (
        RUN,
        [100, 200],
        [1, 1],
    )
    assert [line.costs.tolist() for line in workload.changeovers] == [[[0, 30], [60, 0]]] * 2


@pytest.mark.parametrize(
    "changes",
    [
        {"Orders": "Order,Colour,Kg,Line; A,Red,600,L2; B,Blue,900,"},
        {"Orders": "Order,Colour,Kg,Machine; A,Red,600,2; B,Blue,900,L1+ L2"},
        {"Orders": "Order,Colour,Kg,L1,L2; A,Red,600,no,yes; B,Blue,900,yes,yes"},
        {"Orders": "Order,Colour,L1,L2; A,Red,,120; B,Blue,90,180", **NAMED},
        {"Lines": "Line,Kg per hour,Can make; L1,600,Blue; L2,300,Red+ Blue"},
        {"Lines": "Line,Kg per hour,Products; L1,600,all except Red; L2,300,"},
        {"Lines": "Line,Kg per hour,Cannot run; L1,600,Red; L2,300,"},
        {"Lines": "Line,Kg per hour,Red,Blue; L1,600,,x; L2,300,x,x"},
    ],
)
def test_a_line_that_cannot_make_an_order(plant, changes):
    assert plant(changes).run.tolist() == [[inf, 120], [90, 180]]


@pytest.mark.parametrize(
    "changes",
    [
        {"Changeovers": "Line,From,To,Time; L2,Red,Blue,5; L2,Blue,Red,60; L1,Red,Blue,30; L1,Blue,Red,60"},
        {"Changeovers": "Line,From,To,Minutes; *,Red,Blue,30; *,Blue,Red,60; L2,Red,Blue,5"},
        {"Changeovers": "Line,From,To,Minutes; L1,*,Blue,30; L1,*,*,60; L2,*,Blue,5; L2,*,*,60"},
        {"Changeovers": "From,To,L1,L2; Red,Blue,30,5; Blue,Red,60,60"},
        {"Changeovers L2": ",Blue,Red; Blue,0,60; Red,5,0"},
    ],
)
def test_changeovers_and_a_product_for_each_line(plant, changes):
    workload = plant(changes | {"Lines": "Line,Kg per hour,Now running; L1,600,Blue; L2,300,Red"})
    assert [line.costs.tolist() for line in workload.changeovers] == [[[0, 30], [60, 0]], [[0, 5], [60, 0]]]
    assert [line.initial.tolist() for line in workload.changeovers] == [[60, 0], [0, 5]]


def test_changeovers_may_have_both_a_cost_and_a_time(plant):
    workload = plant({"Changeovers": "From,To,Cost (€),Hours; Red,Blue,500,0.5; Blue,Red,700,1"})
    schedule = workload.schedule([[0, 1], []])
    assert (schedule.changeover, schedule.finish.tolist()) == (500, [60, 180])


def test_dates_become_working_time(plant):
    orders = (
        "Order,Colour,Kg,Material from,Due date; A,Red,600,@2027-01-05,@2027-01-09; B,Blue,900,,@2027-01-01"
    )
    workload = plant({"Orders": orders, "Lines": "Line,Kg per day; L1,4800"}, **START, closed="2027-01-06")
    assert (workload.release.tolist(), workload.due.tolist()) == ([480, 0], [4 * 480, 0])
    assert workload.run.tolist() == [[60], [90]]


def test_one_date_settles_the_order_of_day_and_month(plant):
    orders = "Order,Colour,Kg,Due; A,Red,600,01/05/2027 07:00; B,Blue,900,01/13/2027 06:00"
    assert plant({"Orders": orders}, **START).due.tolist() == [540, 7 * 480]


def test_the_unit_is_that_of_bare_times_and_of_the_result(plant):
    workload = plant({}, unit="hours")
    assert (workload.run * 60).tolist() == RUN
    assert (workload.due.tolist(), workload.changeovers[0].costs[0, 1]) == ([100, 200], 0.5)


def test_a_furnace_has_due_times_too(plant):
    sheets = {
        **dict.fromkeys(PLANT),
        "Jobs": "Job,Start temp,End temp,Minutes,Due; A,800,600,60,900; B,500,700,90,2000",
    }
    assert plant(sheets, heating=2, initial=20).schedule([0, 1]).finish.tolist() == [1620, 1810]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"Lines": "Line,Kg per hour; L1,600; L2,0"}, {}, r'"Lines", row 3.*B3.*speed of zero'),
        (
            {"Lines": "Line,Kg per hour,Products; L1,600,Red; L2,300,Red"},
            {},
            r'"Orders", row 3: no line.*order "B"',
        ),
        ({"Lines": "Line,Kg per hour,Now; L1,600,Rde; L2,300,"}, {}, r'C2.*no product "Rde"'),
        ({"Lines": "Line,Kg per hour; L1,600; L1,300"}, {}, r'"L1" is already in row 2'),
        ({"Lines": "Line,Kg per shift; L1,600; L2,300"}, {}, "working time in a shift is not known"),
        ({"Lines": "Line,Rate (kg/8h); L1,600; L2,300"}, {}, '"8h" in the heading'),
        ({"Lines": "Line,Litres per hour; L1,600; L2,300"}, {}, "does not count the same"),
        ({"Orders": "Order,Colour,Kg,Line; A,Red,600,L3; B,Blue,900,"}, {}, r'D2.*"L3" is not a line of'),
        ({"Orders": "Order,Colour,L1; A,Red,60; B,Blue,90"}, {}, 'no column for "L2"'),
        ({"Orders": "Order,Colour,L1,L2; A,Red,0,120; B,Blue,90,180"}, {}, "could mean no time"),
        ({"Orders": "Order,Colour,Minutes; A,Red,-60; B,Blue,90", **NAMED}, {}, r"C2.*is negative"),
        (
            {"Orders": "Order,Colour,Minutes; A,Red,; B,Blue,90", **NAMED},
            {},
            r"C2.*empty cell is not a run time",
        ),
        ({"Orders": "Order,Colour,Duration (shifts); A,Red,1; B,Blue,2", **NAMED}, {}, "shift is not known"),
        ({"Orders": "Order,Colour,Kg,Minutes; A,Red,600,60; B,Blue,900,90"}, {}, "Give --run"),
        ({"Orders": "Order,Colour,Due; A,Red,100; B,Blue,200", **NAMED}, {}, "no run times were found"),
        ({"Orders": "Order,Colour,Kg,Due,Deadline; A,Red,600,1,2; B,Blue,900,1,2"}, {}, "Give --due"),
        ({"Orders": "Order,Colour,Kg,Due; A,Red,600,@2027-01-05; B,Blue,900,"}, {}, "--start"),
        (
            {"Orders": "Order,Colour,Kg,Due; A,Red,600,5.1.2027; B,Blue,900,soon"},
            START,
            r'D3.*"soon" is not a date',
        ),
        ({"Orders": "Order,Colour,Kg,Due; A,Red,600,01/05/2027; B,Blue,900,"}, START, "--dates"),
        (
            {"Orders": "Order,Colour,Kg,Due date; A,Red,600,46392; B,Blue,900,46393"},
            START,
            "numbers for days",
        ),
        ({"Orders": "Order,Colour,Kg,After; A,Red,600,B; B,Blue,900,"}, {}, "precedences are for one line"),
        ({"Orders": "Order,Colour,After; A,Red,C; B,Blue,", "Lines": None}, {}, 'there is no order "C"'),
        (
            {"Changeovers": "Line,From,To,Minutes; L1,Red,Blue,30; L1,Blue,Red,60"},
            {},
            'no changeovers for "L2"',
        ),
        ({"Changeovers": None, "Setup L1": PLANT["Changeovers"]}, {}, 'no changeovers for "L2"'),
        ({"Changeovers": "From,To,L1,L2,L3; Red,Blue,1,2,3; Blue,Red,4,5,6"}, {}, '"L3" is not a line of'),
        (
            {"Changeovers": "From,To,Waste (kg); Red,Blue,30; Blue,Red,60"},
            {},
            "does not say how long they take",
        ),
        ({"Changeovers": None}, {}, "need their changeovers"),
        ({}, {"first": "A"}, "--first does not apply"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused(plant, changes, options, message):
    with pytest.raises(pt.InputError, match=message):
        plant(changes, **options)


@pytest.mark.parametrize(
    ("changes", "notice"),
    [
        ({}, '"Kg" as the quantity, made at a speed per hour'),
        ({"Lines": "Line,Kg per hour,Available from; L1,600,0; L2,300,90"}, "as when it is available"),
        ({"Holidays": "Date; @2027-01-06"}, "--closed"),
        ({"Orders": "Order,Colour,Kg,Wanted for; A,Red,600,@2027-01-05; B,Blue,900,"}, "give --due"),
        ({"Orders": "Order,Colour,Hours,Due; A,Red,1,2; B,Blue,1.5,3", **NAMED}, "give --unit h"),
    ],
)
def test_a_notice_says_how_it_was_read(plant, changes, notice):
    assert notice in " ".join(plant(changes).notices)


def test_files_of_a_fixed_layout(read):
    head = (
        "TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: "
        "FULL_MATRIX\nEDGE_WEIGHT_SECTION\n4\n"
    )
    ordering = read(head + "0 1 5 99\n-1 0 -1 2\n-1 7 0 1\n-1 -1 -1 0\nEOF\n")
    assert (pt.solve(ordering).order.tolist(), pt.solve(ordering).cost) == ([0, 2, 1, 3], 14)
    windows = pt.solve(read("3\n0 1 5\n9 0 1\n1 7 0\n0 100\n10 50\n0 5\n"))
    assert (windows.cost, np.sort(windows.schedule.finish).tolist()) == (21, [5, 12, 21])
