# One non-recursive build. Each part adds its files to these lists in its own local.mk:
#
#   libcore_a_SOURCES += db/open.c db/open.h     everything that unit tests may link
#   reusectl_SOURCES += cli/merge.c              the command line
#   UNIT_TESTS += tests/test_fit                 cmocka, from tests/test_fit.c
#   BATS_TESTS += tests/merge.bats               starts with `load common`
#   dist_manual_DATA += docs/soak.md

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

manualdir = $(docdir)/docs
dist_doc_DATA =
dist_manual_DATA =
pkginclude_HEADERS =
EXTRA_DIST = LICENSE .clang-format tests/common.bash
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
PHONY_TARGETS =

UNIT_TESTS =
BATS_TESTS =
LDADD = $(CORE_LIBS) -lcmocka
check_PROGRAMS = $(UNIT_TESTS)
check_DATA =
TESTS = $(UNIT_TESTS) $(BATS_TESTS)
EXTRA_DIST += $(BATS_TESTS)
TEST_EXTENSIONS = .bats
BATS_LOG_COMPILER = $(BATS)
AM_BATS_LOG_FLAGS = --tap --print-output-on-failure
AM_TESTS_ENVIRONMENT = export BUILD_DIR='$(abs_top_builddir)' CC='$(CC)' \
	SANITIZER_CFLAGS='$(SANITIZER_CFLAGS)';

include engine/local.mk
include db/local.mk
include report/local.mk
include bench/local.mk
include cli/local.mk
include library.mk

.PHONY: $(PHONY_TARGETS)
