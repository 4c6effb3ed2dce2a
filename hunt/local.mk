libcore_a_SOURCES += \
	hunt/attempt.c \
	hunt/attempt.h \
	hunt/hunt.c \
	hunt/hunt.h \
	hunt/shrink.c \
	hunt/shrink.h

include hunt/orders/local.mk
include hunt/render/local.mk
include hunt/witness/local.mk
