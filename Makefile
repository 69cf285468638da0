PYTHON ?= python3
SECONDS ?= 120
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/ready
STUBS := $(VENV)/micropython-stubs
RP2350 := host_tests/support/rp2350
EMULATORS = image $(READY) $(if $(IMAGE2),$(RP2350)/node_modules/ready)
ON_PICO = PICO_IMAGE=$(abspath $(IMAGE)) PICO2_IMAGE=$(abspath $(IMAGE2)) MICROPYTHON_LIB=$(abspath $(LIB))

# Without compiled modules, each command that a test starts takes a second longer.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup programs demo lint test test-board test-exhaustive fuzz bench soak image clean

setup: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip install --quiet --upgrade --target $(STUBS) 'micropython-rp2-stubs==1.28.*'
	touch $@

$(RP2350)/node_modules/ready: $(RP2350)/package-lock.json
	cd $(RP2350) && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

demo: $(READY)
	@$(BIN)/python examples/demo.py build/demo

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=firmware $(BIN)/mypy --follow-imports=silent tools/flowctl
	set -e; for board in $(dir $(wildcard boards/*/carrier.py)); do \
		$(BIN)/mypy --config-file typings/mypy.ini firmware $${board}board.py $${board}carrier.py $${board}pins.py; \
	done
	mkdir -p build
	find firmware boards -name '*.py' | xargs -n 1 $(BIN)/mpy-cross -march=armv6m -o build/lint.mpy

# Chromium and mbpoll. Where they may not be installed, the tests that need them say so.
programs:
	@.ci/install-programs

test: lint programs
	$(BIN)/pytest -n auto -rs

test-exhaustive: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m exhaustive -rP

fuzz: $(READY)
	$(BIN)/python -m host_tests.fuzz server -seed=1 -max_total_time=$(SECONDS)
	$(BIN)/python -m host_tests.fuzz records -seed=1 -max_total_time=$(SECONDS)
	$(BIN)/python -m host_tests.fuzz analyses -seed=1 -max_total_time=$(SECONDS)
	$(BIN)/python -m host_tests.fuzz adjustments -seed=1 -max_total_time=$(SECONDS)
	$(BIN)/python -m host_tests.fuzz index -seed=1 -max_total_time=$(SECONDS)

test-board: $(EMULATORS)
	$(ON_PICO) $(BIN)/pytest -n auto -m board

bench: $(EMULATORS)
	$(ON_PICO) $(BIN)/python -m benchmarks.bench $(PARTS)

soak: $(READY)
	$(BIN)/python -m benchmarks.soak $(DAYS)

image:
	@test -n "$(IMAGE)$(IMAGE2)" || { echo "This needs MicroPython for the Pico, the Pico 2, or both." \
		"Download the .uf2 files from https://micropython.org/download/RPI_PICO/ and .../RPI_PICO2/ (Arm)," \
		"and add IMAGE=RPI_PICO.uf2 IMAGE2=RPI_PICO2.uf2" >&2; exit 1; }
	@for file in $(IMAGE) $(IMAGE2); do test -f "$$file" || { echo "$$file: no such file" >&2; exit 1; }; done
	@test -n "$(IMAGE)" || echo "The Pico is left out. To run it too, add IMAGE=RPI_PICO.uf2"
	@test -n "$(IMAGE2)" || echo "The Pico 2 is left out. To run it too, add IMAGE2=RPI_PICO2.uf2"

clean:
	rm -rf $(VENV) build $(RP2350)/node_modules
