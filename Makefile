# `make` builds build/flexm, and `make help` lists the rest. docs/development.md explains them.

VARIANT ?= release
CFLAGS ?= -O2 -g
CORES ?= $(shell nproc)
# The system's own Python is the one that the packages in packages.txt serve.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

ROOMS := common topology proto tertiary-store scheduler node
PACKAGES := libzmq libprotobuf-c libsodium yaml-0.1 sleef jansson libedit libmicrohttpd

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

# Flags

SANITIZE_release :=
SANITIZE_asan := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
SANITIZE_tsan := -fsanitize=thread
SANITIZE_fuzz := $(SANITIZE_asan) -fsanitize=fuzzer-no-link
ifeq ($(origin SANITIZE_$(VARIANT)),undefined)
$(error VARIANT must be release, asan, tsan or fuzz)
endif

BUILD := $(if $(filter release,$(VARIANT)),build,build/$(VARIANT))
COMPILER := $(if $(filter fuzz,$(VARIANT)),clang,$(CC))

# Contracting a multiply and an add would make results differ between processors.
LANGUAGE_FLAGS := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -ffp-contract=off -pthread -I. \
	-isystem $(BUILD)/generated $(shell pkg-config --cflags $(PACKAGES) 2>/dev/null)
COMPILE := $(COMPILER) $(LANGUAGE_FLAGS) $(if $(CI),-Werror) $(SANITIZE_$(VARIANT)) $(CPPFLAGS) \
	$(CFLAGS)

# The interpreter passes from one instruction to the next by sibling calls, which must not grow the
# stack in any build. ThreadSanitizer's hook at each function's exit would prevent them.
# Packing neighbouring fields into vector registers only slows its handlers.
MACHINE_FLAGS := -O2 -foptimize-sibling-calls -fno-tree-slp-vectorize
MACHINE_FLAGS_tsan := --param=tsan-instrument-func-entry-exit=0
$(BUILD)/objects/node/machine/%.o: private FILE_FLAGS += $(MACHINE_FLAGS) $(MACHINE_FLAGS_$(VARIANT))

# Many Intel processors decode a jump anew each time if it crosses a 32-byte boundary.
ALIGN_JUMPS := -Wa,-mbranches-within-32B-boundaries
$(BUILD)/objects/node/machine/interpreter.o: private FILE_FLAGS += -falign-functions=32 $(shell \
	$(COMPILER) $(ALIGN_JUMPS) -c -xc /dev/null -o /dev/null 2>/dev/null && echo $(ALIGN_JUMPS))

# As two shared libraries, gcc's sanitizers do not both write to the log that the tests read.
LINK_FLAGS_asan := -static-libasan -static-libubsan
LINK := $(COMPILER) $(SANITIZE_$(VARIANT)) $(CFLAGS) -Wl,--as-needed $(LINK_FLAGS_$(VARIANT)) \
	$(LDFLAGS)
LIBRARIES := $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -lrocksdb -lcsv -lunistring \
	-lm -pthread

# Files

object_of = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

SCHEMAS := $(wildcard proto/*.proto)
GENERATED := $(SCHEMAS:%.proto=$(BUILD)/generated/%.pb-c.c)
SOURCES := $(wildcard $(ROOMS:%=%/*.c) $(ROOMS:%=%/*/*.c))
LIBRARY_OBJECTS := $(call object_of,$(filter-out node/cli/main.c,$(SOURCES))) $(GENERATED:.c=.o)

BENCH_SOURCES := $(wildcard tests/bench/c/*.c)
TEST_SOURCES := $(wildcard tests/*/*.c)
TEST_MAINS := $(filter %_test.c %_fuzz.c %_main.c,$(TEST_SOURCES))
TEST_PROGRAMS := $(TEST_MAINS:%.c=$(BUILD)/%)
TEST_SUPPORT := $(call object_of,$(filter-out $(TEST_MAINS) tests/fuzz/replay.c,$(TEST_SOURCES)))

# $(call embeds,SOURCE,FILES) says that SOURCE takes in FILES with .incbin.
embeds = $(eval $(call object_of,$(1)): $(wildcard $(2)))
$(call embeds,node/experiment/report.c,node/experiment/report.css)
$(call embeds,node/sheets/sheet.c,node/sheets/*.flex)
$(foreach file,$(wildcard node/library/*.flex),$(call embeds,$(file:.flex=.c),$(file)))

# An example is a folder that holds a model. Its tables and notes go with it.
EXAMPLE_FOLDERS := $(sort $(dir $(wildcard examples/*/*.flex)))
EXAMPLE_FILES := $(sort $(wildcard $(foreach kind,flex csv md sheet, \
	$(EXAMPLE_FOLDERS:%=%*.$(kind)))))
