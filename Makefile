PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lowest lint bench

run: .venv/.app
	$(BIN)/python -m lsviz $(FLAGS)

test: .venv/.test
	$(BIN)/python -m tests.browser.install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

# The engine, the reader and the library on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv .venv/lowest
	$(PYTHON) .ci/lowest.py > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install -q -c .venv/lowest/pins.txt -e . hypothesis odfpy polars pytest pytest-xdist xlwt
	OPENBLAS_NUM_THREADS=1 .venv/lowest/bin/pytest -q -n 2 tests/engine tests/data tests/test_api.py tests/test_cli.py

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m tests.browser.install
	for name in speed reading latency load lab suggest; do $(BIN)/python -m benchmarks.$$name || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[$*]"
	touch $@
