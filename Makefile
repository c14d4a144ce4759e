VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint docs benchmarks test-oldest
.DELETE_ON_ERROR:

demo: $(VENV)/.runtime
	$(BIN)/patchtour schedule examples/week.xlsx --start "2027-01-04 06:00" --shifts "Mon-Fri 06:00-14:00"

test: $(VENV)/.with-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in build/site.
docs: $(VENV)/.with-docs
	$(BIN)/mkdocs build --strict

benchmarks: $(VENV)/.with-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

# The tests, in an environment of their own that has each dependency at its declared lower bound.
test-oldest:
	mkdir -p build
	sed -nE 's/^ +"([a-z0-9-]+)(\[.*\])?>=([0-9.]+)",$$/\1==\3/p' pyproject.toml > build/oldest.txt
	$(MAKE) test VENV=build/oldest PINS="--constraint build/oldest.txt"

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

# Each of these empty files records an install, which is repeated when pyproject.toml changes.
$(VENV)/.runtime: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) $(PINS) --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(VENV)/.with-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) $(PINS) --editable ".[$*]"
	touch $@
