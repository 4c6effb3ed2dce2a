BATS_TESTS += \
	tests/cli/memory/orders.bats \
	tests/cli/memory/races.bats
EXTRA_DIST += tests/cli/memory/hunting.bash
