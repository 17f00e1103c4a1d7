PYTHON ?= python3
export VENV ?= .venv
DATA ?= $(or $(CLUTOP_DATA),data)
OFFICIAL := $(firstword $(wildcard $(DATA)/course ../shared/data/course))
BIN := $(VENV)/bin

.PHONY: run test setup test-checked test-windows lint regression data benchmark wheels clean

run:
	$(PYTHON) start.py

test:
	$(PYTHON) start.py test

setup:
	@$(PYTHON) start.py setup

test-checked: setup
	CLUTOP_CHECKED=1 $(BIN)/python setup.py -q build --build-lib build/checked/lib
	PYTHONPATH=$(CURDIR)/build/checked/lib $(BIN)/pytest -q -n auto tests/kernels tests/search -m "not timed" -k "not repair and not one_solution and not licence"

test-windows: setup
	$(BIN)/python tests/wine.py $(TESTS)

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

regression: setup
	$(BIN)/clutop bench instances --benchmarks solutions/profits.csv --out results/regression $(shell cat instances/regression.flags)
	$(BIN)/clutop bench instances/together-30.txt --benchmarks solutions/profits.csv --out results/regression-repair -t 120 --iterations 60000 --threads 1 --operators repair --max-gap 12
ifneq ($(OFFICIAL),)
	$(BIN)/clutop bench $(OFFICIAL) --benchmarks solutions/profits.csv --out results/regression-official $(shell cat instances/regression.flags)
endif

data:
	CLUTOP_DATA=$(DATA) $(PYTHON) benchmarks/fetch.py $(SETS)

benchmark: setup
	$(BIN)/python -m pip install -q pyvrp
	CLUTOP_DATA=$(DATA) $(BIN)/python benchmarks/run.py $(SUITES)

# The wheel is built from the source package, so a file that is missing there shows.
wheels: setup
	$(BIN)/python -m pip install -q build auditwheel patchelf
	rm -rf dist build/wheels
	$(BIN)/python -m build --outdir build/wheels
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair -w dist build/wheels/*.whl
	mv build/wheels/*.tar.gz dist
	for package in $(CURDIR)/dist/*; do (cd "$$(mktemp -d)" && trap 'rm -rf "$$PWD"' EXIT && \
	    $(PYTHON) -m venv venv && venv/bin/pip install -q "$$package" && \
	    venv/bin/clutop generate -o example.txt && venv/bin/clutop -q -t 3 -f example.txt && \
	    venv/bin/clutop check example.txt example.sol) || exit 1; done

clean:
	rm -rf $(VENV) build dist results clutopss.egg-info
	find clutopss -name '*.so' -delete
