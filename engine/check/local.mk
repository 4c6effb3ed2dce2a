libcore_a_SOURCES += \
	engine/check/adapter.c \
	engine/check/adapter.h \
	engine/check/driver.c \
	engine/check/driver.h \
	engine/check/history.c \
	engine/check/history.h \
	engine/check/linearize.c \
	engine/check/linearize.h \
	engine/check/moment.c \
	engine/check/moment.h

include engine/check/real/local.mk
include engine/check/sim/local.mk
