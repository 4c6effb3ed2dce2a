BATS_TESTS += \
	tests/cli/hunt/built.bats \
	tests/cli/hunt/hunt.bats
EXTRA_DIST += tests/cli/hunt/hunt.bash
