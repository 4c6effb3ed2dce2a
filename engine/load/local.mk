libcore_a_SOURCES += \
	engine/load/object.c \
	engine/load/object.h
