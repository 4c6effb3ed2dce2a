BATS_TESTS += \
	tests/cli/engine/detectors.bats \
	tests/cli/engine/faults.bats
