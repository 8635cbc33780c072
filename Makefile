PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: install reproduce test lint

install: .venv/has-extras

.venv/has-sumbench: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sumbench needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	@# pip leaves this undone for an editable install, and PYTHONDONTWRITEBYTECODE would for good.
	$(BIN)/python -m compileall -q generators harness solvers
	@echo "Compiling the solvers' kernels (once)"
	$(BIN)/python -c 'import solvers.registry as registry; registry.compile_all()'
	touch $@

# The peers and Dask are most of a gigabyte, which `reproduce` does without.
.venv/has-extras: .venv/has-sumbench
	$(PIP) --editable '.[dev]'
	touch $@

reproduce: .venv/has-sumbench
	$(BIN)/sumbench reproduce $(ARGS)

test: install
	$(BIN)/pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
