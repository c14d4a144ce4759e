"""`patchtour solve` on one problem: what it prints, and how it refuses."""

import contextlib
import os

import pytest

import patchtour as pt
from patchtour.io.options import DECLARED, flag


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ("furnace.csv --heating 3 --cooling 1", 910),
        ("furnace.csv --heating 3 --cooling 1 --open", 310),
        ("furnace.csv --heating 3 --cooling 1 --initial 20", 2450),
        ("furnace-as-typed.csv --heating 3 --cooling 1 --initial 20 --final 20", 2990),
        ("colours-excel-de.csv --open", 50),
        ("colours-one-blank.csv --blank zero", 80),
        ("products-numeric-names.csv --jobs orders.csv --open", 35),
        ("week.xlsx --sheet Setups --jobs week.xlsx --jobs-sheet Orders --open", 35),
        ("names-as-text.csv --open --first =1+1 --last '<b>x</b>'", 15),
        ("half-units.tsp", 19),
    ],
)
def test_options_reach_the_problem_and_the_saved_plan_needs_none_repeated(run, options, cost):
    outcome = run(f"solve {options} --json -o plan.json")
    (result,) = outcome.results
    assert (outcome.status, result["status"], result["cost"]) == (0, "optimal", cost)
    assert list(result) == [
        "name",
        "status",
        "cost",
        "lower_bound",
        "method",
        "seconds",
        "order",
        "ignored",
        "warnings",
    ]
    assert run(f"verify {options.split()[0]} plan.json").status == 0


def test_the_text_has_each_changeover_the_total_the_saving_and_the_reason(run):
    lines = run("solve names-as-text.csv --first '[red]y' --last =1+1 --open").out.splitlines()
    assert lines[:10] == [
        "names-as-text: 4 jobs, run once, [red]y first, =1+1 last",
        "",
        "#  Job       Changeover  Total",
        "1  [red]y             0      0",
        "2  <b>x</b>           5      5",
        "3  @z                 8     13",
        "4  =1+1               3     16",
        "",
        "Total changeover: 16",
        "The order as listed is just as good.",
    ]
    assert lines[10].startswith("Proven optimal. ")


def test_the_saving_is_against_the_order_in_the_file(run):
    out = run("solve products-numeric-names.csv --jobs orders.csv --open").out
    assert "Saves 187.5 (84%) against 222.5 as listed." in out


@pytest.mark.parametrize(
    ("products", "options", "changeover"),
    [
        ("Red Black White", "--open", "Black to White"),
        ("Ivory Red Black", "", "Black to Ivory"),
        ("White Red", "--first Black", "Black to White"),
    ],
)
def test_the_changeover_that_forbids_the_listed_order_is_named(run, folder, products, options, changeover):
    rows = "".join(f"{product} order,{product}\n" for product in products.split())
    (folder / "week.csv").write_text(f"Order,Colour\n{rows}")
    out = run(f"solve examples/paint-changeovers.csv --jobs week.csv {options}").out
    assert f"The order as listed cannot be run: {changeover} is forbidden." in out


def test_the_page_explains_the_counts_beside_products(run, folder):
    run("solve products-numeric-names.csv --jobs orders.csv -o orders.html")
    run("solve products-numeric-names.csv -o products.html")
    pages = [(folder / name).read_text(encoding="utf-8") for name in ("orders.html", "products.html")]
    assert ["in brackets counts orders" in page for page in pages] == [True, False]


def test_a_long_order_is_abridged(run, folder):
    rows = "".join(f"J{job},{job * 37 % 900},{job * 91 % 900}\n" for job in range(5000))
    (folder / "long.csv").write_text(f"job,start,end\n{rows}")
    out = run("solve long.csv").out
    assert len(out.splitlines()) < 50
    assert "4,976 more jobs" in out


def test_notices_go_to_standard_error(run):
    outcome = run("solve triangle.csv --json")
    assert outcome.results[0]["cost"] == 60
    assert "mirror" in outcome.err


