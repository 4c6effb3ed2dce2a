libcore_a_SOURCES += \
	compile/object/elf_file.c \
	compile/object/elf_file.h \
	compile/object/entry_points.c \
	compile/object/entry_points.h \
	compile/object/instructions.c \
	compile/object/instructions.h \
	compile/object/libraries.c \
	compile/object/libraries.h \
	compile/object/unseen.c \
	compile/object/unseen.h
