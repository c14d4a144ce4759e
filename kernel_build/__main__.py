"""`python -m kernel_build` builds the library in place, in a checkout."""

import argparse
import os
import sys
from pathlib import Path

from kernel_build.errors import BuildError

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / "src" / "patchtour" / "runtime" / "kernels"


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m kernel_build", description="Compile patchtour's kernels."
    )
    parser.add_argument("--into", type=Path, default=HOME, metavar="FOLDER", help="where the library goes")
    parser.add_argument("--package", default="patchtour.algorithms", help="whose kernels are compiled")
    arguments = parser.parse_args()

    # The code must not depend on how the user has set up Numba, nor on another patchtour that is installed.
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    sys.path.insert(0, str(ROOT / "src"))
    from kernel_build.library import build

    cache = Path(os.environ.get("PATCHTOUR_BUILD_CACHE") or ROOT / "build" / "kernels")
    try:
        build(arguments.package, arguments.into.absolute(), cache.absolute())
    except BuildError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
