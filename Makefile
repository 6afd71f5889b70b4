PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin
NODE := PATH="$(CURDIR)/$(BIN):$(CURDIR)/.venv/node/node_modules/.bin:$$PATH"
# Files go in their own order. Sorted by their number of tests, the slow browser files would come last.
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: run test test-slow lint benchmark system-packages

run: .venv/run.stamp
	$(BIN)/python -m pages.serve --port $(PORT)

test: .venv/test.stamp system-packages
	$(PYTEST) -m "not slow"

test-slow: .venv/axe.stamp system-packages
	$(PYTEST) -m slow

lint: .venv/node.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NODE) biome ci .
	$(NODE) tsc --project .

benchmark: .venv/benchmark.stamp
	$(BIN)/python -m benchmarks

# Without these, and without the right to install them, the tests that need them are skipped loudly.
system-packages:
	@missing=; \
	command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
	    || command -v google-chrome >/dev/null || missing=chromium; \
	command -v redis-server >/dev/null || missing="$$missing redis-server"; \
	command -v nec2c >/dev/null || missing="$$missing nec2c"; \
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

.venv/node.stamp: Makefile .venv/test.stamp
	$(NODE) npm install --silent --no-package-lock --prefix .venv/node typescript@7.1.2 @biomejs/biome@2.6.11
	touch $@

.venv/axe.stamp: Makefile .venv/test.stamp
	$(NODE) npm install --silent --no-package-lock --prefix .venv/axe axe-core@4.14.1
	touch $@

.venv/benchmark.stamp: benchmarks/requirements.txt .venv/test.stamp
	$(BIN)/python -m pip install -q -r $<
	touch $@
