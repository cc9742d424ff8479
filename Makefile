PYTHON ?= python3
BIN := .venv/bin

# pip compiles nothing below, so Python must cache what it compiles: the tests start it many times.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint

demo: .venv/installed
	mkdir -p build
	$(BIN)/limitopt example corner-bay > build/corner-bay.toml
	$(BIN)/limitopt solve build/corner-bay.toml --plot build/corner-bay.png

# The two workers fill the cores already, so more threads would only wait for each other.
test: .venv/installed
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict limitopt
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[test,lint]"
	touch $@
