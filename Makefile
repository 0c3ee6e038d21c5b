# Needs only Python 3.11 or later. Everything else is installed into .venv on first use.

PORT ?= 8000
PYTHON ?= $(shell for name in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN = .venv/bin

.PHONY: run test lint bench drills pictures requirements

run: .venv/with-nothing  ## Serve the demo
	$(BIN)/python manage.py serve --demo --port $(PORT)

test: .venv/with-test  ## Run the tests; on PostgreSQL if DATABASE_URL is set
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/with-lint  ## Check style, types, the direction of imports, and migrations
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: .venv/with-bench  ## Measure labunc beside its peers
	$(BIN)/python -m tests.benchmarks $(ARGS)

drills: .venv/with-nothing  ## Kill, starve and crowd real servers; see docs/contributing/faults.md
	$(BIN)/python -m tests.drills $(ARGS)

pictures: .venv/with-test  ## Take the manual's pictures from the demo; needs Chromium
	PICTURES=docs/pictures $(BIN)/python -m pytest tests/browser/test_tutorial.py

requirements: .venv/with-lint  ## Pin the newest versions that pyproject.toml allows
	$(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --upgrade --quiet \
		--custom-compile-command "make requirements" --output-file requirements.txt

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "labunc needs Python 3.11 or later. Name one with PYTHON=" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/with-nothing: requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt
	@touch $@

.venv/with-%: pyproject.toml .venv/with-nothing
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt -e ".[$*]"
	@touch $@
