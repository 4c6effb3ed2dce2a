BATS_TESTS += \
	tests/cli/build/cache.bats \
	tests/cli/build/compile.bats \
	tests/cli/build/includes.bats \
	tests/cli/build/install.bats \
	tests/cli/build/options.bats \
	tests/cli/build/recipes.bats \
	tests/cli/build/terminal.bats \
	tests/cli/build/unseen.bats

EXTRA_DIST += tests/cli/build/build.bash
