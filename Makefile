PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TABLES := tip-1 tip-2 tip-3 tip-4 cciw-1 cic-1 cic-2 vrhel-1 vrhel-2 vrhel-3 sensors

# A local mirror of the public data saves downloading it.
ifneq ($(wildcard ../shared/datasets),)
export PREFILTER_DATA ?= $(abspath ../shared/datasets)
endif

.PHONY: demo test lint test-oldest tables $(TABLES) bench docs cameras

demo: $(VENV)/.run
	$(BIN)/prefilter solve-data --config configs/demo.yaml

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

tables: $(VENV)/.run
	$(BIN)/prefilter tables

$(TABLES): $(VENV)/.run
	$(BIN)/prefilter tables $@

bench: $(VENV)/.run
	$(BIN)/python -m benchmarks.run

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.run
