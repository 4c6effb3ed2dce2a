BATS_TESTS += \
	tests/cli/storage/database.bats \
	tests/cli/storage/merge.bats \
	tests/cli/storage/old-databases.bats \
	tests/cli/storage/soak.bats \
	tests/cli/storage/stress.bats
