UNIT_TESTS += \
	tests/unit/hunt/test_fast_forward \
	tests/unit/hunt/test_sim
SIM_TESTS += \
	tests/unit/hunt/test_fast_forward \
	tests/unit/hunt/test_sim

tests_unit_hunt_test_sim_CPPFLAGS = $(AM_CPPFLAGS) -DWITNESSES='"$(abs_srcdir)/tests/fixtures/witnesses"'
