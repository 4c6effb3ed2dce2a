libcore_a_SOURCES += \
	engine/sim/trace/aba.c \
	engine/sim/trace/aba.h \
	engine/sim/trace/accesses.c \
	engine/sim/trace/accesses.h \
	engine/sim/trace/names.c \
	engine/sim/trace/names.h \
	engine/sim/trace/provenance.c \
	engine/sim/trace/provenance.h \
	engine/sim/trace/recorder.c \
	engine/sim/trace/recorder.h \
	engine/sim/trace/tags.c \
	engine/sim/trace/tags.h \
	engine/sim/trace/trace_log.c \
	engine/sim/trace/trace_log.h \
	engine/sim/trace/tracer.c \
	engine/sim/trace/tracer.h \
	engine/sim/trace/wording.c \
	engine/sim/trace/wording.h \
	engine/sim/trace/words.c \
	engine/sim/trace/words.h
