PYTHON ?= python3
VENV ?= .venv
DATA ?= $(or $(CLUTOP_DATA),../shared/data)
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/pip install -q
KERNELS := setup.py $(shell find clutopss/kernels -name '*.py' -o -name '*.pxd')

.PHONY: run test test-checked lint regression benchmark clean

run: $(VENV)/installed
	$(BIN)/clutop -t 10 -f instances/together-30.txt

# Tests of the time limit run last and alone, so that the others cannot starve them.
test: $(VENV)/developing
	$(BIN)/pytest -q -n auto --dist worksteal -m "not timed"
	$(BIN)/pytest -q -m timed

test-checked: $(VENV)/developing
	CLUTOP_CHECKED=1 $(BIN)/python setup.py -q build --build-lib build/checked/lib
	PYTHONPATH=$(CURDIR)/build/checked/lib $(BIN)/pytest -q -n auto tests/kernels tests/search -m "not timed" -k "not repair and not one_solution and not licence"

lint: $(VENV)/developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

regression: $(VENV)/installed
	$(BIN)/clutop bench instances --benchmarks solutions/profits.csv --out results/regression $(shell cat instances/regression.flags)
	$(BIN)/clutop bench instances/together-30.txt --benchmarks solutions/profits.csv --out results/regression-repair -t 120 --iterations 60000 --threads 1 --operators repair --max-gap 12
ifneq ($(wildcard $(DATA)/course),)
	$(BIN)/clutop bench $(DATA)/course --benchmarks solutions/profits.csv --out results/regression-official $(shell cat instances/regression.flags)
endif

benchmark: $(VENV)/developing
	$(BIN)/pip install -q pyvrp
	CLUTOP_DATA=$(DATA) $(BIN)/python benchmarks/run.py $(SUITES)

clean:
	rm -rf $(VENV) build results clutopss.egg-info
	find clutopss -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(KERNELS) | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/developing: pyproject.toml $(KERNELS) | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch $@ $(VENV)/installed
