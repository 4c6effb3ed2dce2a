libcore_a_SOURCES += \
	engine/sim/strategy/replay.c \
	engine/sim/strategy/search.c \
	engine/sim/strategy/stalls.c \
	engine/sim/strategy/strategy.h
