libcore_a_SOURCES += \
	engine/sim/advance.h \
	engine/sim/fiber.c \
	engine/sim/fiber.h \
	engine/sim/image.c \
	engine/sim/image.h \
	engine/sim/judge.c \
	engine/sim/judge.h \
	engine/sim/log.c \
	engine/sim/log.h \
	engine/sim/plan.h \
	engine/sim/scheduler.c \
	engine/sim/scheduler.h \
	engine/sim/settle.c \
	engine/sim/sim.c \
	engine/sim/sim.h \
	engine/sim/snapshot.c \
	engine/sim/snapshot.h \
	engine/sim/stacks.c \
	engine/sim/stacks.h \
	engine/sim/triggers.c \
	engine/sim/weak_memory.h

include engine/sim/fiber/local.mk
include engine/sim/lap/local.mk
include engine/sim/memory/local.mk
include engine/sim/strategy/local.mk
include engine/sim/trace/local.mk
