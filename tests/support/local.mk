EXTRA_DIST += \
	tests/support/arm64-sysroot \
	tests/support/check-compilers \
	tests/support/check-slurm \
	tests/support/common.bash \
	tests/support/fail-each-call \
	tests/support/failing_system.c \
	tests/support/kill-at-random \
	tests/support/leaping_clock.c \
	tests/support/model.h \
	tests/support/processes.bash \
	tests/support/refuse_numa.c \
	tests/support/synthetic.h \
	tests/support/tally \
	tests/support/unit.h

# These stand outside the program under test, so they get no sanitizer.
check_DATA += tests/support/leaping_clock.so tests/support/refuse_numa
CLEANFILES += tests/support/leaping_clock.so tests/support/refuse_numa
tests/support/leaping_clock.so: tests/support/leaping_clock.c
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(CC) -shared -fPIC -o $@ $<
check_DATA += tests/support/failing_system.so
CLEANFILES += tests/support/failing_system.so
tests/support/failing_system.so: tests/support/failing_system.c
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(CC) -D_GNU_SOURCE -shared -fPIC -o $@ $< -ldl
tests/support/refuse_numa: tests/support/refuse_numa.c
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(CC) -o $@ $<

PHONY_TARGETS += check-failures check-kills check-slurm
check-failures: reusectl$(EXEEXT) tests/support/failing_system.so
	$(srcdir)/tests/support/fail-each-call ./reusectl$(EXEEXT) tests/support/failing_system.so $(MOST)
check-kills: reusectl$(EXEEXT)
	$(srcdir)/tests/support/kill-at-random ./reusectl$(EXEEXT) 200
check-slurm: reusectl$(EXEEXT)
	$(srcdir)/tests/support/check-slurm ./reusectl$(EXEEXT) $(srcdir)/contrib/slurm-sweep
