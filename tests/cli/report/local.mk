BATS_TESTS += \
	tests/cli/report/census.bats \
	tests/cli/report/counts.bats \
	tests/cli/report/junit.bats \
	tests/cli/report/report.bats
