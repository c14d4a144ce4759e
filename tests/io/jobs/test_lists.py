"""Furnace jobs, pairs and flow shops as planners list them."""

import math

import pytest

START, END = [850, 1020, 640, 760], [620, 900, 780, 1100]
JOBS = ("G-1", "G-2", "G-3", "G-4")


def furnace(header, line="{job},{start},{end}", after=""):
    rows = zip(JOBS, START, END, strict=True)
    lines = (line.format(job=job, start=a, end=b, k=k) for k, (job, a, b) in enumerate(rows, 1))
    return "\n".join([header, *lines, after])


PLAIN = furnace("job,start,end")
FURNACES = {
    "units": furnace("Batch,Start Temp (°C),End Temp (°C)"),
    "end first": furnace("Batch,T_end,T_start", "{job},{end},{start}"),
    "in and out": furnace("Charge,Temp in,Temp out"),
    "from and to": furnace("Job,From °C,To °C"),
    "bare from and to": furnace("Job,From,To"),
    "from and to beside a time": furnace("Part,From,To,Minutes", "{job},{start},{end},{k}5"),
    "initial and final": furnace("Lot,InitialTemperature,FinalTemperature"),
    "German": furnace("Auftrag;Anfangstemperatur [°C];Endtemperatur [°C]", "{job};{start},0;{end},0"),
    "French": furnace("Lot;Température initiale;Température finale", "{job};{start};{end}"),
    "Spanish": furnace("Lote;Temperatura de entrada;Temperatura de salida", "{job};{start};{end}"),
    "units in the cells": furnace("Job,Start,End", "{job},{start} °C,{end}°C"),
    "a row of units": furnace("Job,Start,End\n,°C,°C"),
    "a header of two rows": furnace("Job,Temperature,\n,Start,End"),
    "a header of two rows, words first": furnace("Job,Start,End\nname,temp,temp"),
    "a header over times and temperatures": furnace(
        ",Time,,Temperature,\nJob,Start,End,Start,End", "{job},{k}:00,{k}:45,{start},{end}"
    ),
    "a group over each end": furnace(
        ",Start,,End,\nJob,Time,Temp,Time,Temp", "{job},{k}:00,{start},{k}:45,{end}"
    ),
    "times beside temperatures": furnace(
        "Job,Start time,End time,Start temp,End temp", "{job},{k}:00,{k}:45,{start},{end}"
    ),
    "dates called start and end": furnace(
        "Job,Start,End,Entry °C,Exit °C", "{job},2025-03-0{k},2025-03-1{k},{start},{end}"
    ),
    "a title that says start and end": furnace("Plan start:,2025-03-03,Plan end:,2025-03-07\nJob,Start,End"),
    "a title with numbers": furnace("Furnace,2,\nMax temp,1250,\n\nJob,Start,End"),
    "a count before the name": furnace("#,Job,Start,End", "{k},{job},{start},{end}"),
    "an index of pandas": furnace(",job,start,end", "{k},{job},{start},{end}"),
    "the name last": furnace("Start,End,Job", "{start},{end},{job}"),
    "a total": furnace("Job,Start,End,kg", "{job},{start},{end},100", "Total,,,400"),
    "an average": furnace("Job,Start,End", after="Average,817.5,850"),
    "extremes": furnace("Job,Start,End", after="Min,640,620\nMax,1020,1100"),
    "a bare sum": furnace("Job,Start,End", after=",3270,3400"),
    "a footer": furnace("Job,Start,End", after="\nPrinted 2025-03-01 by planning\nPage 1 of 1"),
    "days between the jobs": PLAIN.replace("G-1", "Monday,,\nG-1").replace("G-3", "Tuesday,,\nG-3"),
    "the header again": PLAIN.replace("G-3", "job,start,end\nG-3"),
    "a remark with commas": furnace("Job,Start,End,Note", '{job},{start},{end},"slow, then hold\n2 h"'),
    "an inch mark": furnace("Job,Part,Start,End", '{job},{k}" flange,{start},{end}'),
    "trailing separators": furnace("Job,Start,End", "{job},{start},{end},,"),
    "formulas as text": furnace("Job,Start,End", '{job},="{start}",\'{end}'),
    "aligned by spaces": furnace("job   start   end", "{job}  {start:6} {end:6}"),
    "aligned, with spaces in headings": furnace("Job   Start temp   End temp", "{job}   {start:6}   {end:6}"),
    "a job to a column": "Job,G-1,G-2,G-3,G-4\nStart,850,1020,640,760\nEnd,620,900,780,1100\n",
}


