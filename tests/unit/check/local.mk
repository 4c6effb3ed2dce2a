UNIT_TESTS += \
	tests/unit/check/test_linearize
SIM_TESTS += \
	tests/unit/check/test_linearize
