BATS_TESTS += \
	tests/cli/instrument/objects.bats
