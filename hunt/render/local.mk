libcore_a_SOURCES += \
	hunt/render/columns.c \
	hunt/render/explain.c \
	hunt/render/explain.h \
	hunt/render/json.c \
	hunt/render/render.c \
	hunt/render/render.h \
	hunt/render/select.c \
	hunt/render/select.h \
	hunt/render/select_accesses.c \
	hunt/render/select_tags.c \
	hunt/render/timeline.c \
	hunt/render/trace.c \
	hunt/render/trace.h
