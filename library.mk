# The installed library, its examples and its tests.

pkginclude_HEADERS += \
	include/reusectl/dcss.h \
	include/reusectl/kcas.h \
	include/reusectl/llx.h \
	include/reusectl/pool.h \
	include/reusectl/probe.h \
	include/reusectl/status.h \
	include/reusectl/weak.h \
	include/reusectl/wide.h \
	include/reusectl/word.h \
	include/reusectl/workload.h

# Not among the documents, which minimal systems leave out: the tutorial compiles these.
examplesdir = $(pkgdatadir)/examples
dist_examples_DATA = examples/seqlock.c examples/stack.c
dist_manual_DATA += docs/library.md docs/transforming.md docs/tutorial.md docs/workloads.md

UNIT_TESTS += \
	tests/test_library \
	tests/test_library_threads \
	tests/test_model_kcas \
	tests/test_model_llx \
	tests/test_model_weak
THREAD_TESTS += tests/test_library_threads
SIM_TESTS += tests/test_library tests/test_model_kcas tests/test_model_llx tests/test_model_weak
BATS_TESTS += tests/objects.bats tests/sound.bats
THREAD_TESTS += tests/sound.bats
EXTRA_DIST += tests/fixtures/counter.c tests/unit.h

# None links any of reusectl.
tests_test_library_LDADD = -lcmocka
tests_test_library_threads_LDADD = -lcmocka
tests_test_model_kcas_SOURCES = tests/test_model_kcas.c tests/model.c tests/model.h
tests_test_model_kcas_LDADD = -lcmocka
tests_test_model_llx_SOURCES = tests/test_model_llx.c tests/model.c
tests_test_model_llx_LDADD = -lcmocka
tests_test_model_weak_SOURCES = tests/test_model_weak.c tests/model.c
tests_test_model_weak_LDADD = -lcmocka
