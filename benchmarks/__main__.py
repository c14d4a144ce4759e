"""Run benchmark suites and print their tables as Markdown."""

import argparse
import os
import platform
import traceback
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Options
from patchtour.runtime.threads import cores

SUITES = (
    "furnace",
    "structure",
    "validity",
    "tsplib",
    "flowshops",
    "hard",
    "symmetric",
    "generated",
    "products",
    "schedules",
    "lines",
    "running",
    "board",
    "large",
    "reading",
    "batch",
    "startup",
    "limits",
    "memory",
    "baseline",
)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)} (default: all)"
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        default=os.environ.get("PATCHTOUR_DATA") or None,
        help="the public benchmark files (default: $PATCHTOUR_DATA)",
    )
    parser.add_argument("--quick", action="store_true", help="only a few small instances of each suite")
    parser.add_argument("--no-peers", dest="peers", action="store_false", help="leave out the other solvers")
    parser.add_argument(
        "--peer-limit",
        type=float,
        metavar="SECONDS",
        default=Options.peer_limit,
        help="CP-SAT's time limit, and a tenth of LKH's (default: %(default)s)",
    )
    parser.add_argument(
        "--peer-every",
        type=int,
        metavar="K",
        default=1,
        help="in the public sets of `schedules`, give the peers only every K-th instance",
    )
    parser.add_argument(
        "--largest",
        type=int,
        metavar="JOBS",
        default=Options.largest,
        help="where the suite `large` stops (default: %(default)s)",
    )
    parser.add_argument(
        "--baseline",
        metavar="PYTHON",
        help="the Python of another version, for `baseline`, `symmetric` and `startup`",
    )
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="only the parts of a suite with such a name"
    )
    given = parser.parse_args()
    for suite in given.suites:
        if suite not in SUITES:
            parser.error(f'there is no suite "{suite}"; choose from {", ".join(SUITES)}')
    if given.data and not given.data.is_dir():
        parser.error(f"{given.data} is not a folder")
    return given


def main() -> None:
    given = arguments()
    packages = [
        "patchtour",
        "numpy",
        "highspy",
        *(["ortools", "elkai", "pyvrp", "didppy"] if given.peers else []),
    ]
    versions = ", ".join(f"{package} {version(package)}" for package in packages)
    print(f"{cores()} cores, {platform.machine()}, Python {platform.python_version()}, {versions}")
    options, failed = (
        Options(
            given.data,
            given.quick,
            given.peers,
            given.peer_limit,
            given.largest,
            given.baseline,
            given.peer_every,
            given.only,
        ),
        [],
    )
    for suite in given.suites or SUITES:
        try:
            import_module(f"benchmarks.{suite}").run(options)
        except Exception:  # One suite's failure must not cost the hours of the others.
            traceback.print_exc()
            failed.append(suite)
    if failed:
        raise SystemExit(f"These suites failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
