PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all lint bench soak docs

demo: .venv/.installed
	$(BIN)/fractal3d run scenes/menger.toml

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 -m "not sweep"

# A third worker takes the time that the others spend waiting for browsers and servers.
test-all: .venv/.installed-dev
	$(BIN)/pytest -n 3

lint: .venv/.installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc

# Whole processes are timed with their bytecode cached, as it is for users.
bench: .venv/.installed-bench
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m benchmarks $(ONLY)

soak: .venv/.installed-dev
	cd tests && ../$(BIN)/python -m solids.printing.soak $(ONLY)

docs: .venv/.installed-dev
	$(BIN)/python -m docs.make $(ONLY)

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Compiling every dependency to bytecode would double the time of the install.
.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --no-compile -e .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --no-compile -e ".[$*]"
	touch $@
