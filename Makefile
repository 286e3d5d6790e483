# Each target sets up what it needs under .venv*, and nothing outside this folder.
PYTHON ?= python3
SAGE ?= sage
VENV ?= .venv

BIN := $(abspath $(VENV))/bin
BUILD_INPUTS := pyproject.toml setup.py gap/VERSION $(wildcard $(addprefix sage_chadamard/kernels/*.,pyx pxi h) \
    $(addprefix sage_chadamard/kernels/*/*.,pyx hpp))
PIP := -m pip --disable-pip-version-check --quiet
# Run from the folder that holds an installed copy. Naming that copy adds its docstrings, many of which need Sage.
TEST_INSTALLED = -m pytest -c $(abspath pyproject.toml) -n auto --maxprocesses 4 --dist worksteal $(TEST_OPTIONS) $(abspath tests)

.PHONY: table test test-quick test-all lint docs dist notebook benchmark gappy test-gappy test-sage test-oldest test-plain \
    test-aarch64 clean

table: $(VENV)/has-passagemath
	$(BIN)/chadamard table 1

# tests/conftest.py says what each tier holds.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

test-quick: $(VENV)/has-notebook,dask,test
	$(PYTEST) --tier=quick $(TEST_OPTIONS)

test: $(VENV)/has-notebook,dask,test
	$(PYTEST) $(TEST_OPTIONS)

test-all: $(VENV)/has-notebook,dask,test
	$(PYTEST) --tier=all $(TEST_OPTIONS)

lint: $(VENV)/has-notebook,dask,test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/has-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --keep-going --fresh-env docs docs/_build
	@echo "Open docs/_build/index.html in a browser."

# The wheel is built from the sdist, which shows that the sdist is whole.
dist: | $(VENV)/pyvenv.cfg
	$(BIN)/python $(PIP) install build auditwheel patchelf twine
	rm -rf dist
	$(BIN)/python -m build --outdir dist
	PATH="$(BIN):$$PATH" $(BIN)/auditwheel repair --strip --wheel-dir dist dist/*-linux_*.whl
	rm dist/*-linux_*.whl
	$(BIN)/twine check --strict dist/*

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

gappy: .venv-gappy/ready

test-gappy: gappy
	.venv-gappy/bin/python -c 'from sage_chadamard.groups import session as s; \
	    assert s.backend() == "gappy"; print("GAP", s.gap_object("GAPInfo.Version"), "through gappy")'
	.venv-gappy/bin/python -m pytest tests/groups tests/catalogue/test_tables.py tests/core/test_search.py tests/equivalence tests/cli

# The package goes into a folder of its own, built by Sage's Python against Sage's numpy.
# Debian's Sage needs the environment that "sage -python" sets, and conda-forge's has no such option.
SAGE_SITE := $(abspath .venv-sage)/site
SAGE_EXECUTABLE = $(shell $(SAGE) -c 'import sys; print(sys.executable)')
SAGE_PYTHON = $(shell $(SAGE) -python -c pass >/dev/null 2>&1 && echo $(SAGE) -python || echo $(SAGE_EXECUTABLE))
test-sage:
	$(SAGE) --version
	$(PYTHON) -m venv .venv-sage
	.venv-sage/bin/python $(PIP) install 'pip>=23.1'
	rm -rf $(SAGE_SITE) build
	.venv-sage/bin/python $(PIP) --python $(SAGE_EXECUTABLE) install --target $(SAGE_SITE) pynauty click tqdm pytest pytest-xdist
	.venv-sage/bin/python $(PIP) --python $(SAGE_EXECUTABLE) install --target $(SAGE_SITE) --no-deps .
	mkdir -p .venv-sage/kernels/sagemath
	echo '{"argv": [$(foreach word,$(SAGE_PYTHON),"$(word)",) "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"],' \
	    '"display_name": "SageMath", "language": "sage"}' > .venv-sage/kernels/sagemath/kernel.json
	cd $(SAGE_SITE) && PYTHONPATH=$(SAGE_SITE) PYTHONDONTWRITEBYTECODE=1 JUPYTER_PATH=$(abspath .venv-sage) \
	    OPENBLAS_NUM_THREADS=1 $(SAGE_PYTHON) $(TEST_INSTALLED) sage_chadamard

# Each ">=" of pyproject.toml is taken as "==". Only the tests need click 8.2.1, so the command is tried on 8.1 first.
OLDEST_PYTHON ?= python3.10
OLDEST := .venv-oldest/bin/python
test-oldest:
	rm -rf .venv-oldest build
	$(OLDEST_PYTHON) -m venv .venv-oldest
	grep -oE '"[A-Za-z-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv-oldest/lowest.txt
	grep -v 'click==8.2' .venv-oldest/lowest.txt > .venv-oldest/to-run.txt
	grep -v 'click==8.1' .venv-oldest/lowest.txt > .venv-oldest/to-test.txt
	$(OLDEST) $(PIP) install --constraint .venv-oldest/to-run.txt setuptools Cython
	$(OLDEST) $(PIP) install --constraint .venv-oldest/to-run.txt --no-build-isolation .
	.venv-oldest/bin/chadamard aut S6 --no-structure
	$(OLDEST) $(PIP) install --constraint .venv-oldest/to-test.txt --prefer-binary --no-build-isolation '.[notebook,dask,test]'
	cd .venv-oldest/lib/python*/site-packages && OPENBLAS_NUM_THREADS=1 $(abspath $(OLDEST)) $(TEST_INSTALLED) sage_chadamard

test-plain:
	rm -rf .venv-plain build
	$(PYTHON) -m venv .venv-plain
	.venv-plain/bin/python $(PIP) install . pytest pytest-xdist
	cd .venv-plain/lib/python*/site-packages && OPENBLAS_NUM_THREADS=1 $(abspath .venv-plain)/bin/python $(TEST_INSTALLED)

test-aarch64:
	tools/test-aarch64.sh $(TEST_OPTIONS)

clean:
	rm -rf .venv .venv-* build dist docs/_build *.egg-info sage_chadamard/kernels/*.so sage_chadamard/kernels/_kernels.c \
	    sage_chadamard/kernels/*/_*.cpp
