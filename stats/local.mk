libcore_a_SOURCES += \
	stats/fit.c \
	stats/fit.h \
	stats/near_miss.c \
	stats/near_miss.h
