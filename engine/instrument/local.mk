libcore_a_SOURCES += \
	engine/instrument/annotations.c \
	engine/instrument/atomic.c \
	engine/instrument/atomic.h \
	engine/instrument/hardware.c \
	engine/instrument/hardware.h \
	engine/instrument/hooks.h \
	engine/instrument/instrument.h \
	engine/instrument/libcalls.c \
	engine/instrument/plain.c \
	engine/instrument/step.c

# An instrumented object finds the hooks in the executable.
reusectl_LDFLAGS += '-Wl,--export-dynamic-symbol=__tsan_*' '-Wl,--export-dynamic-symbol=*Annotate*'
# Nothing in reusectl calls the annotations, so the linker would leave them in the archive.
reusectl_LDFLAGS += -Wl,--undefined=AnnotateNoOp

include engine/instrument/libc/local.mk
include engine/instrument/program/local.mk
