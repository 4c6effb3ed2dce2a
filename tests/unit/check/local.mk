UNIT_TESTS += \
	tests/unit/check/test_linearize \
	tests/unit/check/test_shapes
SIM_TESTS += \
	tests/unit/check/test_linearize \
	tests/unit/check/test_shapes
EXTRA_DIST += \
	tests/unit/check/histories.h \
	tests/unit/check/verdicts.h

tests_unit_check_test_shapes_LDFLAGS = -Wl,--wrap=verdict_give
