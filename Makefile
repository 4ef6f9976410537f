# PYTHON_VERSION picks Blender: 3.11 gives 4.5 LTS, 3.13 gives 5.2 LTS. By default, the first that is installed.
# BPY_VERSION=5.3 takes that Blender instead, in an environment of its own.
BPY_VERSION ?=
PYTHON_VERSION ?= $(if $(BPY_VERSION),$(if $(filter 4.%,$(BPY_VERSION)),3.11,3.13))
VENV ?= .venv$(PYTHON_VERSION)$(if $(BPY_VERSION),-bpy$(BPY_VERSION))
# Files or pytest's options; by default, all tests.
TESTS ?=
BLENDER ?= blender
PYTHON = $(VENV)/bin/python

.PHONY: demo setup test test-windows lint zip benchmark examples gallery walk drawing farm

demo: setup
	$(VENV)/bin/srwire render ball -o demo.png

setup: $(VENV)/ready

$(VENV)/ready: pyproject.toml scripts/setup.sh
	scripts/setup.sh $(VENV) "$(PYTHON_VERSION)" "$(BPY_VERSION)"

# With glibc, freed memory is overwritten. A stale pointer in Blender then crashes reliably, not once in many runs.
test: setup
	MALLOC_PERTURB_=165 GLIBC_TUNABLES=glibc.malloc.tcache_count=0 $(PYTHON) -m pytest -q $(TESTS)

# Windows' own Python and Blender 4.5, under Wine. Here TESTS takes only files.
test-windows: .venv-windows/ready
	scripts/test_windows.sh .venv-windows $(TESTS)

.venv-windows/ready: pyproject.toml scripts/setup_windows.sh
	scripts/setup_windows.sh .venv-windows

# The stubs go by the name bpy too, so they get an environment of their own.
.venv-lint/ready: Makefile | setup
	$(PYTHON) -m venv .venv-lint
	.venv-lint/bin/python -m pip install --quiet ruff==0.17.8 mypy==2.5.0 fake-bpy-module-4.5==20260730 numpy==2.3.5 pillow
	touch $@

lint: .venv-lint/ready
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy

zip: setup
	$(PYTHON) scripts/build_zip.py dist/srwire.zip

benchmark: setup
	$(PYTHON) benchmarks/speed.py
	$(PYTHON) benchmarks/sceneries.py
	$(PYTHON) benchmarks/shapes.py
	$(PYTHON) benchmarks/stills.py
	$(PYTHON) benchmarks/light.py
	$(PYTHON) benchmarks/scaling.py
	$(PYTHON) benchmarks/recordings.py
	$(PYTHON) benchmarks/frames.py
	$(PYTHON) benchmarks/materials.py
	$(PYTHON) benchmarks/sky.py

examples: setup
	$(PYTHON) scripts/build_examples.py

gallery: setup
	$(PYTHON) scripts/build_gallery.py

walk: zip
	$(PYTHON) scripts/window_walk.py $(BLENDER)

drawing:
	$(BLENDER) --factory-startup --python benchmarks/drawing.py

farm: zip
	$(PYTHON) scripts/farm_check.py $(BLENDER)
