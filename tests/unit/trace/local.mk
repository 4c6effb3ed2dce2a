UNIT_TESTS += \
	tests/unit/trace/test_tracer \
	tests/unit/trace/test_witness
SIM_TESTS += \
	tests/unit/trace/test_witness
