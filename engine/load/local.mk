libcore_a_SOURCES += \
	engine/load/bind.c \
	engine/load/bind.h \
	engine/load/elf_file.c \
	engine/load/elf_file.h \
	engine/load/module.c \
	engine/load/module.h \
	engine/load/near.c \
	engine/load/near.h \
	engine/load/object.c \
	engine/load/object.h \
	engine/load/object_file.c \
	engine/load/object_file.h \
	engine/load/survey.c \
	engine/load/survey.h

# See before_constructors() in object.c.
reusectl_LDFLAGS += -Wl,--export-dynamic-symbol=__gmon_start__
