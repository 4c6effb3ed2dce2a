UNIT_TESTS += \
	tests/unit/report/test_bound \
	tests/unit/report/test_counts \
	tests/unit/report/test_encoding \
	tests/unit/report/test_fit \
	tests/unit/report/test_near_miss \
	tests/unit/report/test_planner \
	tests/unit/report/test_run
