libcore_a_SOURCES += \
	hunt/witness/format.h \
	hunt/witness/read.c \
	hunt/witness/witness.h \
	hunt/witness/write.c
