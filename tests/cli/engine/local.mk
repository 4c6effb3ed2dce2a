BATS_TESTS += \
	tests/cli/engine/containers.bats \
	tests/cli/engine/deaths.bats \
	tests/cli/engine/detectors.bats \
	tests/cli/engine/faults.bats
