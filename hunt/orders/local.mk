libcore_a_SOURCES += \
	hunt/orders/hint.c \
	hunt/orders/hint.h \
	hunt/orders/strength.c \
	hunt/orders/strength.h
