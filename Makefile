PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test test-long lint study bench fuzz

demo: $(INSTALLED)
	$(BIN)/keelwatch demo

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not long"

test-long: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m long

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict -p keelwatch
	$(BIN)/lint-imports

study: $(INSTALLED)
	$(BIN)/python -m benchmarks.study

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks.speed

fuzz: $(INSTALLED)
	$(BIN)/pip install --quiet atheris==3.0.0
	$(BIN)/python -m benchmarks.fuzz

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
