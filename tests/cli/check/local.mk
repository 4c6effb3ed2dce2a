BATS_TESTS += \
	tests/cli/check/adapters.bats \
	tests/cli/check/histories.bats
