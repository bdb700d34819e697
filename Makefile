PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint benchmark

demo: .venv/.has-base
	$(BIN)/metalpad run rotating-wave -o demo.h5 --animate demo.gif --overwrite \
		--set output.fields=u_metal,v_metal --set output.frame_interval=0.2

test: .venv/.has-test
	$(BIN)/python -m pytest -n 2 -q -m "not slow"

test-slow: .venv/.has-test
	$(BIN)/python -m pytest -n 2 -q -m slow

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.has-benchmark
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
