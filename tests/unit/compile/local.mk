UNIT_TESTS += \
	tests/unit/compile/test_instructions
SIM_TESTS += \
	tests/unit/compile/test_instructions
