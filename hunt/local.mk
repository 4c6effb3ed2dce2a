libcore_a_SOURCES += \
	hunt/attempt.c \
	hunt/attempt.h \
	hunt/confirm.c \
	hunt/confirm.h \
	hunt/counters.c \
	hunt/counters.h \
	hunt/edits.c \
	hunt/edits.h \
	hunt/hunt.c \
	hunt/hunt.h \
	hunt/plans.c \
	hunt/plans.h \
	hunt/shrink.c \
	hunt/shrink.h \
	hunt/summary.c \
	hunt/summary.h \
	hunt/survey.c

include hunt/orders/local.mk
include hunt/render/local.mk
include hunt/witness/local.mk
