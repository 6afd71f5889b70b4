PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin

.PHONY: run test lint benchmark system-packages

run: .venv/run.stamp
	$(BIN)/python -m pages.serve --port $(PORT)

test: .venv/test.stamp system-packages
	$(BIN)/python -m pytest

lint: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/benchmark.stamp
	$(BIN)/python -m benchmarks

# Without these, and without the right to install them, the tests that need them are skipped loudly.
system-packages:
	@missing=; \
	command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
	    || command -v google-chrome >/dev/null || missing=chromium; \
	command -v redis-server >/dev/null || missing="$$missing redis-server"; \
	if [ -n "$$missing" ] && [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
	    apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y $$missing; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements.txt
	touch $@

.venv/test.stamp: tests/requirements.txt .venv/run.stamp
	$(BIN)/python -m pip install -q -r $<
	touch $@

.venv/benchmark.stamp: benchmarks/requirements.txt .venv/test.stamp
	$(BIN)/python -m pip install -q -r $<
	touch $@
