# One non-recursive build. Each folder has a local.mk, which adds that folder's files to these lists:
#
#   libcore_a_SOURCES    everything that unit tests may link
#   reusectl_SOURCES     the command line
#   UNIT_TESTS           cmocka programs, each from the source of the same name
#   BATS_TESTS           tests of the command line
#   THREAD_TESTS         those of both kinds that start threads, for the thread sanitizer
#   SIM_TESTS            unit tests that run on aarch64 too, emulated

AM_CPPFLAGS = -include config.h -I$(top_srcdir) -I$(top_srcdir)/include
AM_CFLAGS = -std=c11 -pthread $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)

bin_PROGRAMS = reusectl
noinst_LIBRARIES = libcore.a
libcore_a_SOURCES =
WORKLOAD_LIBS =
# The engine calls the workloads, and their probe points call the engine.
CORE_LIBS = $(START_GROUP) libcore.a $(WORKLOAD_LIBS) $(END_GROUP)

reusectl_SOURCES =
reusectl_LDADD = $(CORE_LIBS)
# A user's workload finds the probe points in the executable.
reusectl_LDFLAGS = '-Wl,--export-dynamic-symbol=reusectl_*'
# Or each child would look up the same symbols again.
reusectl_LDFLAGS += -Wl,-z,now

manualdir = $(docdir)/docs
dist_doc_DATA = LICENSE README.md
dist_manual_DATA =
pkginclude_HEADERS =
EXTRA_DIST = .ci/check-includes .clang-format .clang-tidy quickstart
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
PHONY_TARGETS =

UNIT_TESTS =
BATS_TESTS =
THREAD_TESTS =
SIM_TESTS =
LDADD = $(CORE_LIBS) -lcmocka
check_DATA =
if CAN_TEST
check_PROGRAMS = $(UNIT_TESTS)
TESTS = $(UNIT_TESTS) $(BATS_TESTS)
else
check_PROGRAMS =
check-local:
	@echo 'The tests need: sudo apt-get install $(MISSING_FOR_TESTS); then configure again.' >&2
	@exit 1
endif
EXTRA_DIST += $(BATS_TESTS)
TEST_EXTENSIONS = .bats
BATS_LOG_COMPILER = $(BATS)
AM_BATS_LOG_FLAGS = --tap --print-output-on-failure
AM_TESTS_ENVIRONMENT = export BUILD_DIR='$(abs_top_builddir)' CC='$(CC)' \
	SANITIZER_CFLAGS='$(SANITIZER_CFLAGS)' TEST_CACHE="$${TEST_CACHE:-$(abs_top_builddir)/tests/cache}";

# The tests share the workloads that they build, for as long as the program stays the same.
check_DATA += tests/cache/stamp
tests/cache/stamp: reusectl$(EXEEXT)
	$(AM_V_at)rm -rf $(@D) && $(MKDIR_P) $(@D) && touch $@

include bench/local.mk
include cli/local.mk
include compile/local.mk
include contrib/local.mk
include db/local.mk
include docs/local.mk
include engine/local.mk
include examples/local.mk
include hunt/local.mk
include include/local.mk
include record/local.mk
include report/local.mk
include stats/local.mk
include sweep/local.mk
include tests/local.mk
include workloads/local.mk
include install.mk

# Compiles everything, and runs nothing.
PHONY_TARGETS += programs
programs: $(BUILT_SOURCES) $(bin_PROGRAMS) $(check_PROGRAMS) $(EXTRA_PROGRAMS)

# What a build with the thread sanitizer has to run.
PHONY_TARGETS += check-threads
check-threads:
	$(MAKE) $(AM_MAKEFLAGS) check TESTS='$(THREAD_TESTS)' \
		check_PROGRAMS='$(filter-out %.bats,$(THREAD_TESTS))'

# Needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user, and a build outside the sources.
ARM64_ROOT = $(abs_builddir)/aarch64/root
ARM64_LIBS = $(ARM64_ROOT)/usr/lib/aarch64-linux-gnu
# The libraries that libdw needs are found by DT_RPATH, which unlike DT_RUNPATH is inherited.
ARM64_RPATH = -Wl,--disable-new-dtags,-rpath,$(ARM64_LIBS):$(ARM64_ROOT)/lib/aarch64-linux-gnu

aarch64/Makefile:
	$(MKDIR_P) aarch64
	test -d '$(ARM64_ROOT)' || $(srcdir)/tests/support/arm64-sysroot '$(ARM64_ROOT)'
	cd aarch64 && '$(abs_srcdir)/configure' --quiet --enable-werror \
		--build="$$($(CC) -dumpmachine)" --host=aarch64-linux-gnu CC=aarch64-linux-gnu-gcc \
		CFLAGS=-O2 LDFLAGS='-L$(ARM64_LIBS) $(ARM64_RPATH)' \
		CPPFLAGS='-isystem $(ARM64_ROOT)/usr/include -isystem $(ARM64_ROOT)/usr/include/aarch64-linux-gnu'

PHONY_TARGETS += check-aarch64
check-aarch64: aarch64/Makefile
	$(MAKE) $(AM_MAKEFLAGS) -C aarch64 check VERBOSE=1 TESTS='$(SIM_TESTS)' \
		check_PROGRAMS='$(SIM_TESTS)' LOG_COMPILER='qemu-aarch64 -L /usr/aarch64-linux-gnu'

# PEER is a command that runs another compiler's reusectl. With none given, clang builds one.
PEER = clang/reusectl

clang/Makefile:
	$(MKDIR_P) clang
	cd clang && '$(abs_srcdir)/configure' --quiet CC=clang

PHONY_TARGETS += clang/reusectl check-compilers
clang/reusectl: clang/Makefile
	$(MAKE) $(AM_MAKEFLAGS) -C clang

check-compilers: reusectl$(EXEEXT) $(filter clang/reusectl,$(PEER))
	$(srcdir)/tests/support/check-compilers ./reusectl$(EXEEXT) $(PEER)

clean-local:
	rm -rf aarch64 clang deb tests/cache

.PHONY: $(PHONY_TARGETS)
