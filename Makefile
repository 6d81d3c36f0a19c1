PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-fast lowest lint bench

run: .venv/.app
	$(BIN)/python -m lsviz $(FLAGS)

test: .venv/.test
	$(BIN)/python -m tests.browser.install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

# The inner loop: the engine, the library and the figures, with no app and no long simulations.
test-fast: .venv/.test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal tests/engine tests/plots tests/test_api.py tests/test_layers.py \
		$(addprefix --ignore=tests/engine/test_,coverage_guard.py dependence.py properties.py)

# The engine, the reader and the library on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv .venv/lowest
	$(PYTHON) .ci/lowest.py > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install -q -c .venv/lowest/pins.txt -e . hypothesis odfpy polars pytest pytest-xdist sympy xlwt
	OPENBLAS_NUM_THREADS=1 .venv/lowest/bin/pytest -q -n 2 tests/engine tests/data tests/test_api.py tests/test_cli.py

# Only this target needs Node, for the browser code.
lint: .venv/.test node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

bench: .venv/.bench
	$(BIN)/python -m tests.browser.install
	for name in speed whole_table reading latency load lab suggest; do $(BIN)/python -m benchmarks.$$name || exit 1; done

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[$*]"
	touch $@
