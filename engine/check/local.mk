libcore_a_SOURCES += \
	engine/check/adapter.h \
	engine/check/history.c \
	engine/check/history.h \
	engine/check/linearize.c \
	engine/check/linearize.h
