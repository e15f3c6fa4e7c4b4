# `make demo` and `make test` need only Python 3.11 or later. They set up .venv themselves.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint test-lowest

demo: $(VENV)/installed
	$(BIN)/sigma1 demo demo --force
	@echo "To get those commands in this shell, first run: . $(BIN)/activate"

test: lint
	$(BIN)/python -c "import emulator; emulator.Processor().run(10**8)"  # compiles the processor once, for all the workers
	$(BIN)/python -m pytest -q -n auto --dist loadfile

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests, on the oldest release of each library that pyproject.toml allows. Needs Python 3.11.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-lowest/pins
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/pins --editable ".[dev]"
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-lowest/cache" .venv-lowest/bin/python -m pytest -q -n auto --dist loadfile

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ $(VENV)/installed
