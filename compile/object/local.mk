libcore_a_SOURCES += \
	compile/object/entry_points.c \
	compile/object/entry_points.h \
	compile/object/instructions.c \
	compile/object/instructions.h \
	compile/object/libraries.c \
	compile/object/libraries.h \
	compile/object/sections.c \
	compile/object/sections.h \
	compile/object/unseen.c \
	compile/object/unseen.h
