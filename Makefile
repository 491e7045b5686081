PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-oldest lint docs accuracy paper bench corpus

demo: $(VENV)/installed
	$(BIN)/newcomb convert examples/b1950.csv --sexagesimal -o $(VENV)/demo.csv --overwrite
	@cut -d, -f1-3,16,17 $(VENV)/demo.csv | awk -F, '{printf "%-18s%-15s%-16s%-15s%s\n", $$1, $$2, $$3, $$4, $$5}'

test: $(VENV)/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

# Every dependency at its lower bound.
test-oldest:
	$(PYTHON) -m venv --clear --upgrade-deps $(VENV)-oldest
	$(PYTHON) tests/lower_bounds.py > $(VENV)-oldest/bounds.txt
	$(VENV)-oldest/bin/pip install --quiet --constraint $(VENV)-oldest/bounds.txt --editable ".[test]"
	$(VENV)-oldest/bin/pytest -q -n 2 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# The manual as a site, in site/. A broken link or anchor fails it.
docs: $(VENV)/installed-dev
	$(BIN)/mkdocs build --strict

accuracy: $(VENV)/installed-dev
	@$(BIN)/python benchmarks/accuracy.py

paper: $(VENV)/installed-dev
	@$(BIN)/python tests/printed_series.py

bench: $(VENV)/installed-dev
	@$(BIN)/python benchmarks/speed.py $(ONLY)

# The files of benchmarks/corpus.toml that are in that folder: make corpus FOLDER=...
corpus: $(VENV)/installed-dev
	@$(BIN)/python benchmarks/corpus.py $(FOLDER)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
