libcore_a_SOURCES += \
	engine/engine.c \
	engine/engine.h \
	engine/experiment.c \
	engine/hang_limit.c \
	engine/hang_limit.h \
	engine/host.c \
	engine/inspect.c \
	engine/interrupt.c \
	engine/interrupt.h \
	engine/placement.c \
	engine/placement.h \
	engine/process.c \
	engine/process.h \
	engine/request.c \
	engine/request.h \
	engine/runner.c \
	engine/runner.h \
	engine/sanitizers.h \
	engine/stall.h \
	engine/system.c \
	engine/system.h \
	engine/workload_info.c \
	engine/workload_info.h

include engine/check/local.mk
include engine/child/local.mk
include engine/instrument/local.mk
include engine/load/local.mk
include engine/real/local.mk
include engine/sim/local.mk
include engine/symbols/local.mk
