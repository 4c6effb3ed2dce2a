libcore_a_SOURCES += \
	hunt/attempt.c hunt/attempt.h \
	hunt/columns.c \
	hunt/hunt.c hunt/hunt.h \
	hunt/shrink.c hunt/shrink.h \
	hunt/story.c hunt/story.h \
	hunt/telling.c hunt/telling.h \
	hunt/timeline.c \
	hunt/witness.h hunt/witness_format.h hunt/witness_read.c hunt/witness_write.c
reusectl_SOURCES += cli/hunt.c cli/replay.c

UNIT_TESTS += tests/test_sim tests/test_witness
SIM_TESTS += tests/test_sim tests/test_witness
tests_test_sim_CPPFLAGS = $(AM_CPPFLAGS) -DWITNESSES='"$(abs_srcdir)/tests/witnesses"'
BATS_TESTS += tests/hunt.bats
EXTRA_DIST += \
	bench/hunt-times \
	tests/witnesses/outdated.witness \
	tests/witnesses/v1-bst.witness \
	tests/witnesses/v1-kcas.witness \
	tests/witnesses/v1-stack.witness
dist_manual_DATA += docs/hunting.md
