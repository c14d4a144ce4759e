"""`patchtour solve` on many problems."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

import patchtour as pt

FILES = "furnace.csv colours.csv triangle.csv"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def costs(outcome):
    return {result["name"]: result["cost"] for result in outcome.results}


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def test_each_result_is_printed_and_then_a_table_in_the_order_given(run):
    outcome = run(f"solve {FILES}")
    results, table, totals = outcome.out.split("\n\n")
    assert outcome.status == 0
    assert "colours: optimal, total changeover 90" in results
    assert [row.split()[:4] for row in table.splitlines()[2:]] == [
        ["colours", "optimal", "6", "90"],
        ["triangle", "optimal", "6", "60"],
    ]
    assert totals.endswith(": 3 optimal.\n")


def test_workers_give_the_same_answers(run):
    assert costs(run(f"solve {FILES} --json --workers 2")) == costs(run(f"solve {FILES} --json"))


def test_files_may_stand_among_the_options_or_be_a_pattern_that_no_shell_expanded(run, folder):
    shutil.copy("colours.csv", folder / "line[1].csv")
    shutil.copy("triangle.csv", folder / "line1.csv")
    outcome = run("solve tri*.csv --json line[1].csv --seed 1 *.tsp")
    assert costs(outcome) == {"triangle": 60, "line[1]": 90, "half-units": 19, "lower-row": 21}


def test_a_bad_file_costs_only_itself(run):
    outcome = run("solve colours.csv truncated.atsp missing.csv triangle.csv --json")
    assert (outcome.status, costs(outcome)) == (2, {"colours": 90, "triangle": 60})
    assert "truncated.atsp" in outcome.err
    assert "missing.csv" in outcome.err
    assert "2 failed" in outcome.err
    assert "note: triangle.csv" in outcome.err


def test_each_instance_of_a_file_gets_a_plan_that_verifies(run, folder):
    header = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n3 2 1 0 0\n"
    (folder / "shops.txt").write_text(
        "".join(f"{header}processing times :\n{k} 2 3\n4 5 6\n" for k in (1, 9))
    )
    assert list(costs(run("solve shops.txt --output-dir plans --json")).values()) == [16, 20]
    plans = sorted((folder / "plans").iterdir())
    assert [run(f"verify shops.txt {plan.as_posix()}").status for plan in plans] == [0, 0]


def test_a_second_run_solves_only_what_no_longer_verifies(run, folder):
    line = f"solve {FILES} lower-row.tsp --output-dir plans"
    run(line)
    kept = (folder / "plans/lower-row.json").stat().st_ino
    (folder / "furnace.csv").write_text("job,start,end\nA,1,2\nB,5,6\n")
    (folder / "plans/colours.json").write_text("{")
    forged = json.loads((folder / "plans/triangle.json").read_text()) | {"cost": 59, "lower_bound": 59}
    (folder / "plans/triangle.json").write_text(json.dumps(forged))
    again = run(f"{line} --also csv")
    assert again.err.count(" again. ") == 3
    assert "Skipped 1 " in again.out
    assert (folder / "plans/lower-row.json").stat().st_ino == kept
    assert len(list(folder.glob("plans/*.csv"))) == 4
    assert "Skipped 4 " in run(line).out
    assert "Skipped" not in run(f"{line} --open").out


def test_a_skipped_plan_that_is_not_proven_is_pointed_out(run, hard):
    line = f"solve {hard} colours.csv --output-dir plans"
    assert "is kept" not in run(f"{line} --method patch").err
    again = run(line)
    assert again.err.count("is kept") == 1
    assert "hard.json is kept, but is not proven optimal. Delete it to search again." in again.err
    assert again.out.endswith("Skipped 2 with a saved plan, 1 of them not proven optimal.\n")


def test_a_sheet_that_no_longer_matches_its_plan_is_pointed_out(run):
    run("solve colours.csv --output-dir . --also html")
    assert "earlier run" not in run("solve colours.csv --output-dir .").err
    changed = run("solve colours.csv --output-dir . --open").err
    assert changed.count("earlier run") == 1
    assert "colours.html is from an earlier run. --also html would renew it." in changed


def test_files_of_one_name_do_not_share_a_plan(run, folder):
    for day, file in ("monday", "colours.csv"), ("tuesday", "triangle.csv"):
        (folder / day).mkdir()
        shutil.copy(file, folder / day / "line.csv")
    outcome = run("solve monday/line.csv tuesday/line.csv monday/line.csv --output-dir plans --json")
    assert costs(outcome) == {"monday-line": 90, "tuesday-line": 60, "monday-line~2": 90}
    assert len(list(folder.glob("plans/*"))) == 3


@posix
def test_ctrl_c_keeps_what_is_finished_and_leaves_no_process(run, start, hard):
    process = start(f"solve colours.csv {hard} {hard} --workers 2 --output-dir plans")
    assert process.stdout.readline().startswith("colours: optimal")
    workers = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert process.returncode == 130
    assert "unfinished" in out
    assert "Traceback" not in err
    assert workers
    assert not any(worker.is_running() for worker in workers)
    assert run("verify colours.csv plans/colours.json").status == 0


def test_a_dead_worker_costs_only_its_problem_and_sets_the_status(start, hard):
    process = start(f"solve {hard} colours.csv triangle.csv --workers 1 --json")
    (worker,) = until(psutil.Process(process.pid).children)
    until(lambda: worker.cpu_times().user > 0.1)
    worker.kill()
    out, err = process.communicate()
    assert process.returncode == 1
    assert [json.loads(line)["cost"] for line in out.splitlines()] == [90, 60]
    assert "error: hard: The worker process" in err


def test_ctrl_c_shows_the_order_that_was_under_way_but_does_not_save_it(run, folder, monkeypatch):
    solve = pt.solve

    def impatient(problem, **options):
        solution, interrupt = solve(problem, **options), KeyboardInterrupt()
        if problem.source.name == "colours":
            interrupt.solution = solution
            raise interrupt
        return solution

    monkeypatch.setattr("patchtour.solver.solve", impatient)
    outcome = run(f"solve {FILES} --output-dir plans --json")
    assert (outcome.status, costs(outcome)) == (130, {"furnace": 330, "colours": 90})
    assert "1 file not read" in outcome.err
    assert [path.name for path in folder.glob("plans/*")] == ["furnace.json"]


@pytest.fixture(scope="module")
def cluster():
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def at_work(cluster):
    """The address and process of each worker that is solving."""
    states = cluster.run(lambda dask_worker: dask_worker.state.executing_count and os.getpid())
    return [(worker, pid) for worker, pid in states.items() if pid]


def test_the_library_solves_on_a_dask_cluster(cluster):
    problems = [pt.read(file) for file in ("furnace.csv", "furnace.csv", "furnace-as-typed.csv")]
    assert pt.solve_many(problems, executor=cluster.get_executor()) == list(map(pt.solve, problems))


@posix
def test_ctrl_c_frees_the_clusters_workers(start, cluster, hard):
    process = start(f"solve {hard} --time-limit inf --scheduler {cluster.scheduler.address}")
    until(lambda: at_work(cluster))
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    until(lambda: not at_work(cluster))


def test_a_dask_cluster_finishes_the_batch_though_a_worker_is_killed(start, cluster, hard):
    process = start(f"solve furnace.csv {hard} --time-limit 2 --json --scheduler {cluster.scheduler.address}")
    assert json.loads(process.stdout.readline())["cost"] == 330
    ((worker, pid),) = until(lambda: at_work(cluster))
    psutil.Process(pid).kill()
    out, err = process.communicate()
    assert (process.returncode, len(json.loads(out)["order"])) == (0, 700)
    assert f"The worker {worker} has gone" in err
    assert cluster.submit(abs, -1).result() == 1


def test_a_problem_that_the_cluster_gives_up_sets_the_status(start, cluster, hard):
    def allow(failures, dask_scheduler):
        before, dask_scheduler.allowed_failures = dask_scheduler.allowed_failures, failures
        return before

    cluster.wait_for_workers(2)
    before = cluster.run_on_scheduler(allow, 0)
    process = start(f"solve furnace.csv {hard} --json --scheduler {cluster.scheduler.address}")
    assert json.loads(process.stdout.readline())["cost"] == 330
    ((_, pid),) = until(lambda: at_work(cluster))
    psutil.Process(pid).kill()
    out, err = process.communicate()
    cluster.run_on_scheduler(allow, before)
    assert (process.returncode, out) == (1, "")
    assert "error: hard: Each worker that took this problem died" in err


def test_a_scheduler_that_does_not_answer_is_bad_input(run, monkeypatch):
    monkeypatch.setattr("patchtour.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = run(f"solve {FILES} --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert outcome.status == 2
    assert "No Dask scheduler answers" in outcome.err


def test_the_batch_ends_when_the_scheduler_dies(start, folder, hard):
    dask = [sys.executable, "-m", "dask"]
    address = ["--scheduler-file", "scheduler.json"]
    quiet = {"stderr": subprocess.DEVNULL}
    scheduler = subprocess.Popen(
        [
            *dask,
            "scheduler",
            "--host",
            "127.0.0.1",
            "--port",
            "0",
            "--dashboard-address",
            "127.0.0.1:0",
            *address,
        ],
        **quiet,
    )
    worker = subprocess.Popen(
        [*dask, "worker", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--nthreads", "2", *address],
        **quiet,
    )
    with scheduler, worker:
        try:
            until(
                lambda: (
                    (folder / "scheduler.json").exists()
                    and (folder / "scheduler.json").read_text().strip().endswith("}")
                )
            )
            where = json.loads((folder / "scheduler.json").read_text())["address"]
            process = start(
                f"solve furnace.csv {hard} --time-limit inf --output-dir plans --scheduler {where}"
            )
            until((folder / "plans" / "furnace.json").exists)
            scheduler.kill()
            _, errors = process.communicate(timeout=90)
        finally:
            scheduler.kill()
            worker.kill()
    assert process.returncode == 1
    assert "What was finished is kept" in errors
