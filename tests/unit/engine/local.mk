UNIT_TESTS += \
	tests/unit/engine/test_hang_limit \
	tests/unit/engine/test_pace \
	tests/unit/engine/test_placement \
	tests/unit/engine/test_values

tests_unit_engine_test_values_SOURCES = tests/unit/engine/test_values.c cli/args/values.c
