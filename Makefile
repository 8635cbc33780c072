PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install reproduce test lint

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sumbench needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	@echo "Compiling the solvers' kernels (once)"
	$(BIN)/python -c 'import solvers.registry as registry; registry.compile_all()'
	touch $@

reproduce: install
	$(BIN)/sumbench reproduce $(ARGS)

test: install
	$(BIN)/pytest --numprocesses 2 $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
