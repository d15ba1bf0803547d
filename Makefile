PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile
# These start workers and servers, or draw charts, and take seconds each.
SWEEP_TESTS := $(addprefix tests/lab/,sweeps tracking report bench test_set_ups.py jobs/test_disk_faults.py jobs/test_shift_jobs.py jobs/test_battery_jobs.py)
# These start many processes, to interrupt them or to open what releases have stored.
PROCESS_TESTS := tests/release tests/jit/test_interpreted_lifelong.py $(addprefix tests/lab/jobs/,test_ctrl_c.py test_fingerprints.py test_shift_inputs.py)

.PHONY: setup run ui data bench lint lint-replay
.PHONY: test test-sweeps test-bounds test-manual test-overnight test-slurm test-wheel test-replay
.PHONY: test-exhaustive test-vda5050

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "hmapp needs Python 3.11 or later: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[asp,joblib,slurm,optuna,vda5050,dev]'
	touch $@

run: $(READY)
	$(BIN)/python run.py map=warehouse partition=7x5 -m agents=100,500,900

test: $(READY)
	$(BIN)/python -m pytest $(IN_PARALLEL) $(addprefix --ignore=,$(SWEEP_TESTS) $(PROCESS_TESTS))

test-sweeps: $(READY)
	$(BIN)/python -m pytest $(IN_PARALLEL) $(SWEEP_TESTS) $(PROCESS_TESTS)

# numba checks no array bounds unless told to. These kernels get a cache of their own.
test-bounds: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest $(IN_PARALLEL) \
		$(addprefix tests/,fleet hierarchy jit lifelong problem runtime search solvers)

test-exhaustive: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 tests/system/test_exhaustive.py

# Needs pdflatex, with booktabs.
test-manual: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 tests/system/test_manual_commands.py

test-overnight: $(READY)
	$(BIN)/python -m pytest -s tests/system/test_overnight.py

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons get
# namespaces of their own: they see only loopback, and end with the test.
test-slurm: $(READY)
	unshare --net --pid --fork --kill-child --mount-proc \
		sh -c '$(BIN)/python -m pytest tests/system/test_slurm.py; exit $$?'

test-wheel: $(READY)
	$(BIN)/python -m pytest tests/system/test_install.py

# Needs Chromium or Chrome on PATH.
test-replay: $(READY)
	$(BIN)/python -m pytest tests/system/test_replay.py

# Needs mosquitto, openssl and Node.js.
test-vda5050: $(READY)
	npm ci --prefix examples/vda5050 --no-audit --no-fund
	$(BIN)/python -m pytest --numprocesses 3 tests/system/test_vda5050.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs Node.js.
lint-replay:
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

ui: $(READY)
	$(BIN)/python run.py ui

data: $(READY)
	$(BIN)/python run.py data

# HMAPP_EECBS, HMAPP_LNS2 and HMAPP_LACAM3 name the peers, where you have them.
bench: $(READY)
	$(BIN)/python run.py bench
