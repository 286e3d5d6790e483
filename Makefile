# Each target sets up what it needs under .venv*, and nothing outside this folder.
PYTHON ?= python3
SAGE ?= sage
VENV ?= .venv

BIN := $(abspath $(VENV))/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard $(addprefix sage_chadamard/kernels/*.,pyx pxi h) \
    $(addprefix sage_chadamard/kernels/*/*.,pyx hpp))
PIP := -m pip --disable-pip-version-check --quiet

.PHONY: table test lint notebook benchmark test-gappy test-sage clean

table: $(VENV)/has-passagemath
	$(BIN)/chadamard table 1

test: $(VENV)/has-notebook,dask,test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(TEST_OPTIONS)

lint: $(VENV)/has-notebook,dask,test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebook: $(VENV)/has-notebook
	PATH="$(BIN):$$PATH" $(BIN)/jupyter lab $(NOTEBOOK_OPTIONS) notebooks

benchmark: $(VENV)/has-passagemath
	$(BIN)/python benchmarks/run.py table

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: $(BUILD_INPUTS) | $(VENV)/pyvenv.cfg
	@echo "Installing sage_chadamard[$*] into $(VENV); the first time takes a few minutes."
	$(BIN)/python $(PIP) install --editable '.[$*]'
	touch $@

# Needs GAP with its headers and the small groups: gap-core, libgap-dev and gap-smallgrp on Debian.
.venv-gappy/ready: $(BUILD_INPUTS) tools/gappy_compat.h
	$(PYTHON) -m venv .venv-gappy
	.venv-gappy/bin/python $(PIP) install 'Cython<3' 'cysignals<1.12' 'setuptools>=77' setuptools_scm wheel psutil pytest
	env -u GAP_ROOT SETUPTOOLS_SCM_PRETEND_VERSION=0.1.0a3 CPPFLAGS='-D_GNU_SOURCE -include $(abspath tools/gappy_compat.h)' \
	    .venv-gappy/bin/python $(PIP) install --no-build-isolation --no-cache-dir gappy-system==0.1.0a3
	.venv-gappy/bin/python $(PIP) install --editable '.[gappy]'
	touch $@

test-gappy: .venv-gappy/ready
	.venv-gappy/bin/python -c 'from sage_chadamard.groups import session as s; \
	    assert s.backend() == "gappy"; print("GAP", s.gap_object("GAPInfo.Version"), "through gappy")'
	.venv-gappy/bin/python -m pytest tests/test_groups.py tests/test_gap_package.py tests/test_search.py tests/test_cli.py

# The package goes into a folder of its own, built by Sage's Python against Sage's numpy.
SAGE_SITE := $(abspath .venv-sage)/site
test-sage:
	$(SAGE) --version
	$(PYTHON) -m venv .venv-sage
	.venv-sage/bin/python $(PIP) install 'pip>=23.1'
	rm -rf $(SAGE_SITE) build
	python=$$($(SAGE) -python -c 'import sys; print(sys.executable)') && \
	    .venv-sage/bin/python $(PIP) --python "$$python" install --target $(SAGE_SITE) pynauty click tqdm pytest && \
	    .venv-sage/bin/python $(PIP) --python "$$python" install --target $(SAGE_SITE) --no-deps .
	mkdir -p .venv-sage/kernels/sagemath
	echo '{"argv": ["$(SAGE)", "-python", "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"],' \
	    '"display_name": "SageMath", "language": "sage"}' > .venv-sage/kernels/sagemath/kernel.json
	cd $(SAGE_SITE) && PYTHONPATH=$(SAGE_SITE) PYTHONDONTWRITEBYTECODE=1 JUPYTER_PATH=$(abspath .venv-sage) \
	    $(SAGE) -python -m pytest -c $(abspath pyproject.toml) $(TEST_OPTIONS) $(abspath tests) sage_chadamard

clean:
	rm -rf .venv .venv-gappy .venv-sage build dist *.egg-info sage_chadamard/kernels/*.so sage_chadamard/kernels/_kernels.c \
	    sage_chadamard/kernels/*/_*.cpp
