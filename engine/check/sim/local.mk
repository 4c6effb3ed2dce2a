libcore_a_SOURCES += \
	engine/check/sim/call.c \
	engine/check/sim/call.h \
	engine/check/sim/cell.c \
	engine/check/sim/container.c \
	engine/check/sim/ids.c \
	engine/check/sim/ledger.c \
	engine/check/sim/ledger.h \
	engine/check/sim/presence.c \
	engine/check/sim/presence.h \
	engine/check/sim/set.c
