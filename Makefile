VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
NODE_BIN := build/node/node_modules/.bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo board test kernels lint docs benchmarks test-numba test-oldest test-windows install-for-checks
.DELETE_ON_ERROR:

demo: $(VENV)/.runtime
	$(BIN)/patchtour schedule examples/week.xlsx --start "2027-01-04 06:00" --shifts "Mon-Fri 06:00-14:00"

board: $(VENV)/.runtime
	$(BIN)/patchtour board $(ARGS)

test: $(VENV)/.with-test kernels
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

# A short set of the tests without the library, as where it cannot be built. Numba compiles as they run.
test-numba: $(VENV)/.with-test
	PATCHTOUR_KERNELS=numba $(BIN)/python -m pytest --numprocesses 2 --dist loadfile \
		tests/release/test_plans.py tests/release/test_second_release.py tests/runtime/test_awkward_arrays.py

# Builds the Windows wheel and runs the tests on it, under Wine. The script says what it needs.
test-windows:
	bash tests/under_wine.sh $(ARGS)

# Brings the library up to date. Only the kernels that have been edited are compiled again.
kernels: $(VENV)/.runtime
	$(BIN)/python -m kernel_build

lint: $(VENV)/.with-lint $(NODE_BIN)/tsc
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc --project jsconfig.json

# Only the checks of the board's scripts need Node.js. The page itself has no build step.
$(NODE_BIN)/tsc:
	mkdir -p build/node
	npm install --silent --no-package-lock --prefix build/node typescript@5.9.3 @biomejs/biome@2.6.12

# The manual as a site, in build/site.
docs: $(VENV)/.with-docs
	$(BIN)/mkdocs build --strict

benchmarks: $(VENV)/.with-benchmarks kernels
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
	@echo "Installing patchtour and compiling its kernels. This takes about a minute, once."
	$(INSTALL) $(PINS) --editable .
	$(BIN)/python -m compileall -q src
	touch $@

# All that CI needs, in one install and so with one build of the package.
install-for-checks: | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[test,lint,docs]"
	$(BIN)/python -m compileall -q src
	touch $(VENV)/.runtime $(VENV)/.with-test $(VENV)/.with-lint $(VENV)/.with-docs

$(VENV)/.with-%: $(VENV)/.runtime
	$(INSTALL) $(PINS) --editable ".[$*]"
	touch $@
