libcore_a_SOURCES += \
	db/census.c db/census.h \
	db/days.c \
	db/db.h \
	db/merge.c db/merge.h \
	db/open.c \
	db/schema.c db/schema.h \
	db/setup.c db/setup.h \
	db/slices.c db/slices.h \
	db/soak.c db/soak.h \
	db/sql.c db/sql.h \
	db/summaries.c \
	db/trials.c db/trials.h \
	db/uid.c db/uid.h

# Running trials into the database.
libcore_a_SOURCES += \
	record/run.c record/run.h \
	report/junit.c report/run.h report/trouble.c \
	report/pace.c report/pace.h
reusectl_SOURCES += \
	cli/campaign.c cli/campaign.h \
	cli/merge.c \
	cli/rota.c cli/rota.h \
	cli/soak.c \
	cli/stress.c

contribdir = $(docdir)/contrib
dist_contrib_DATA = contrib/crontab contrib/reusectl-soak.service contrib/reusectl-soak.timer
dist_contrib_SCRIPTS = contrib/slurm-sweep
dist_manual_DATA += docs/cluster.md docs/database.md docs/soak.md docs/stress.md

UNIT_TESTS += tests/test_pace
tests_test_pace_SOURCES = tests/test_pace.c cli/rota.c
BATS_TESTS += tests/database.bats tests/faults.bats tests/merge.bats tests/soak.bats \
	tests/old-databases.bats tests/stress.bats
EXTRA_DIST += bench/large-report bench/long-soak
EXTRA_DIST += tests/check-slurm tests/kill-at-random tests/leaping_clock.c tests/processes.bash \
	tests/refuse_numa.c tests/fixtures/version-1.db

# These stand outside the program under test, so they get no sanitizer.
check_DATA += tests/leaping_clock.so tests/refuse_numa
CLEANFILES += tests/leaping_clock.so tests/refuse_numa
tests/leaping_clock.so: tests/leaping_clock.c
	$(AM_V_CC)$(MKDIR_P) tests && $(CC) -shared -fPIC -o $@ $<
tests/refuse_numa: tests/refuse_numa.c
	$(AM_V_CC)$(MKDIR_P) tests && $(CC) -o $@ $<

PHONY_TARGETS += check-kills check-slurm
check-kills: reusectl$(EXEEXT)
	$(srcdir)/tests/kill-at-random ./reusectl$(EXEEXT) 200
check-slurm: reusectl$(EXEEXT)
	$(srcdir)/tests/check-slurm ./reusectl$(EXEEXT) $(srcdir)/contrib/slurm-sweep
