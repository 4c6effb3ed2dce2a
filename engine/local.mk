libcore_a_SOURCES += \
	record/bench.h \
	record/census.c \
	record/census.h \
	record/hash.h \
	record/problem.c \
	record/problem.h \
	record/story.h \
	record/trial.c \
	record/trial.h \
	engine/child/memory.c \
	engine/child/memory.h \
	engine/child/near_miss.c \
	engine/child/near_miss.h \
	engine/child/probes.c \
	engine/child/trial.c \
	engine/child/trial.h \
	engine/child/verdict.c \
	engine/child/verdict.h \
	engine/engine.c \
	engine/engine.h \
	engine/experiment.c \
	engine/host.c \
	engine/interrupt.c \
	engine/interrupt.h \
	engine/object.c \
	engine/object.h \
	engine/outbox.h \
	engine/placement.c \
	engine/placement.h \
	engine/process.c \
	engine/process.h \
	engine/real/chaos.c \
	engine/real/chaos.h \
	engine/real/crew.c \
	engine/real/crew.h \
	engine/real/hardware.c \
	engine/real/hardware.h \
	engine/real/watchdog.c \
	engine/real/watchdog.h \
	engine/sim/arena.c \
	engine/sim/arena.h \
	engine/sim/directors.h \
	engine/sim/fiber.c \
	engine/sim/fiber.h \
	engine/sim/history.c \
	engine/sim/history.h \
	engine/sim/linearize.c \
	engine/sim/linearize.h \
	engine/sim/log.c \
	engine/sim/log.h \
	engine/sim/names.c \
	engine/sim/names.h \
	engine/sim/narrator.c \
	engine/sim/narrator.h \
	engine/sim/plan.h \
	engine/sim/provenance.c \
	engine/sim/provenance.h \
	engine/sim/script.c \
	engine/sim/search.c \
	engine/sim/sim.c \
	engine/sim/sim.h \
	engine/sim/stage.c \
	engine/sim/stage.h \
	engine/sim/stalls.c \
	engine/sim/trace.c \
	engine/sim/trace.h \
	engine/stall.h \
	engine/subject.c \
	engine/subject.h \
	engine/system.c \
	engine/system.h

include workloads/local.mk

UNIT_TESTS += tests/test_linearize tests/test_placement
SIM_TESTS += tests/test_linearize
BATS_TESTS += tests/detectors.bats
EXTRA_DIST += bench/trial-cost tests/fixtures/stuck.c
EXTRA_PROGRAMS += bench/switching
bench_switching_LDADD = $(CORE_LIBS)
dist_manual_DATA += docs/algorithms.md docs/architecture.md docs/schedules.md
