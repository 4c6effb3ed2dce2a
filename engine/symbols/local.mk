libcore_a_SOURCES += \
	engine/symbols/index.c \
	engine/symbols/index.h \
	engine/symbols/spelling.c \
	engine/symbols/spelling.h \
	engine/symbols/symbols.c \
	engine/symbols/symbols.h
