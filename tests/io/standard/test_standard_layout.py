"""Any problem goes through the standard layout, as a workbook and as JSON, and comes back equal."""

import json
import shlex
from pathlib import Path

import jsonschema
import numpy as np
import openpyxl
import pytest
from plants import aims_of, plant

import patchtour as pt
from patchtour.cli import main
from patchtour.io.standard.saved_plans import fingerprint
from patchtour.io.standard_layout.export import as_json
from patchtour.io.standard_layout.json_form import schema
from patchtour.report.sheets.standard_workbook import write_standard

ROOT = Path(__file__).parents[3]
SCHEMA = jsonschema.Draft202012Validator(schema())
WEEK = '--start "2027-01-04 06:00" --shifts "Mon-Fri 06:00-22:00"'


def facts(workload):
    """All that decides what a plan costs and whether it is allowed."""
    jobs = np.arange(len(workload))
    tables = [
        (
            np.where(jobs[:, None] == jobs, 0, table.costs).tolist(),
            [table.cost([job, *np.delete(jobs, job)]) for job in jobs],
        )
        for line in workload._changeovers_by_line
        for table in (line.costs, line.times)
    ]
    lines = [
        (line.start, line.breaks, frozen.tolist(), line.clean_every, line.clean_time, line.since_clean)
        for line, frozen in zip(workload.lines, workload._frozen, strict=True)
    ]
    run = workload.run.copy()
    for line, frozen in enumerate(workload._frozen):
        run[frozen] = np.where(np.arange(len(lines)) == line, run[frozen], np.inf)
    arrays = workload.release, workload.due, workload.deadline, workload.weight, workload.pausable
    return tables, lines, run.tolist(), [np.asarray(each).tolist() for each in arrays], workload.crew


@pytest.mark.parametrize("seed", range(120))
def test_a_random_plant_comes_back_equal(seed, tmp_path):
    workload, _ = plant(np.random.default_rng(seed), unit=(1, 0.25)[seed % 4 == 0])
    solution = pt.solve(workload)
    SCHEMA.validate(data := as_json(workload))
    for name in "plant.json", "plant.xlsx":
        write_standard(tmp_path / name, data)
        again = pt.read(tmp_path / name, strict=True)
        assert facts(again) == facts(workload)
        assert aims_of(again, pt.solve(again)) == aims_of(workload, solution)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize(
    "line",
    [
        "schedule week/monday.xlsx",
        'schedule week/monday.xlsx --overtime "L2,2027-01-04 14:00,2027-01-04 18:00" --crew 1',
        f"schedule week/truck.csv --changeovers week/co.csv {WEEK} --lateness clock --closed 2027-01-06",
        f"schedule week/soak.csv --changeovers week/co.csv {WEEK} --objective makespan",
        "schedule week/long-runs.csv --changeovers week/co.csv --lines week/clean-lines.csv",
        'schedule week/two.csv --changeovers week/co.csv --lines week/cost-lines.csv --line-cost "Cost per '
        'hour"',
        "schedule week/classes.csv --changeovers week/co.csv --priority A=10,C=1",
        "schedule schedule/plant.xlsx",
        "schedule reading/setup-column.csv --attributes Mould",
        "schedule reading/kilos.csv --changeovers reading/co.csv --catalogue reading/kilos-catalogue.csv",
        f"schedule {ROOT}/examples/week.xlsx {WEEK}",
        f"solve {ROOT}/examples/flowshop.csv",
        f"solve {ROOT}/examples/furnace.csv --heating 3 --initial 20",
        f"solve {ROOT}/examples/paint-changeovers.csv",
        f"solve {ROOT}/examples/paint-changeovers.csv --jobs {ROOT}/examples/paint-orders.csv --open --now "
        "Red",
        f"solve {ROOT}/examples/biscuit-orders.csv --catalogue {ROOT}/examples/biscuit-products.csv "
        f"--rules {ROOT}/examples/biscuit-rules.csv --open",
        "solve half-units.tsp",
    ],
)
def test_a_file_comes_back_equal(line, suffix, cases, tmp_path, monkeypatch, capsys):
    def solved(*words):
        capsys.readouterr()
        assert main([*words, "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        return [result.get(name) for name in ("status", "cost", "lateness", "order")]

    monkeypatch.chdir(cases)
    command, *words = shlex.split(line.replace("\\", "/"))
    first, second = (str(tmp_path / f"{name}.{suffix}") for name in ("first", "second"))
    assert main(["inspect", *words, "-o", first]) == 0
    assert solved(command, first)[:3] == solved(command, *words)[:3]
    assert sorted(solved(command, first)[3]) == sorted(solved(command, *words)[3])
    assert main(["inspect", first, "-o", second]) == 0
    assert fingerprint(pt.read(second), None) == fingerprint(pt.read(first), None)
    if suffix == "json":
        SCHEMA.validate(json.loads(Path(first).read_text("utf-8")))


def test_the_template_is_read_with_nothing_left_out_and_is_never_overwritten(tmp_path):
    path = tmp_path / "plant.xlsx"
    assert main(["template", str(path)]) == 0
    assert pt.solve(pt.read(path, strict=True)).status == "optimal"
    assert all(cell.comment for cell in openpyxl.load_workbook(path)["Lines"][1])
    assert main(["template", str(path)]) == 2


def test_the_published_schema_is_up_to_date():
    assert json.loads((ROOT / "docs" / "standard-layout.schema.json").read_text("utf-8")) == schema()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data["orders"][1].update(dew=5), 'no field "dew".*"due"'),
        (lambda data: data["orders"][1].update(run_time="soon"), "row 2.*Run time"),
        (lambda data: data["orders"][1].update(product="Rye"), 'row 2.*"Rye"'),
        (lambda data: data["changeovers"]["rows"][0]["values"].pop(), "row 1"),
        (lambda data: data["settings"].update(changeovers="table.csv"), "file"),
        (lambda data: data.update(order=[]), '"order"'),
    ],
)
def test_faulty_json_is_refused_by_its_place(change, message, tmp_path):
    path = tmp_path / "plant.json"
    assert main(["template", str(path)]) == 0
    change(data := json.loads(path.read_text("utf-8")))
    path.write_text(json.dumps(data))
    with pytest.raises(pt.InputError, match=message):
        pt.read(path)
