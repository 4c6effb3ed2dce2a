BATS_TESTS += \
	tests/cli/storage/built.bats \
	tests/cli/storage/contrib.bats \
	tests/cli/storage/database.bats \
	tests/cli/storage/merge.bats \
	tests/cli/storage/old-databases.bats \
	tests/cli/storage/soak.bats \
	tests/cli/storage/stress.bats
