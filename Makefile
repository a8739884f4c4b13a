# Each target sets up .venv by itself. Choose another interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint package docs pictures bench

demo: .venv/.run
	$(BIN)/rms compile specs/hoppers/fleet.rms --out build

test: .venv/.test
	$(BIN)/python -m pytest -n auto --dist loadgroup -q

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

package: .venv/.dev
	$(BIN)/python .ci/installs.py

docs: .venv/.run
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/catalogues.py

pictures: .venv/.test
	$(BIN)/python docs/pictures/take.py

bench: .venv/.dev .venv/peers/.ready
	$(BIN)/python -m benchmarks $(ARGS)

# The libraries that the benchmarks race against are no dependencies, so they live apart.
.venv/peers/.ready: benchmarks/peers.txt | .venv/pyvenv.cfg
	$(PYTHON) -m venv .venv/peers
	$(subst .venv,.venv/peers,$(BIN))/python -m pip install --quiet --requirement $<
	@touch $@

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "rms needs Python 3.11 or later: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run .venv/.test .venv/.dev: .venv/.%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter-out run,$*),[$*])'
	$(BIN)/python -m compileall -q railmaint_dsl
	@touch $@
