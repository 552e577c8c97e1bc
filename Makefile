# Every target does its own set-up, in a local virtual environment.
PYTHON ?= python3
VENV ?= .venv
# The folder with the public models that the study `real` reads. Without it that study is skipped.
DATA ?=

BIN := $(VENV)/bin
STUDIES := agreement census forbidden erdos-renyi scaling placement $(if $(wildcard $(DATA)),real)

.PHONY: demo test lint bench results clean $(STUDIES:%=results-%)
.SECONDARY:

demo: $(VENV)/with-highs
	$(BIN)/mcp-ilp solve examples/paper.json --backend both
	@echo
	$(BIN)/mcp-ilp experiment --group-by family --out results/demo

test: $(VENV)/with-test
	$(BIN)/pytest -n auto $(PYTEST_ARGS)

lint: $(VENV)/with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/with-bench
	$(BIN)/python -m experiments.benchmark $(SECTIONS)

# Rows stay in experiments/runs, so a stopped study resumes. `make clean` starts afresh.
results: $(STUDIES:%=results-%)

results-scaling: FLAGS = --jobs 1
results-real: FLAGS = --data $(DATA)
$(STUDIES:%=results-%): results-%: $(VENV)/with-highs
	$(BIN)/mcp-ilp experiment experiments/$*.toml --out experiments/runs/$* $(FLAGS)
	rm -rf experiments/results/$*
	mkdir -p experiments/results/$*
	cd experiments/runs/$* && cp summary.* manifest.json *.pdf *.png ../../results/$*

clean:
	rm -rf experiments/runs results/demo

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@
