BATS_TESTS += \
	tests/cli/hunt/hunt.bats