$(call embeds,node/cli/examples.c,$(EXAMPLE_FILES))
$(call object_of,node/cli/examples.c): $(BUILD)/generated/example_files.h

# Building

# V=1 shows whole commands.
say = $(if $(V),,@printf '  %-8s %s\n' $(1) $(2);) mkdir -p $(@D);

# $(call record,TEXT) keeps TEXT in the target and touches it only on a change, so that new flags
# or a deleted source rebuild what they should.
record = @mkdir -p $(@D); text='$(subst ','\'',$(1))'; \
	[ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" >$@

.PHONY: all test-programs bench-programs test-tools lint-tools always
all: $(BUILD)/flexm
	@:

test-programs: $(BUILD)/flexm $(TEST_PROGRAMS)
	@:

bench-programs: $(BUILD)/flexm $(BENCH_SOURCES:tests/bench/c/%.c=build/bench/%) \
	$(BUILD)/tests/image/images_main build/python/bench.txt build/python/test.txt
	@:

$(BUILD)/compile.txt: always
	@pkg-config --exists $(PACKAGES) 2>/dev/null || \
		{ echo "A library is missing; 'make packages' installs what the build needs." >&2; exit 1; }
	$(call record,$(COMPILE) $(MACHINE_FLAGS) $(MACHINE_FLAGS_$(VARIANT)))

$(BUILD)/link.txt: always
	$(call record,$(LINK) $(LIBRARIES) $(LIBRARY_OBJECTS) $(TEST_SUPPORT))

$(BUILD)/generated/example_files.h: always
	$(call record,$(foreach file,$(EXAMPLE_FILES),EXAMPLE_FILE($(subst -,_,$(subst .,_,$(subst \
		/,__,$(file)))), "$(word 2,$(subst /, ,$(file)))", "$(notdir $(file))")))

$(BUILD)/generated/%.pb-c.c $(BUILD)/generated/%.pb-c.h: %.proto
	$(call say,generate,$<) protoc-c --c_out=$(BUILD)/generated $<

$(BUILD)/generated/%.o: $(BUILD)/generated/%.c $(BUILD)/compile.txt | $(GENERATED)
	$(call say,compile,$<) $(COMPILE) -MD -MP -c -o $@ $<

$(BUILD)/objects/%.o: %.c $(BUILD)/compile.txt | $(GENERATED)
	$(call say,compile,$<) $(COMPILE) $(FILE_FLAGS) -MD -MP -c -o $@ $<

$(BUILD)/libflex.a: $(LIBRARY_OBJECTS)
$(BUILD)/libtests.a: $(TEST_SUPPORT)
$(BUILD)/libflex.a $(BUILD)/libtests.a: $(BUILD)/link.txt
	$(call say,archive,$@) rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

$(BUILD)/flexm: $(call object_of,node/cli/main.c) $(BUILD)/libflex.a
	$(call say,link,$@) $(LINK) -o $@ $^ $(LIBRARIES)

# A fuzz target gets its main from libFuzzer or, in other builds, from the replayer.
FUZZ_MAIN := $(if $(filter fuzz,$(VARIANT)),-fsanitize=fuzzer,$(call object_of,tests/fuzz/replay.c))
$(filter %_fuzz,$(TEST_PROGRAMS)): $(filter %.o,$(FUZZ_MAIN))

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/objects/%.o $(BUILD)/libtests.a $(BUILD)/libflex.a
	$(call say,link,$@) $(LINK) -o $@ $< $(if $(filter %_fuzz,$@),$(FUZZ_MAIN)) $(filter %.a,$^) \
		$(LIBRARIES) -lcmocka

