PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TABLES := tip-1 tip-2 tip-3 tip-4 cciw-1 cic-1 cic-2 vrhel-1 vrhel-2 vrhel-3 sensors

# A local mirror of the public data saves downloading it.
ifneq ($(wildcard ../shared/datasets),)
export PREFILTER_DATA ?= $(abspath ../shared/datasets)
endif

.PHONY: demo test lint test-oldest tables $(TABLES) bench docs

demo: $(VENV)/.run
	$(BIN)/prefilter solve-data --config configs/demo.yaml

# pytest's workers fill the cores already.
test test-oldest: export OPENBLAS_NUM_THREADS = 1
# Without bytecode, every command that a test or a benchmark starts compiles the package again.
test test-oldest bench: export PYTHONDONTWRITEBYTECODE =

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

tables: $(VENV)/.run
	$(BIN)/prefilter tables

$(TABLES): $(VENV)/.run
	$(BIN)/prefilter tables $@

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks.run
	$(BIN)/python -m benchmarks.real_photos
	$(BIN)/pytest -q benchmarks

# The generated pages of docs/, but for those of `bench`.
docs: $(VENV)/.test
	$(BIN)/python scripts/write_references.py
	$(BIN)/python scripts/write_showcase.py

# The tests again, with every dependency at the lowest version that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .venv-oldest
	sed -n 's/^    "\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml > .venv-oldest/oldest.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/oldest.txt --editable ".[test,photo]"
	.venv-oldest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*,photo]"
	touch $@ $(VENV)/.run
