BATS_TESTS += \
	tests/cli/released/released.bats
