libcore_a_SOURCES += \
	engine/instrument/program/output.c \
	engine/instrument/program/output.h \
	engine/instrument/program/program.c \
	engine/instrument/program/program.h \
	engine/instrument/program/real.c \
	engine/instrument/program/real.h
