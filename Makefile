# Each target sets up what it needs in .venv.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Four processes keep two cores busy, since many tests wait. tests/conftest.py sets the order.
SPREAD := -rfEs --numprocesses 4 --dist loadfile --no-loadscope-reorder

# The tests start hundreds of processes, which would each compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo reference test test-long test-compose coverage soak chaos bench clean

demo: .venv/runtime
	@$(BIN)/atx demo $(ARGS)

test: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/biome ci --error-on-warnings .
	$(BIN)/pytest $(SPREAD) -m "not long" $(ARGS)

test-long: .venv/dev
	$(BIN)/pytest $(SPREAD) -m long $(ARGS)

test-compose: .venv/dev
	$(BIN)/pytest -rs --timeout 1800 tests/deploy/in_containers.py $(ARGS)

coverage: .venv/dev
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest $(SPREAD) $(ARGS); status=$$?; \
	$(BIN)/coverage combine --quiet && $(BIN)/coverage report && exit $$status

soak: .venv/dev
	$(BIN)/python -m tests.random_days $(ARGS)
	$(BIN)/python -m tests.random_days.live
ifndef ARGS
	ATX_SEEDS='[0, 100]' ATX_API_EXAMPLES=100 $(BIN)/pytest --numprocesses auto --timeout 3600 \
		--hypothesis-profile soak tests/simulation/test_faults.py tests/console/test_openapi.py \
		tests/rules/test_bad_input.py tests/simulation/test_gateway.py
endif

reference: .venv/dev
	$(BIN)/python -m scripts.reference

chaos: .venv/dev
	$(BIN)/python -m tests.chaos $(ARGS)

bench: .venv/bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv .*_cache .coverage* .hypothesis dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("ATX needs Python 3.11 or later: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

# Most of these packages' modules are never imported, so none is compiled until it is.
.venv/dev .venv/bench: .venv/%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --no-compile -e '.[$*]'
	@touch $@ .venv/runtime