@pytest.mark.parametrize("layout", FURNACES)
def test_each_layout_gives_the_clean_furnace(read, layout):
    problem = read(FURNACES[layout])
    assert (problem.start.tolist(), problem.end.tolist(), problem.names) == (START, END, JOBS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (furnace("Job,a,b"), {"kind": "furnace"}),
        (furnace("Job,a,b"), {"heating": 2}),
        (furnace("", "{start},{end}"), {"kind": "furnace"}),
        (furnace("", "{job},{start},{end}"), {"initial": 20}),
        (furnace("Job,b,a", "{job},{end},{start}"), {"columns": "a,b"}),
        (furnace("Job,b,a", "{job},{end},{start}"), {"columns": [1, 3, 2]}),
        (furnace("Job,y,x", "{job},{end},{start}"), {"columns": "C,B"}),
    ],
)
def test_options_settle_a_furnace(read, text, options):
    problem = read(text, **options)
    assert (problem.start.tolist(), problem.end.tolist()) == (START, END)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("640", ""), ['line 4, column "start"', "empty"]),
        (PLAIN.replace("640,780", ","), ["line 4", "empty"]),
        (PLAIN.replace("850,620", "tbd,tbd"), ["line 2", '"tbd"']),
        (PLAIN.replace("G-4,760,1100", "Rush,tbd,tbd"), ["line 5", '"tbd"']),
        (PLAIN.replace("G-1,850,620", "Rush,tbd,tbd"), ["line 2", '"tbd"']),
        (PLAIN.replace("640", "nan"), ['"nan"']),
        (PLAIN.replace("1020", "1,020"), ["line 3 has 4 cells"]),
        (PLAIN.replace("G-3", "G-1"), ['"G-1" is already']),
        (PLAIN.replace("640", "640 °F").replace("780", "780 °C"), ["another unit"]),
        (furnace("Job,Start (°C),End (°F)"), ["different units"]),
        (furnace("Job,Start,End\n,°C,°F"), ["different units"]),
        (furnace("Job,Start,End", "{job},{k}:00,{k}:30"), ["a time, not a temperature"]),
        (furnace("Job,Start plan,End plan,Start real,End real", "{job},1,2,{start},{end}"), ["--columns"]),
        (furnace("Job,a,b"), ["--kind"]),
        (PLAIN.replace("G-3", "job,end,start\nG-3"), ["line 4"]),
        (PLAIN.replace("G-3", '"G-3'), ["line 4", "quotation mark"]),
        ("job,start,end\n", ["no rows"]),
    ],
)
def test_a_fault_in_a_furnace_is_named(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message


def test_a_comma_that_may_have_split_a_number_is_pointed_out(read):
    assert "line 3 has more cells" in read(furnace("job,start,end,note", "{job},{start:,},{end}")).notices[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + "\nRates,3,1\n", "from line 7 on stand apart"),
        (furnace("Job,Start,End,Furnace", "{job},{start},{end},F1").replace("F1", "F2", 1), '"F2", "F1"'),
    ],
)
def test_rows_that_may_not_belong_are_pointed_out(read, text, words):
    assert words in read(text).notices[0]


def test_the_users_own_rows_are_kept(read):
    source = read(furnace("Plan\nJob,Start,End,Note", "{job},{start},{end},00{k}", "Total,1,2,")).source
    assert source.header == ("Job", "Start", "End", "Note")
    assert list(source.columns[3]) == ["001", "002", "003", "004"]


def test_jobs_are_pinned_by_name_before_position(read, refusal):
    text = "job,start,end\n3,1,2\n1,3,4\n7,5,6\n"
    problem = read(text, first="3", last=2)
    assert (problem.first, problem.last) == (0, 1)
    assert 'Did you mean "G-1"' in refusal(PLAIN, first="g1")


COSTS = [[0, 12, 30], [25, 0, 18], [35, 22, 0]]


def pairs(header, line="{a},{b},{cost}", names="ABC", diagonal=False):
    cells = [(i, j) for i in range(3) for j in range(3) if diagonal or i != j]
    return "\n".join([header, *(line.format(a=names[i], b=names[j], cost=COSTS[i][j]) for i, j in cells), ""])


PAIRS = {
    "plain": pairs("from,to,cost"),
    "with the diagonal": pairs("From,To,Minutes", diagonal=True),
    "to first": pairs("To product,From product,Setup", "{b},{a},{cost}"),
    "the cost first": pairs("Minutes,Previous,Next", "{cost},{a},{b}"),
    "no header": pairs(""),
    "other words": pairs("Product 1,Product 2,Wash"),
    "numbered jobs": pairs("from,to,cost", names=(10, 20, 30)),
    "numbered jobs under i and j": pairs("i,j,c", names=(1, 2, 3)),
    "an export": pairs("Plant,Line,FromSKU,ToSKU,SetupTime,Unit", "1000,L1,{a},{b},{cost},MIN"),
    "German": pairs("Vorgänger;Nachfolger;Rüstzeit", "{a};{b};{cost},0"),
    "French": pairs("De;À;Durée", "{a};{b};{cost}"),
    "a title that says from and to": pairs("Valid from,2025-01-01,to,2025-12-31\nFrom,To,Minutes"),
    "dates of validity": pairs("Valid from,Valid to,From,To,Minutes", "2025-01-01,2025-12-31,{a},{b},{cost}"),
    "each origin written once": "From,To,Minutes\nA,B,12\n,C,30\nB,A,25\n,C,18\nC,A,35\n,B,22\n",
    "a pair twice": pairs("from,to,cost") + "A,B,12\n",
    "mixed case": pairs("from,to,cost").replace("C,B", "c,b"),
}


