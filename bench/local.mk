libcore_a_SOURCES += \
	bench/plan.c bench/plan.h \
	db/bench.c db/bench.h \
	record/bench.c \
	report/bench.c report/bench.h \
	report/bench_data.c \
	report/bench_figure.c

reusectl_SOURCES += cli/bench.c

dist_manual_DATA += docs/bench.md
UNIT_TESTS += tests/test_allocations
BATS_TESTS += tests/bench.bats
THREAD_TESTS += tests/test_allocations
tests_test_allocations_LDFLAGS = -Wl,--wrap=malloc,--wrap=aligned_alloc,--wrap=free
