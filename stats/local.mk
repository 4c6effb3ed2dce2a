libcore_a_SOURCES += \
	stats/advice.c \
	stats/advice.h \
	stats/bound.c \
	stats/bound.h \
	stats/fit.c \
	stats/fit.h \
	stats/near_miss.c \
	stats/near_miss.h
