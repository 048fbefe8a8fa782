PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench pins

run: .venv/.app
	$(BIN)/tailrace serve

test: .venv/.dev
	@scripts/install-test-tools
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev
	$(BIN)/pip install --quiet -c requirements.txt -e ".[peers]"
	$(BIN)/python -m benchmarks

# After a change to the dependencies in pyproject.toml.
pins: .venv/.dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --fork-strategy fewest \
		--custom-compile-command "make pins" pyproject.toml -o requirements.txt

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e .
	@touch $@

.venv/.dev: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e ".[dev]"
	@touch $@ .venv/.app