build/bench/%: tests/bench/c/%.c $(wildcard tests/bench/c/*.h)
	$(call say,compile,$<) $(CC) -O2 -I. -o $@ $< -lm

.SECONDARY: $(GENERATED) $(GENERATED:.c=.h) $(call object_of,$(BENCH_SOURCES))
-include $(wildcard $(patsubst %.o,%.d,$(call object_of,$(SOURCES) $(TEST_SOURCES) $(BENCH_SOURCES)) \
	$(GENERATED:.c=.o)))

# Python's tools

build/python/bin/python:
	$(call say,create,build/python) $(PYTHON) -m venv --clear build/python || { rm -f $@; exit 1; }

build/python/test.txt: tests/requirements.txt
build/python/lint.txt: .ci/requirements.txt
build/python/bench.txt: tests/bench/requirements.txt
$(patsubst %,build/python/%.txt,test lint bench): | build/python/bin/python
	$(call say,install,$<) flock build/python build/python/bin/pip install --quiet \
		--disable-pip-version-check -r $< && cp $< $@

# Installing Debian's prometheus would start a server, so only its checker is unpacked.
build/tools/promtool:
	$(call say,unpack,$@) cd $(@D) && apt-get -qq download prometheus 2>/dev/null && \
		dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x --strip-components=3 ./usr/bin/promtool \
		|| echo "There is no promtool, so the tests that need it will be skipped."
	@rm -f $(@D)/prometheus_*.deb

test-tools: build/python/test.txt $(if $(shell command -v promtool),,build/tools/promtool)
	@:

# mypy reads the packages that the harness and the benchmarks import.
lint-tools: build/python/lint.txt build/python/test.txt build/python/bench.txt
	@:

export PYTHONPYCACHEPREFIX := $(CURDIR)/build/python-cache

# Commands. Each installs what it lacks, and then builds in a second make, which sees the result.

ON_ALL_CORES = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(CORES))
C_FILES = $$(find $(ROOMS) tests -name '*.[ch]')
SHELL_FILES = $$(grep -rlIE '^\#(!.*[ /](ba)?sh$$| shellcheck shell=)' .ci docker examples node/packaging tests)
FUZZERS ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(filter %_fuzz.c,$(TEST_MAINS)))
FUZZ_SECONDS ?= 60

.PHONY: help packages demo test bench fuzz format lint tidy clean
help: ## list these commands
	@echo 'make              build build/flexm (VARIANT=asan, tsan or fuzz: under build/VARIANT)'
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
		awk -F'|' '{printf "make %-12s %s\n", $$1, $$2}'

packages: ## install the system packages that the build needs
	@.ci/install-packages build

demo: packages ## run the hospital on three nodes on this host
	@$(MAKE) $(ON_ALL_CORES) all
	@examples/demo.sh $(BUILD)/flexm build/demo

test: ## run the tests, or those that pytest's arguments in TESTS choose
	@.ci/install-packages build test
	@$(MAKE) $(ON_ALL_CORES) test-programs test-tools
	@FLEXM=$(BUILD)/flexm build/python/bin/pytest --numprocesses=$(CORES) $(TESTS)

bench: ## measure speed and memory beside other tools: all rows, or those in ROWS
	@.ci/install-packages build bench
	@$(MAKE) $(ON_ALL_CORES) bench-programs
	@build/python/bin/python -m tests.bench --flexm $(BUILD)/flexm $(ROWS)

fuzz: ## run each of FUZZERS for FUZZ_SECONDS
	@.ci/install-packages build fuzz
	@$(MAKE) $(ON_ALL_CORES) VARIANT=fuzz $(FUZZERS:%=build/fuzz/tests/fuzz/%_fuzz) \
		build/fuzz/tests/image/images_main
	@tests/fuzz/run.sh $(FUZZ_SECONDS) $(FUZZERS)

format: ## lay out all C and Python
	@.ci/install-packages lint
	@$(MAKE) lint-tools
	@clang-format -i $(C_FILES)
	@build/python/bin/ruff format --quiet

lint: ## check layout, and run clang-tidy, shellcheck, ruff, mypy, eslint and tsc
	@.ci/install-packages build lint
	@$(MAKE) lint-tools
	clang-format --dry-run --Werror $(C_FILES)
	shellcheck $(SHELL_FILES)
	build/python/bin/ruff format --check --quiet
	build/python/bin/ruff check --quiet
	build/python/bin/mypy
	@$(MAKE) lint-page
	@$(MAKE) $(ON_ALL_CORES) --keep-going --output-sync tidy

TIDY ?= $(SOURCES) $(TEST_SOURCES) $(BENCH_SOURCES)
tidy: $(TIDY:%.c=$(BUILD)/tidy/%.ok) ## run clang-tidy on all C, or on the files in TIDY
	@:

# The object is remade when any of its headers changes, so it stands for them.
$(BUILD)/tidy/%.ok: $(BUILD)/objects/%.o .clang-tidy
	$(call say,tidy,$*.c) clang-tidy --quiet $*.c -- $(LANGUAGE_FLAGS) -fno-caret-diagnostics && \
		touch $@

clean: ## remove build/
	rm -rf build

include node/workbench/workbench.mk
include node/packaging/packaging.mk