@pytest.mark.parametrize("layout", PAIRS)
def test_each_list_of_pairs_gives_the_table(read, layout):
    assert read(PAIRS[layout]).costs.tolist() == COSTS


def test_a_missing_pair_is_forbidden_with_a_notice(read):
    problem = read(PAIRS["plain"].replace("B,C,18\n", ""))
    assert problem.costs[1, 2] == math.inf
    assert 'forbidden: "B" to "C"' in problem.notices[0]


def test_a_name_on_one_side_only_is_pointed_out(read):
    problem = read(pairs("from,to,cost", names=("Red", "Blue", "Green")).replace("Blue,Red", "Bleu,Red"))
    assert any('"Bleu"' in notice and 'Did you mean "Blue"' in notice for notice in problem.notices)


def test_each_row_of_pairs_may_have_its_own_unit(read):
    problem = read("From,To,Time,Unit\nA,B,1.5,h\nB,A,20,min\n")
    assert problem.costs.tolist() == [[0, 90], [20, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIRS["plain"] + "A,B,13\n", ['"A" to "B" has another cost in line 8']),
        (PAIRS["plain"].replace("18", ""), ["line 5", "--blank"]),
        (PAIRS["plain"].replace("18", "ask"), ['"ask"']),
        (PAIRS["plain"].replace("A,B,12", "A,B,ask"), ['"ask"']),
        (pairs("From,To,Minutes,Cost", "{a},{b},{cost},7"), ["--columns"]),
    ],
)
def test_a_fault_in_pairs_is_named(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message


TIMES = [[3, 6, 2], [5, 2, 7], [1, 4, 4], [6, 6, 3]]


def shop(header, line="{job},{times}", after=""):
    rows = zip(JOBS, TIMES, strict=True)
    lines = (line.format(job=job, times=",".join(map(str, row)), total=sum(row)) for job, row in rows)
    return "\n".join([header, *lines, after])


SHOPS = {
    "machines": shop("Job,M1,M2,M3"),
    "operations": shop("Order,Cutting (min),Welding (min),Painting (min)"),
    "other words": shop("Part,Degrease,Etch,Seal"),
    "the name last": shop("Degrease,Etch,Seal,Part", "{times},{job}"),
    "numbered machines": shop("Job,1,2,3"),
    "a caption": shop(",Machine,,\nJob,1,2,3"),
    "totals": shop("Job,M1,M2,M3,Total", "{job},{times},{total}", "Total,15,18,16,49"),
    "a sum by another name": shop("Job,Degrease,Etch,Seal,Throughput", "{job},{times},{total}"),
    "a quantity and a due date": shop("Job,Qty,Saw,Drill,Pack,Due", "{job},50,{times},14"),
    "a row for each machine": "Machine,G-1,G-2,G-3,G-4\nM1,3,5,1,6\nM2,6,2,4,6\nM3,2,7,4,3\n",
    "a row for each operation": "Job,G-1,G-2,G-3,G-4\nCutting,3,5,1,6\nWelding,6,2,4,6\nPainting,2,7,4,3\n",
}


@pytest.mark.parametrize("layout", SHOPS)
def test_each_layout_gives_the_clean_shop(read, layout):
    problem = read(SHOPS[layout])
    assert (problem.times.tolist(), problem.names) == (TIMES, JOBS)


def test_a_square_shop_is_not_a_changeover_table(read):
    assert read("Job,M1,M2,M3\nA,3,6,2\nB,5,2,7\nC,1,4,4\n").times.tolist() == TIMES[:3]
    assert read("3,6,2\n5,2,7\n1,4,4\n", kind="flowshop").times.tolist() == TIMES[:3]


def test_columns_give_the_route(read):
    assert read(SHOPS["machines"], columns="M3,M1").times.tolist() == [[c, a] for a, _, c in TIMES]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SHOPS["machines"].replace("2,7", ",7"), ['line 3, column "M2"', "--blank zero"]),
        (SHOPS["machines"].replace("2,7", "-2,7"), ["negative"]),
        (shop("Job,Saw (min),Drill (min),Oven (h)"), ["different units"]),
        (shop("Job,Saw,Drill,Oven\n,min,min,h"), ["different units"]),
        (shop("Job,Saw,Drill,Rinse,Seal", "{job},{times},?"), ['"?"']),
    ],
)
def test_a_fault_in_a_shop_is_named(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message
