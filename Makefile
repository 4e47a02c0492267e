# make demo          set everything up, and link the bundled sample
# make test          set everything up, and run the tests
# make test-slow     the same for the long tests: many stored runs, public data, benchmarks, Dask, pg_cron, upgrades
# make test-desktop  the same for the tests in QGIS and Chromium
# make test-windows  the tests that need no server, in Windows Python under Wine
# make test-lowest   the tests with every dependency at the lowest version that pyproject.toml allows
# make lint          ruff, mypy and the import contracts
PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test test-slow test-desktop test-windows test-lowest lint system desktop-system

demo: .venv/installed
	$(BIN)/quadsky demo

test: .venv/installed-dev
	$(BIN)/pytest -n 3

test-slow: .venv/installed-dev
	$(BIN)/pytest -n 2 -m slow

test-desktop: .venv/installed-dev | desktop-system
	$(BIN)/pytest -m desktop

test-windows: .venv/installed-dev
	@PIP=$(CURDIR)/$(BIN)/pip sh scripts/test-under-wine

test-lowest: | system
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^dev/p' pyproject.toml | grep -o '"[^"]*>=[^"]*"' | sed 's/"//g; s/\[.*\]//; s/>=/==/' > .venv-lowest/bounds
	.venv-lowest/bin/pip install --quiet --disable-pip-version-check --constraint .venv-lowest/bounds --editable '.[dev]'
	.venv-lowest/bin/pytest -n 3

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

system:
	@[ "$(SYSTEM_PACKAGES)" = skip ] || sh scripts/install-system-packages

desktop-system:
	@[ "$(SYSTEM_PACKAGES)" = skip ] || sh scripts/install-system-packages desktop

.venv/installed: pyproject.toml | system
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | system
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed
