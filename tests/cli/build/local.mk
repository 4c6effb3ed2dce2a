BATS_TESTS += \
	tests/cli/build/install.bats \
	tests/cli/build/options.bats \
	tests/cli/build/terminal.bats