def test_escape_codes_in_names_are_spelled_out_in_results_and_errors(run, folder):
    (folder / "codes.csv").write_text("job,start,end\n\x1b[2Jgone,1,2\nb\x9bc\u202e,3,4\n", encoding="utf-8")
    shown, refused = run("solve codes.csv"), run("solve codes.csv --first '\x1b[2Jgon'")
    misused, as_json = run("solve codes.csv '--\x1b[2J'"), run("solve codes.csv --json")
    for text in shown.out, refused.err, misused.err:
        assert r"\x1b[2J" in text
    assert not set("\x1b\x9b\u202e") & set(shown.out + refused.err + misused.err + as_json.out)
    assert as_json.results[0]["order"][0] == "\x1b[2Jgone"


def test_no_order_is_status_1_and_only_files_that_can_say_so_are_written(run, folder):
    (folder / "none.csv").write_text(",a,b,c\na,0,1,X\nb,1,0,1\nc,X,1,0\n")
    outcome = run("solve none.csv -o p.json -o p.html -o p.csv -o p.xlsx -o p.tour")
    assert outcome.status == 1
    assert "No order exists" in outcome.out
    assert sorted(path.name for path in folder.glob("p.*")) == ["p.html", "p.json"]
    assert "p.csv was not written" in outcome.err
    assert run("verify none.csv p.json").status == 0


def test_an_older_file_that_is_not_replaced_is_pointed_out(run, folder):
    (folder / "none.csv").write_text(",a,b,c\na,0,1,X\nb,1,0,1\nc,X,1,0\n")
    assert "earlier run" not in run("solve none.csv -o p.csv").err
    run("solve colours.csv -o p.csv")
    assert "The file of that name is from an earlier run." in run("solve none.csv -o p.csv").err


def test_a_sheet_of_orders_that_was_not_asked_for_is_pointed_out(run):
    assert "lists orders to run, give --jobs-sheet" in run("solve week.xlsx").err
    assert "lists orders" not in run("solve week.xlsx --jobs-sheet Orders").err
    assert "lists orders" not in run("solve week.xlsx --sheet Setups").err


@pytest.mark.parametrize(
    ("rows", "options", "reason"),
    [
        ("0,1,1,1 1,0,1,1 X,X,0,X 1,1,1,0", "", "Nothing may follow c."),
        ("0,1,1,1 1,0,1,1 X,X,0,X 1,1,1,0", "--open --last a", "Nothing may follow c."),
        ("0,1,X,X 1,0,1,1 X,1,0,X 1,1,1,0", "", "Each of a, c needs a successor of its own, but only b may"),
        ("0,1,X,X 1,0,X,X 1,1,0,1 1,1,1,0", "", "No allowed changeover leads from a, b to c, d."),
        ("0,1,X,1 1,0,X,1 1,1,0,1 1,1,X,0", "", "Nothing may come before c."),
        ("0,1,1,1 1,0,1,1 1,1,0,1 X,1,1,0", "--first a --last d", "No allowed changeover leads from d to a."),
    ],
)
def test_where_no_order_exists_the_jobs_to_blame_are_named(run, folder, rows, options, reason):
    body = "".join(f"{name},{row}\n" for name, row in zip("abcd", rows.split(), strict=True))
    (folder / "none.csv").write_text(f",a,b,c,d\n{body}")
    assert reason in " ".join(run(f"solve none.csv {options}").out.split())


def test_every_option_of_the_reader_is_an_option_of_the_command(run):
    shown = run("solve --help").out.split() + run("schedule --help").out.split()
    assert [name for name in DECLARED if flag(name) not in shown] == []


def test_running_out_of_time_is_said(run, hard):
    outcome = run(f"solve {hard} --time-limit 0 --json")
    assert (outcome.status, outcome.results[0]["status"]) == (0, "feasible")
    assert "A longer --time-limit" in outcome.err


