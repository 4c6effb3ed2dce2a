UNIT_TESTS += \
	tests/unit/library/test_allocations \
	tests/unit/library/test_library \
	tests/unit/library/test_library_threads \
	tests/unit/library/test_model_kcas \
	tests/unit/library/test_model_llx \
	tests/unit/library/test_model_weak \
	tests/unit/library/test_sites
SIM_TESTS += \
	tests/unit/library/test_library \
	tests/unit/library/test_model_kcas \
	tests/unit/library/test_model_llx \
	tests/unit/library/test_model_weak
THREAD_TESTS += tests/unit/library/test_allocations tests/unit/library/test_library_threads

tests_unit_library_test_allocations_LDFLAGS = -Wl,--wrap=malloc,--wrap=aligned_alloc,--wrap=free

# None of these links any of reusectl.
tests_unit_library_test_library_LDADD = -lcmocka
tests_unit_library_test_library_threads_LDADD = -lcmocka
tests_unit_library_test_model_kcas_SOURCES = tests/unit/library/test_model_kcas.c \
	tests/unit/library/released_kcas.c tests/unit/library/released_kcas.h tests/support/model.c
tests_unit_library_test_model_kcas_LDADD = -lcmocka
tests_unit_library_test_model_llx_SOURCES = tests/unit/library/test_model_llx.c tests/support/model.c
tests_unit_library_test_model_llx_LDADD = -lcmocka
tests_unit_library_test_model_weak_SOURCES = tests/unit/library/test_model_weak.c tests/support/model.c
tests_unit_library_test_model_weak_LDADD = -lcmocka
