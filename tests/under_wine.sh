#!/usr/bin/env bash
# Builds the Windows wheel with a Windows Python under Wine, installs it there, and runs the tests on it.
# It needs Wine (Debian's wine and wine64) and micromamba. Arguments go to pytest.
# Wine is evidence about Windows, and not the same thing.
set -euo pipefail
cd "$(dirname "$0")/.."

for tool in wine micromamba; do
    command -v "$tool" >/dev/null || { echo "make test-windows needs $tool." >&2; exit 1; }
done

folder="$PWD/build/windows"
export WINEPREFIX="$folder/prefix" WINEDEBUG=-all
# Wine's own C runtime lacks functions that NumPy calls, so the one that comes with Python goes first.
export WINEDLLOVERRIDES="ucrtbase=n,b"

# Python under Wine cannot start if its standard input is a file or closed, so all three streams are pipes.
python() {
    true | wine "$folder/python/python.exe" "$@" 2>&1 | cat
}

if [[ ! -e "$folder/python/python.exe" ]]; then
    mkdir -p "$folder"
    winecfg -v win10 2>/dev/null
    micromamba create --yes --quiet --prefix "$folder/python" --platform win-64 -c conda-forge python=3.11
    python -m ensurepip
fi

rm -f "$folder"/*.whl
python -m pip wheel --quiet --no-deps --wheel-dir build/windows .
wheel="build/windows/$(basename "$folder"/patchtour-*-abi3-win_amd64.whl)"
python -m pip install --quiet --no-warn-script-location "$wheel[test]"
python -m pip install --quiet --no-warn-script-location --force-reinstall --no-deps "$wheel"
echo "Built and installed $wheel"

# The pages are tested in Chromium and the manual's examples in bash. Neither is there under Wine.
# A Dask cluster never starts there, and the board's pydantic needs a DLL that Wine 8 lacks. So does calamine.
python -m pytest --numprocesses 2 --dist loadfile --ignore tests/report/html --ignore tests/board \
    --ignore tests/test_docs.py \
    -k "not dask and not gives_up and not another_library" "$@"
