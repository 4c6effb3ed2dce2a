libcore_a_SOURCES += \
	engine/check/real/cell.c \
	engine/check/real/container.c \
	engine/check/real/ids.c \
	engine/check/real/set.c \
	engine/check/real/traffic.c \
	engine/check/real/traffic.h
