PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo quick test lint wheel

demo: .venv/.demo
	$(BIN)/swarm run doughnut

quick: .venv/.test
	$(BIN)/python -m pytest -n auto -m "not processes and not slow" $(PYTEST)

test: .venv/.test
	$(BIN)/python -m pytest -n auto $(PYTEST)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/.lint
	$(BIN)/python -m build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	touch $@
