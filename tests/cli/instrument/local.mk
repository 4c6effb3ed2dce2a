BATS_TESTS += \
	tests/cli/instrument/loader.bats \
	tests/cli/instrument/objects.bats \
	tests/cli/instrument/programs.bats
