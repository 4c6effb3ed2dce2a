libcore_a_SOURCES += \
	engine/sim/memory/c11.c \
	engine/sim/memory/c11.h
