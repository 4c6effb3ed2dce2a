libcore_a_SOURCES += \
	hunt/witness/format.c \
	hunt/witness/format.h \
	hunt/witness/parse.c \
	hunt/witness/parse.h \
	hunt/witness/read.c \
	hunt/witness/replay.c \
	hunt/witness/replay.h \
	hunt/witness/witness.h \
	hunt/witness/write.c