def test_an_unproven_order_says_how_far_it_may_be(run, hard):
    outcome = run(f"solve {hard} --method patch -o plan.json")
    assert outcome.status == 0
    assert "Not proven optimal. No order can go below" in outcome.out
    assert "Accepted as feasible" in run(f"verify {hard} plan.json").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "examples:"),
        ("solve", "required"),
        ("furnace.csv --open", "Try: patchtour solve furnace.csv"),
        ("analyse colours.csv", 'Did you mean "analyze"?'),
        ("solve furnace.csv --heat 3", 'no option --heat. Did you mean "--heating"?'),
        ("solve furnace.csv --timelimit=3", 'Did you mean "--time-limit"?'),
        ("solve colours.csv --first Sky blue", '"blue" was not expected. A name with spaces'),
        ("analyze colours.csv triangle.csv", '"triangle.csv" was not expected'),
        ("analyze colours.csv --open", "--open is an option of solve"),
        ("verify furnace.csv plan.json --heating 3", "--heating is an option of solve"),
        ("verify plan.json half-units.tsp", "half-units.tsp is not a saved plan"),
        ("verify week.xlsx week.xlsx", "week.xlsx is not a saved plan"),
        ("solve furnace.csv colours.csv --decimal dot", "--decimal"),
        ("solve *.none", "*.none"),
        ("solve orders.csv", "them with --jobs"),
        ("solve orders.csv --jobs colours.csv", "them with --jobs"),
        ("solve week.xlsx --sheet Orders", "them with --jobs"),
        ("solve missing.csv", "missing.csv"),
        ("solve colours-one-blank.csv", "--blank"),
        ("solve colours.csv --first Gelp", 'Did you mean "Gelb"?'),
        ("solve furnace.csv --heating fast", '--heating: "fast" is not a number'),
        ("solve furnace.csv --heating nan", "heating"),
        ("solve furnace.csv --heating 1 --cooling -2", "heating + cooling"),
        ("solve furnace.csv --time-limit -1", "--time-limit"),
        ("solve furnace.csv --time-limit nan", "--time-limit"),
        ("solve furnace.csv --threads 0", "--threads"),
        ("solve furnace.csv --method best", "--method"),
        ("solve furnace.csv --workers 2 --scheduler x", "not allowed with"),
        ("solve furnace.csv --also xlsx", "--also needs --output-dir"),
        ("solve furnace.csv --also pdf --output-dir plans", "--also pdf"),
        ("solve - --jobs -", "only once"),
        ("solve furnace.csv colours.csv -o plan.csv", "--output-dir"),
    ],
)
def test_bad_input_is_status_2_with_a_message(run, line, message):
    outcome = run(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("-o plan.pdf", "must end in"),
        ("-o nowhere/plan.csv", "no folder nowhere"),
        ("-o folder.csv", "is a folder"),
        ("-o examples/../products-numeric-names.csv", "never overwritten"),
        ("-o orders.csv", "never overwritten"),
        ("-o soft.csv", "never overwritten"),
        ("-o hard.csv", "never overwritten"),
        ("-o loop.csv", "cannot be written"),
        (f"-o {'x' * 300}.csv", "cannot be written"),
        ("--output-dir orders.csv", "cannot be written"),
        ("--output-dir . --also csv", "never overwritten"),
    ],
)
def test_a_bad_output_path_is_reported_before_the_solve(run, folder, monkeypatch, output, message):
    (folder / "folder.csv").mkdir()
    with contextlib.suppress(OSError):
        os.symlink("orders.csv", "soft.csv")
        os.symlink("loop.csv", "loop.csv")
    if output in ("-o soft.csv", "-o loop.csv") and not os.path.islink("soft.csv"):
        pytest.skip("this system makes no symbolic links")
    os.link("orders.csv", "hard.csv")
    solved = []
    monkeypatch.setattr("patchtour.solver.solve", lambda problem, **_: solved.append(problem))
    outcome = run(f"solve products-numeric-names.csv --jobs orders.csv {output}")
    assert (outcome.status, solved) == (2, [])
    assert message in outcome.err


def test_an_interrupted_solve_still_prints_and_saves_its_best_order(run, folder, monkeypatch):
    solution = pt.solve(pt.read("colours.csv"))

    def interrupted(*_, **__):
        interrupt = KeyboardInterrupt()
        interrupt.solution = solution
        raise interrupt

    monkeypatch.setattr("patchtour.solver.solve", interrupted)
    outcome = run("solve colours.csv -o plan.csv")
    assert outcome.status == 130
    assert "Total changeover: 90" in outcome.out
    assert (folder / "plan.csv").exists()
