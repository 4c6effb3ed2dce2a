BATS_TESTS += \
	tests/cli/library/cxx.bats \
	tests/cli/library/fast.bats \
	tests/cli/library/reclaim.bats
