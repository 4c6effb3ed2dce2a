libcore_a_SOURCES += \
	engine/sim/memory/address_map.c \
	engine/sim/memory/address_map.h \
	engine/sim/memory/atomics.c \
	engine/sim/memory/atomics.h \
	engine/sim/memory/c11.c \
	engine/sim/memory/c11.h \
	engine/sim/memory/clock.c \
	engine/sim/memory/clock.h \
	engine/sim/memory/locations.c \
	engine/sim/memory/locations.h \
	engine/sim/memory/pool.c \
	engine/sim/memory/pool.h \
	engine/sim/memory/races.c \
	engine/sim/memory/races.h \
	engine/sim/memory/seq_cst.c \
	engine/sim/memory/seq_cst.h \
	engine/sim/memory/sites.c \
	engine/sim/memory/sites.h \
	engine/sim/memory/threads.c \
	engine/sim/memory/threads.h
