BATS_TESTS += \
	tests/cli/bench/bench.bats \
	tests/cli/bench/sound.bats
THREAD_TESTS += tests/cli/bench/sound.bats
