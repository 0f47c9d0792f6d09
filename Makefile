# Everything is installed into .venv, from hashed requirements. `make help` lists the targets.

SOURCE = demo
PYTHON ?= python3
UV_VERSION = 0.13.15

BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILE = $(BIN)/uv pip compile --quiet --universal --generate-hashes --no-header \
	--python-version 3.11 pyproject.toml
# pytest exits with 5 when a marker selects nothing.
ALLOW_EMPTY = || [ $$? -eq 5 ]

.PHONY: help run test test-ops test-acceptance lint schemas requirements
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-16s %s\n", $$1, $$2 }' Makefile

run: .venv/runtime.installed ## Run everything here until Ctrl-C; SOURCE=demo|jma|dmdata|PATH
	@exec $(BIN)/jmabus up --source "$(SOURCE)"

test: .venv/dev.installed ## Run the tests; those that need Kafka or the corpus skip without it
	$(BIN)/pytest -m "not ops and not acceptance" --numprocesses 2 --dist loadfile

test-ops: .venv/dev.installed ## Test the chart, the Compose file and the alert rules
	$(BIN)/pytest -m ops $(ALLOW_EMPTY)

test-acceptance: .venv/dev.installed ## Test the installed package, and the board in a browser
	$(BIN)/pytest -m acceptance $(ALLOW_EMPTY)

lint: .venv/dev.installed ## Check style, types and the direction of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

schemas: .venv/dev.installed ## Regenerate the schemas from the code
	$(BIN)/python -m tools.generate

requirements: .venv/created ## Bring requirements/ up to date with pyproject.toml
	$(INSTALL) uv==$(UV_VERSION)
	$(COMPILE) -o requirements/runtime.txt
	$(COMPILE) --group dev -c requirements/runtime.txt -o requirements/dev.txt
	$(COMPILE) --group bench -c requirements/dev.txt -o requirements/bench.txt

.venv/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "jmabus needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12" >&2; \
		exit 1; }
	@$(PYTHON) -m venv .venv
	@touch $@

.venv/%.installed: requirements/%.txt pyproject.toml .venv/created
	@echo "Installing jmabus and its $* requirements into .venv" >&2
	@$(INSTALL) --require-hashes -r $<
	@$(INSTALL) --no-deps --editable .
	@touch $@
