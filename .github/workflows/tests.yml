name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: make ${{ matrix.targets }} on ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}-latest
    defaults:
      run:
        shell: bash
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu, python: "3.11", targets: lint docs demo test-numba test }
          - { system: ubuntu, python: "3.13", targets: test }
          - { system: ubuntu, python: "3.11", targets: test-oldest }
          - { system: macos, python: "3.13", targets: demo test }
          - { system: windows, python: "3.13", targets: demo test }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - if: matrix.system == 'windows'
        run: choco install make --no-progress
      - run: make ${{ matrix.targets }}

  wheels:
    name: Wheel for ${{ matrix.system }}
    runs-on: ${{ matrix.system }}-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu, macos, windows]
    steps:
      - uses: actions/checkout@v4
      # pyproject.toml says which wheels are built, and how each is tested once it is installed.
      - run: pipx run cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.system }}
          path: dist/*.whl
