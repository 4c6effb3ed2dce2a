libcore_a_SOURCES += \
	engine/symbols/check_sites.c \
	engine/symbols/check_sites.h \
	engine/symbols/index.c \
	engine/symbols/index.h \
	engine/symbols/spelling.c \
	engine/symbols/spelling.h \
	engine/symbols/symbols.c \
	engine/symbols/symbols.h
