PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test validate benchmark

demo: $(VENV)/installed
	$(BIN)/sunworth run solar-value --out results/solar-value

test: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2 --dist loadfile

validate: $(VENV)/installed
	$(BIN)/pytest -q -n 2 --dist loadfile -m validation --validation-page=docs/validation.md

benchmark: $(VENV)/installed
	$(BIN)/pip install -q -e ".[benchmark]"
	$(BIN)/python -m benchmarks $(TOPIC)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e ".[dev]"
	touch $@
