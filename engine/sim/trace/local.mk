libcore_a_SOURCES += \
	engine/sim/trace/names.c \
	engine/sim/trace/names.h \
	engine/sim/trace/provenance.c \
	engine/sim/trace/provenance.h \
	engine/sim/trace/recorder.c \
	engine/sim/trace/recorder.h \
	engine/sim/trace/tracer.c \
	engine/sim/trace/tracer.h
