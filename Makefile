# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test lint bench evaluate clean
BUILD_INPUTS := pyproject.toml setup.py $(wildcard csrc/* apnea_edge/kernels/*.pyx apnea_edge/papers/*/*.pyx)

demo: .venv/demo
	$(BIN)/apnea-edge demo

test: .venv/dev
	$(BIN)/pytest -q -n auto

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(CC) -std=gnu11 -Wall -Wextra -Werror -fsyntax-only csrc/*.c

bench: .venv/dev
	$(BIN)/python -m tools.bench

evaluate: .venv/dev
	$(BIN)/python -m tools.evaluate

clean:
	rm -rf .venv build *.egg-info apnea_edge/kernels/*.so apnea_edge/papers/*/*.so

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/demo: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install -q -e '.[demo]'
	touch $@

.venv/dev: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install -q -e '.[demo,dev]'
	touch $@ .venv/demo

-include board/image.mk tools/hub/hub.mk
