PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find lexparse -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
# The folder with treebanks in data/ and trained peers in peers/; see docs/benchmarks.md.
SHARED ?= ../shared

PACKAGES ?= wheel sdist git
FUZZ_SECONDS ?= 600
# All of them, unless some are named.
FUZZ_TARGETS ?=

.PHONY: build demo test check timing packages bench fuzz clean

build: .venv/built
	@$(BIN)/python -m compileall -q lexparse

define INSTALL
$(PYTHON) -m venv .venv
$(BIN)/pip install --quiet 'setuptools>=77' 'Cython>=3.1'
$(BIN)/pip install --quiet --no-build-isolation --editable .
endef

# Installing compiles all kernels. After that, only those that changed are compiled.
.venv/built: pyproject.toml setup.py $(KERNELS)
	$(if $(filter pyproject.toml,$?),$(INSTALL),$(BIN)/python setup.py --quiet build_ext --inplace)
	touch $@

# An extra's packages alone: installing lexparse with it would compile the kernels again.
.venv/with-%: pyproject.toml | .venv/built
	$(BIN)/python -c 'from importlib.metadata import requires; \
		lines = [line for line in requires("lexparse") if line.endswith("\"$*\"")]; \
		print(*(line.rpartition("extra ==")[0] + "os_name != \"\"" for line in lines), sep="\n")' > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@

demo: build
	scripts/demo $(BIN) build

test: build .venv/with-dev
	LEXPARSE_DATA=$(SHARED)/data $(BIN)/pytest -q --numprocesses auto --maxprocesses 4

check: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

timing: build .venv/with-dev
	$(BIN)/pytest -q -rs --benchmark-columns=min,median --benchmark-sort=name benchmarks/regression

packages: .venv/with-wheels
	scripts/packages $(PACKAGES)

bench: build .venv/with-bench
	$(BIN)/python -m benchmarks.peers --shared $(SHARED) $(ARGS)

fuzz: .venv/with-fuzz
	fuzz/run $(FUZZ_SECONDS) $(FUZZ_TARGETS)

clean:
	rm -rf .venv build dist *.egg-info
	find lexparse -name '*.so' -delete
