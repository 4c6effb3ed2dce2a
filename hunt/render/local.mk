libcore_a_SOURCES += \
	hunt/render/columns.c \
	hunt/render/render.c \
	hunt/render/render.h \
	hunt/render/timeline.c \
	hunt/render/trace.c \
	hunt/render/trace.h
