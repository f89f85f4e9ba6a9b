PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint test-system soak bench mutation bundle pins

demo: .venv/demo.stamp
	@$(BIN)/acbridge demo

test: .venv/dev.stamp
	$(BIN)/pytest -q -n 6 --dist worksteal

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-system: .venv/dev.stamp
	tests/system/prepare
	$(BIN)/pytest -q -n 3 --dist worksteal tests/system

soak: .venv/dev.stamp
	$(BIN)/python -m benchmarks.model
	$(BIN)/python -m benchmarks.soak $(ARGS)

bench: .venv/dev.stamp
	$(BIN)/python -m benchmarks.bench $(ARGS)
ifndef ARGS
	$(BIN)/python -m benchmarks.uplink
	tests/system/prepare
	$(BIN)/python -m benchmarks.cluster
endif

mutation: .venv/dev.stamp
	$(BIN)/python -m benchmarks.mutation $(ARGS)

bundle: | $(BIN)/python
	@$(BIN)/python deploy/bundle $(ARCH)

COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --generate-hashes --no-header
pins: .venv/dev.stamp
	$(COMPILE) --extra dev -o requirements-dev.txt
	$(COMPILE) --constraint requirements-dev.txt --no-annotate -o requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "acbridge needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/demo.stamp: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet -e '.[demo]'
	@touch $@

.venv/dev.stamp: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/pip install --quiet -r requirements-dev.txt
	$(BIN)/pip install --quiet --no-deps -e .
	@touch $@ .venv/demo.stamp
