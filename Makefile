# Each target sets up what it needs in .venv, with the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
# As pip does for a wheel. Where Python is told to keep no bytecode, each worker would compile the engine again.
COMPILE := $(BIN)/python -m compileall -q symderiv derivations

.PHONY: build test test-long lint benchmark

build: .venv/has-base
	$(COMPILE)
	$(BIN)/symderiv build $(if $(shell command -v pdflatex),--pdf)

test: .venv/has-test
	$(COMPILE)
	$(BIN)/pytest --numprocesses auto --dist worksteal

test-long: .venv/has-test
	$(BIN)/pytest --numprocesses auto --dist worksteal -m long

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/has-benchmark
	$(COMPILE)
	for name in claims deriving accuracy kernels manuscripts manuscript_pages fitter commands; do $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
