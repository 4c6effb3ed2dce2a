EXTRA_DIST += tests/fixtures

include tests/cli/bench/local.mk
include tests/cli/build/local.mk
include tests/cli/check/local.mk
include tests/cli/engine/local.mk
include tests/cli/hunt/local.mk
include tests/cli/instrument/local.mk
include tests/cli/library/local.mk
include tests/cli/memory/local.mk
include tests/cli/released/local.mk
include tests/cli/report/local.mk
include tests/cli/storage/local.mk
include tests/cli/trace/local.mk
include tests/support/local.mk
include tests/unit/check/local.mk
include tests/unit/compile/local.mk
include tests/unit/engine/local.mk
include tests/unit/hunt/local.mk
include tests/unit/library/local.mk
include tests/unit/memory/local.mk
include tests/unit/report/local.mk
include tests/unit/trace/local.mk
