libcore_a_SOURCES += \
	engine/child/access.c \
	engine/child/access.h \
	engine/child/arena.c \
	engine/child/arena.h \
	engine/child/context.c \
	engine/child/context.h \
	engine/child/fault.c \
	engine/child/fault.h \
	engine/child/heap.c \
	engine/child/heap.h \
	engine/child/memory.c \
	engine/child/memory.h \
	engine/child/near_miss.c \
	engine/child/near_miss.h \
	engine/child/pages.c \
	engine/child/pages.h \
	engine/child/probes.c \
	engine/child/shape.h \
	engine/child/shared_result.h \
	engine/child/state.c \
	engine/child/state.h \
	engine/child/verdict.c \
	engine/child/verdict.h
