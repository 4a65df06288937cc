PYTHON ?= python3
BIN := .venv/bin
INSTALL := install --quiet --constraint requirements.lock
PIP := $(BIN)/python -m pip --disable-pip-version-check
COMPILE := $(BIN)/python -m compileall -q eventrisk flows forecasting reports risk warehouse

# uv compiles no bytecode, so the first import has to be free to.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint wheel-check lock

demo: .venv/.installed
	@$(BIN)/eventrisk demo
	@echo; echo "To use those commands in this shell, first run: . $(BIN)/activate"

test: .venv/.developing
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: .venv/.developing
	bash .ci/check-wheel

# Pins every dependency for every platform.
lock: .venv/.developing
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate --quiet \
		--output-file requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing eventrisk into .venv, which takes a minute or two."
	@$(PIP) $(INSTALL) --editable .
	@$(COMPILE)
	@touch $@

.venv/.developing: pyproject.toml requirements.lock | $(BIN)/python
	$(PIP) $(INSTALL) uv
	$(BIN)/uv pip $(INSTALL) --python $(BIN)/python --editable '.[dask,dev]'
	@$(COMPILE)
	@touch $@ .venv/.installed
