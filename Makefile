# The system's Python is preferred where it will do, since it is built with profile-guided optimisation.
# One that pyenv builds takes from a tenth to a fifth longer to start and to run a small study.
PYTHON ?= $(shell /usr/bin/python3 -c 'import ensurepip, sys; assert sys.version_info >= (3, 11)' 2>/dev/null \
	&& echo /usr/bin/python3 || echo python3)
BIN := .venv/bin
OLDEST := build/oldest
# One more than the two cores that the suite is sized for, since tests of the platform spend time waiting.
PROCESSES ?= 3
IN_PARALLEL := --numprocesses $(PROCESSES) --dist loadgroup --no-loadscope-reorder
# The tests start hundreds of processes, and each would otherwise compile the package's Python again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-oldest fuzz browser lint docs validate bench protos stubs baseline bench-platform clean

demo: .venv/.runtime  ## Start the platform, study RTS-79 through it, and stop.
	$(BIN)/adequa compile
	$(BIN)/python examples/demo.py

test: .venv/.extras browser
	$(BIN)/adequa compile
	$(BIN)/pytest $(IN_PARALLEL)

test-oldest: $(OLDEST)/.installed browser  ## Run a part of the tests on the oldest dependencies that are admitted.
	$(OLDEST)/bin/adequa compile
	$(OLDEST)/bin/python -m tests.oldest $(IN_PARALLEL)
	$(OLDEST)/bin/mkdocs build --strict --quiet --site-dir $(OLDEST)/site

fuzz: .venv/.dev  ## Check 2,000 random systems against a brute force. FIRST=2000 takes the next ones.
	$(BIN)/adequa compile
	$(BIN)/python -m tests.fuzz $(FIRST)

browser:  ## Chromium, for the report's test. Only root on Debian gets it installed; without it that test skips.
	@if ! command -v chromium >/dev/null && [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release; then \
		apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium; fi

docs: .venv/.dev  ## Build the manual as a site in build/site. Any warning, such as a broken link, fails it.
	$(BIN)/mkdocs build --strict

lint: .venv/.dev docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf breaking --against tests/data/protos.binpb
	$(BIN)/buf format --diff --exit-code

validate: .venv/.dev  ## Print the published tables beside Adequa's figures.
	$(BIN)/python -m validation

bench: .venv/.bench  ## Print the tables of docs/performance.md.
	$(BIN)/python -m benchmarks

protos: .venv/.dev  ## Regenerate services/adequa/v1 after a change under protos/.
	$(BIN)/python -m grpc_tools.protoc -Iprotos --python_out=services --pyi_out=services \
		--grpc_python_out=services protos/adequa/v1/*.proto

stubs: .venv/.dev  ## Regenerate services/adequa/typed.pyi after a change to the analyses or their options.
	$(BIN)/python -m adequa.api.stubs

baseline: .venv/.dev  ## Take the protos as they are now for the contract that `buf breaking` holds them to.
	$(BIN)/buf build --exclude-source-info --output tests/data/protos.binpb

bench-platform: .venv/.dev
	$(BIN)/python -m benchmarks.platform_load
	$(BIN)/python -m benchmarks.platform_scaling
	$(BIN)/python -m benchmarks.platform_capacity
	$(BIN)/python -m benchmarks.platform_recovery
	$(BIN)/python -m benchmarks.platform_faults
	$(BIN)/python -m benchmarks.abandoned_calls

clean:
	rm -rf .venv build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Adequa needs Python 3.11 or later: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.runtime

.venv/.extras: .venv/.dev
	$(BIN)/pip install --quiet --editable '.[dev,pandapower,powsybl,pras,pypsa]'
	touch $@

$(OLDEST)/.installed: .venv/.dev
	$(BIN)/uv venv --quiet --clear --no-project --python $(BIN)/python $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct \
		--editable '.[dev,pandas,pandapower,powsybl,pras,pypsa]'
	touch $@

.venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@ .venv/.dev .venv/.runtime
