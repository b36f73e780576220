# Needs only Python 3.11 or later and make. `make PYTHON=python3.13 test` picks the interpreter.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint docs test-slow test-package test-slurm

demo: .venv/installed
	$(BIN)/rotorlife demo .

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# Whole runs, studies of scatter, and long random sequences of changes to a campaign. About a quarter of an hour.
test-slow: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 -m slow

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/python -m rotorlife.cli.manual docs/reference
	$(BIN)/python -m mkdocs build

# Builds a wheel and installs it, and the git repository, into new environments.
test-package: .venv/installed
	$(BIN)/python -m pytest -m packaging

# Run it where sbatch works, with TMPDIR on a file system that the nodes share.
test-slurm: .venv/installed-slurm
	$(BIN)/python -m pytest -m slurm

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(None if sys.version_info >= (3, 11) else 'rotorlife needs Python 3.11 or later: run make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable ".[test]"
	$(PYTHON) -c "open('$@', 'w')"

.venv/installed-%: .venv/installed
	$(INSTALL) --editable ".[$*]"
	$(PYTHON) -c "open('$@', 'w')"
