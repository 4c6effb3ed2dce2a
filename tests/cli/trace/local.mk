BATS_TESTS += \
	tests/cli/trace/replay.bats \
	tests/cli/trace/traces.bats
